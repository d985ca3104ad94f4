#!/usr/bin/env python3
"""Submit a job, wait for it, and look up a request. Usage: examples/client.py [SERVER]"""

import json
import os
import sys
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import Request, urlopen

SERVER = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8080"


def call(path: str, body: bytes | None = None) -> Any:
    headers = {"Content-Type": "application/json"}
    if key := os.environ.get("PREMAP_API_KEY"):
        headers["Authorization"] = f"Bearer {key}"
    try:
        with urlopen(Request(SERVER + path, body, headers), timeout=60) as response:
            return json.load(response)
    except HTTPError as error:
        sys.exit(f"{error.code}: {error.read().decode()}")


def main() -> None:
    job = call("/jobs", Path(__file__).with_name("lab-panels.json").read_bytes())
    while job["status"] in ("queued", "running"):
        job = call(f"/jobs/{job['id']}?wait=30")
    if job["status"] != "succeeded":
        sys.exit(f"the job ended as {job['status']}: {job['error']}")
    result = job["result"]
    print(f"expected cost {result['expected_cost']:.2f}, against {result['baseline_cost']:.2f} for the baseline")
    answer = call(f"/mapping/{quote('ldl', safe='')}?name={quote(job['name'], safe='')}")
    print(answer["request"], "->", ", ".join(answer["resources"]))


if __name__ == "__main__":
    main()
