#!/usr/bin/env python3
"""Runs premap and a MIP in HiGHS on the same capacitated location and p-median jobs, with the same time limit."""

import argparse
import json
import math
import random
import sys
import tempfile
from pathlib import Path

from measure import Json, run, solve

TELLING_GAP = 0.03
ROUNDING = 1e-6
# HiGHS overruns its limit on large models. With this much more, for building the model too, it is ended.
OVERRUN_SECONDS = 10


def generated(clients: int, facilities: int, max_open: int | None) -> Json:
    """Certain demand in a square. Without `max_open`, sites cost something and have room for three times the demand."""
    rng = random.Random(clients)
    points = [(rng.uniform(0, 100), rng.uniform(0, 100)) for _ in range(clients + facilities)]
    sizes = {f"client{number}": rng.randint(5, 35) for number in range(clients)}
    room = {
        f"site{number}": round(rng.uniform(1, 5) * sum(sizes.values()) / facilities) for number in range(facilities)
    }
    problem = {
        "type": "facility_location",
        "facilities": [{"id": site, "cost": 0 if max_open else round(15 * math.sqrt(room[site]))} for site in room],
        "clients": [{"id": client} for client in sizes],
        "distances": [[round(math.dist(a, b)) for b in points[clients:]] for a in points[:clients]],
    }
    limits = {"max_open": max_open} if max_open else {"capacities": [{"name": "demand", "sizes": sizes, "max": room}]}
    certain = {"type": "independent", "probabilities": {}, "default": 1}
    return {"problem": problem, "constraints": limits, "distribution": certain}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("premap")
    parser.add_argument("--jobs", type=Path, help="a folder of JSON jobs with certain demand; by default generated")
    parser.add_argument("--seconds", type=float, default=10)
    args = parser.parse_args()
    print("| job | cost | gap | s | MIP cost | MIP gap | MIP s |\n|---|" + "--:|" * 6)
    dearer, proved = 0, 0
    with tempfile.TemporaryDirectory() as scratch:
        for name, shape in {"small": (60, 20, None), "large": (300, 60, None), "medians": (300, 300, 30)}.items():
            Path(scratch, f"{name}.json").write_text(json.dumps(generated(*shape)))
        jobs = sorted((args.jobs or Path(scratch)).glob("*.json"))
        for job in jobs:
            # At its default gap, premap may stop a unit above the optimum.
            ours = solve(args.premap, job, args.seconds, "--gap", "0")
            result = (ours.answer or {})["result"]
            command = [sys.executable, str(Path(__file__).with_name("mip.py")), str(job), str(args.seconds)]
            theirs = run(command, args.seconds + OVERRUN_SECONDS).answer or {}
            cells = "none | - | -"
            if rival := theirs.get("objective"):
                dearer += result["expected_cost"] > rival * (1 + ROUNDING)
                cells = f"{rival:.6g} | {max(0, 1 - theirs['bound'] / rival):.2%} | {theirs['seconds']:.1f}"
            proved += result["gap"] <= TELLING_GAP
            figures = f"{result['expected_cost']:.6g} | {result['gap']:.2%} | {ours.seconds:.1f}"
            print(f"| {job.stem} | {figures} | {cells} |", flush=True)
    print(f"\nOf {len(jobs)}, premap is dearer on {dearer}, and proves a gap of at most {TELLING_GAP:.0%} on {proved}.")


if __name__ == "__main__":
    main()
