#!/usr/bin/env python3
"""Lookups under wrk on a mapping of a million requests, beside /healthz and nginx returning a fixed body.

It also posts orders of 20 items to a stock on 16 resources, with and without copies.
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
    if args[1] == "POST" then
        for body in io.lines(args[3]) do all[#all + 1] = wrk.format("POST", args[2], nil, body) end
    else
        local paths = tonumber(args[3])
        for i = 1, paths do all[i] = wrk.format("GET", args[2] .. (i * 7919) % paths) end
    end
    count = #all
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

ITEMS, RESOURCES, ORDER_SIZE, ORDERS = 10_000, 16, 20, 10_000
NO_COPIES = "no copies"
# The holders of every item, and whether costs differ. An item with a single holder would make an order easier to route.
STOCKS = {NO_COPIES: (1, True)} | {
    f"{copies} copies, {'unequal' if unequal else 'equal'} costs": (copies, unequal)
    for copies, unequal in [(2, True), (3, False), (3, True), (4, True), (8, True)]
}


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


def stock(copies: int, unequal: bool) -> dict[str, object]:
    """A placement that may move nothing, with every item at `copies` random resources."""
    rng = random.Random(1)
    resources = [{"id": f"site-{at}", "cost": rng.uniform(4, 6) if unequal else 5} for at in range(RESOURCES)]
    current = {f"item-{item}": [site["id"] for site in rng.sample(resources, copies)] for item in range(ITEMS)}
    return {
        "problem": {"type": "placement", "resources": resources, "max_copies": copies},
        "distribution": {"type": "scenarios", "scenarios": [{"requests": order} for order in orders(100)]},
        "constraints": {"max_moves": 0},
        "current": current,
        "options": {"time_limit_s": 2},
    }


def orders(count: int) -> list[list[str]]:
    rng = random.Random(2)
    return [[f"item-{item}" for item in rng.sample(range(ITEMS), ORDER_SIZE)] for _ in range(count)]


def publish(premap: str, job: dict[str, object]) -> None:
    ended = call(f"{premap}/jobs?wait=900", job)
    if ended["status"] != "succeeded":
        raise SystemExit(f"the mapping was not made: {ended}")


def load(url: str, prefix: str, script: Path, options: argparse.Namespace, bodies: Path | None = None) -> Figures:
    """Posts each line of `bodies` to `prefix`, or else gets `prefix` with every request's number."""
    flags = ["-t1", f"-c{options.connections}", f"-d{options.seconds}s", "-s", str(script)]
    calls = ["POST", prefix, str(bodies)] if bodies else ["GET", prefix, str(options.requests)]
    output = subprocess.check_output(["wrk", *flags, url, "--", *calls], text=True)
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


Runs = dict[str, list[Figures]]


def single_lookups(premap: str, script: Path, options: argparse.Namespace) -> Runs:
    publish(premap, cover(options.requests, options.requests // 10, 1, time_limit_s=60))
    body, port = json.dumps(call(f"{premap}/mapping/item-0"), separators=(",", ":")), free_port()
    (script.parent / "nginx.conf").write_text(NGINX.format(port=port, body=body))
    program = shutil.which("nginx") or "/usr/sbin/nginx"
    with serving(port, program, "-p", script.parent, "-c", "nginx.conf", "-e", "stderr") as nginx:
        runs: Runs = {"nginx": [], "/healthz": [], "lookups": [], "lookups while solving": []}
        for _ in range(options.rounds):
            runs["nginx"].append(load(nginx, "/mapping/item-", script, options))
            runs["/healthz"].append(load(premap, "/healthz?item-", script, options))
            runs["lookups"].append(load(premap, "/mapping/item-", script, options))
            with solving(premap):
                runs["lookups while solving"].append(load(premap, "/mapping/item-", script, options))
        return runs


def order_lookups(premap: str, script: Path, options: argparse.Namespace) -> Runs:
    bodies = script.with_name("orders.jsonl")
    bodies.write_text("".join(json.dumps({"requests": order}) + "\n" for order in orders(ORDERS)))
    for at, (copies, unequal) in enumerate(STOCKS.values()):
        publish(premap, stock(copies, unequal) | {"name": f"stock-{at}"})
        if len(call(f"{premap}/mapping/item-0?name=stock-{at}")["resources"]) != copies:
            raise SystemExit("the stock has moved")
    runs: Runs = {name: [] for name in STOCKS}
    for _ in range(options.rounds):
        for at, name in enumerate(STOCKS):
            runs[name].append(load(premap, f"/mapping?name=stock-{at}", script, options, bodies))
    return runs


def medians(title: str, runs: Runs) -> tuple[dict[str, float], dict[str, float]]:
    """Prints and returns the rates and the 99th percentiles."""
    rate = {name: statistics.median(run.per_second for run in figures) for name, figures in runs.items()}
    p99 = {name: statistics.median(run.p99_ms for run in figures) for name, figures in runs.items()}
    print(f"{title:24}{'per second':>12}{'p99 ms':>9}")
    for name in runs:
        print(f"{name:24}{rate[name]:12,.0f}{p99[name]:9.2f}")
    return rate, p99


def measure(premap: str, script: Path, options: argparse.Namespace) -> None:
    if options.only != "orders":
        rate, p99 = medians("GET /mapping/{u}", single_lookups(premap, script, options))
        print(f"lookups / nginx     {rate['lookups'] / rate['nginx']:5.2f}     target: at least 0.8")
        print(f"lookups / /healthz  {rate['lookups'] / rate['/healthz']:5.2f}     target: at least 0.9")
        print(f"p99 while solving   {p99['lookups while solving']:5.2f} ms  target: under 5")
    if options.only != "single":
        rate, _ = medians("POST /mapping", order_lookups(premap, script, options))
        without = rate.pop(NO_COPIES)
        print(f"slowest with copies / {NO_COPIES}  {min(rate.values()) / without:5.2f}  target: at least 0.5")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("premap", nargs="?", default="target/release/premap", help="the binary")
    parser.add_argument("--only", choices=["single", "orders"], help="one kind of lookup")
    parser.add_argument("--requests", type=int, default=1_000_000, help="in the mapping for single lookups")
    parser.add_argument("--connections", type=int, default=32)
    parser.add_argument("--seconds", type=int, default=5, help="of each run")
    parser.add_argument("--rounds", type=int, default=3, help="the median is reported")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        script, port = Path(folder) / "calls.lua", free_port()
        script.write_text(SCRIPT)
        flags = [f"--listen=127.0.0.1:{port}", f"--database=sqlite://{folder}/premap.db", f"--workers={os.cpu_count()}"]
        with serving(port, options.premap, "serve", *flags, "--log-level=warn") as premap:
            measure(premap, script, options)


if __name__ == "__main__":
    main()
