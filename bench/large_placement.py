#!/usr/bin/env python3
"""Measures a placement of a million orders beside a tenth of that, and with many resources."""

import argparse
import json
import random
import subprocess
import tempfile
from pathlib import Path

import shops
from measure import solve

SHAPES = [(15_000, 100_000, 8), (150_000, 1_000_000, 8), (15_000, 100_000, 256)]


def first_round(premap: str, job: Path) -> float:
    """The seconds of the first round of search, which makes the same number of sweeps at any size if time allows."""
    command = [premap, "solve", str(job), "--time-limit", "600", "--progress", "json"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        lines = (json.loads(line) for line in process.stderr or [] if line.startswith(b"{"))
        began = next(line for line in lines if line["phase"] == "search")
        ended = next(line for line in lines if line["cost"] < began["cost"])
        process.kill()
    return float(ended["seconds"] - began["seconds"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("premap")
    parser.add_argument("--seconds", type=float, default=10)
    args = parser.parse_args()
    print("| items | orders | resources | baseline | cost | first better, s | one round, s | whole run, s | MB |")
    print("|--:" * 9 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        job = Path(scratch, "job.json")
        for items, orders, resources in SHAPES:
            demand = shops.as_scenarios(shops.order_log(random.Random(0), items, orders))
            job.write_text(json.dumps(shops.placement(items, resources, demand)))
            run = solve(args.premap, job, args.seconds)
            result = (run.answer or {})["result"]
            better = run.first("cost", result["baseline_cost"] * (1 - 1e-9))
            times = f"{better:.2f} | {first_round(args.premap, job):.2f}" if better else "never | -"
            costs = f"{result['baseline_cost']:.4f} | {result['expected_cost']:.4f}"
            effort = f"{run.seconds:.1f} | {run.megabytes:.0f}"
            print(f"| {items:,} | {orders:,} | {resources} | {costs} | {times} | {effort} |", flush=True)


if __name__ == "__main__":
    main()
