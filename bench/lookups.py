#!/usr/bin/env python3
"""Lookups under wrk on a mapping of a million requests, beside /healthz and nginx returning a fixed body.

Needs wrk and nginx. Every target gets the same script and as many distinct paths, in interleaved rounds on loopback.
"""

import argparse
import contextlib
import json
import os
import random
import shutil
import socket
import statistics
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# Requests are built in advance, so that wrk spends the cores it shares with the server on sending them.
SCRIPT = """
local all, count, at = {}, 0, 0
function init(args)
    count = tonumber(args[2])
    for i = 1, count do all[i] = wrk.format("GET", args[1] .. (i * 7919) % count) end
end
function request()
    at = at % count + 1
    return all[at]
end
function done(summary, latency)
    local e = summary.errors
    io.write(string.format("\\n%f %f %d\\n", summary.requests / summary.duration * 1e6,
        latency:percentile(99) / 1e3, e.connect + e.read + e.write + e.status + e.timeout))
end
"""

NGINX = """
daemon off;
pid nginx.pid;
worker_processes auto;
events {{ worker_connections 1024; }}
http {{
    access_log off;
    client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
    keepalive_requests 1000000000;
    server {{
        listen 127.0.0.1:{port} reuseport;
        default_type application/json;
        return 200 '{body}';
    }}
}}
"""


@dataclass
class Figures:
    per_second: float
    p99_ms: float


def call(url: str, body: object = None) -> Any:
    data = None if body is None else json.dumps(body).encode()
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, data, timeout=900) as reply:
        return json.load(reply)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@contextlib.contextmanager
def serving(port: int, *command: str | Path) -> Iterator[str]:
    """Runs a server, and gives its URL once it answers."""
    url = f"http://127.0.0.1:{port}"
    with subprocess.Popen(command) as process:
        try:
            while not answers(url):
                if process.poll() is not None:
                    raise SystemExit(f"{command[0]} did not start")
                time.sleep(0.05)
            yield url
        finally:
            process.terminate()


def answers(url: str) -> bool:
    with contextlib.suppress(OSError):
        return bool(call(f"{url}/healthz"))
    return False


def cover(requests: int, sets: int, choices: int, **options: object) -> dict[str, object]:
    """A random set cover in which each request is in `choices` sets."""
    rng = random.Random(1)
    members: list[list[str]] = [[] for _ in range(sets)]
    for request in range(requests):
        for chosen in rng.sample(members, choices):
            chosen.append(f"item-{request}")
    listed = [{"id": f"set-{at}", "cost": rng.randint(10, 12), "elements": held} for at, held in enumerate(members)]
    distribution = {"type": "independent", "probabilities": {}, "default": 0.7}
    return {"problem": {"type": "set_cover", "sets": listed}, "distribution": distribution, "options": options}


def load(url: str, prefix: str, script: Path, options: argparse.Namespace) -> Figures:
    flags = ["-t1", f"-c{options.connections}", f"-d{options.seconds}s", "-s", str(script)]
    output = subprocess.check_output(["wrk", *flags, url, "--", prefix, str(options.requests)], text=True)
    per_second, p99_ms, errors = output.split()[-3:]
    if int(errors):
        raise SystemExit(f"{errors} requests to {url}{prefix} failed")
    return Figures(float(per_second), float(p99_ms))


@contextlib.contextmanager
def solving(url: str) -> Iterator[None]:
    """Keeps a solve on every core."""
    job = cover(30_000, 10_000, 4, time_limit_s=3600, gap=0, threads=1) | {"publish": False}
    jobs = [f"{url}/jobs/{call(f'{url}/jobs', job)['id']}" for _ in range(os.cpu_count() or 1)]
    while any(call(job)["status"] == "queued" for job in jobs):
        time.sleep(0.05)
    yield
    if any(call(job)["status"] != "running" for job in jobs):
        raise SystemExit("a solve ended during the measurement")
    for running in jobs:
        call(f"{running}/cancel", {})


def measure(folder: Path, options: argparse.Namespace) -> dict[str, list[Figures]]:
    script, port = folder / "paths.lua", free_port()
    script.write_text(SCRIPT)
    flags = [f"--listen=127.0.0.1:{port}", f"--database=sqlite://{folder}/premap.db", f"--workers={os.cpu_count()}"]
    with serving(port, options.premap, "serve", *flags, "--log-level=warn") as premap:
        job = call(f"{premap}/jobs?wait=900", cover(options.requests, options.requests // 10, 1, time_limit_s=60))
        if job["status"] != "succeeded":
            raise SystemExit(f"the mapping was not made: {job}")
        body, port = json.dumps(call(f"{premap}/mapping/item-0"), separators=(",", ":")), free_port()
        (folder / "nginx.conf").write_text(NGINX.format(port=port, body=body))
        program = shutil.which("nginx") or "/usr/sbin/nginx"
        with serving(port, program, "-p", folder, "-c", "nginx.conf", "-e", "stderr") as nginx:
            runs: dict[str, list[Figures]] = {"nginx": [], "/healthz": [], "lookups": [], "lookups while solving": []}
            for _ in range(options.rounds):
                runs["nginx"].append(load(nginx, "/mapping/item-", script, options))
                runs["/healthz"].append(load(premap, "/healthz?item-", script, options))
                runs["lookups"].append(load(premap, "/mapping/item-", script, options))
                with solving(premap):
                    runs["lookups while solving"].append(load(premap, "/mapping/item-", script, options))
            return runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("premap", nargs="?", default="target/release/premap", help="the binary")
    parser.add_argument("--requests", type=int, default=1_000_000)
    parser.add_argument("--connections", type=int, default=32)
    parser.add_argument("--seconds", type=int, default=5, help="of each run")
    parser.add_argument("--rounds", type=int, default=3, help="the median is reported")
    with tempfile.TemporaryDirectory() as folder:
        runs = measure(Path(folder), parser.parse_args())
    rate = {name: statistics.median(run.per_second for run in figures) for name, figures in runs.items()}
    p99 = {name: statistics.median(run.p99_ms for run in figures) for name, figures in runs.items()}
    print(f"{'':24}{'per second':>12}{'p99 ms':>9}")
    for name in runs:
        print(f"{name:24}{rate[name]:12,.0f}{p99[name]:9.2f}")
    print(f"lookups / nginx     {rate['lookups'] / rate['nginx']:5.2f}     target: at least 0.8")
    print(f"lookups / /healthz  {rate['lookups'] / rate['/healthz']:5.2f}     target: at least 0.9")
    print(f"p99 while solving   {p99['lookups while solving']:5.2f} ms  target: under 5")


if __name__ == "__main__":
    main()
