#!/usr/bin/env python3
"""Measures what a second thread gains, and what ten times the data costs."""

import argparse
import itertools
import json
import random
import statistics
import tempfile
from pathlib import Path

import jobs
from measure import Json, Run, solve

NEARNESS = (0.999, 0.9999)
REPEATS = 2


def second_thread(premap: str, job: Path, seconds: float) -> None:
    """The time from the start of the process until the bound is near a full run's; the best of a few runs each."""
    full = solve(premap, job, seconds, "--threads", "2")
    goals = [near * (full.answer or {})["result"]["certified_bound"] for near in NEARNESS]
    needed = full.first("bound", goals[-1]) or seconds

    def fastest(threads: str, limit: float) -> list[float]:
        runs = [solve(premap, job, limit, "--threads", threads) for _ in range(REPEATS)]
        return [min(run.first("bound", goal) or limit for run in runs) for goal in goals]

    times = zip(fastest("1", 2.5 * needed + 0.3), fastest("2", 1.3 * needed + 0.3), strict=True)
    cells = " | ".join(f"{one:.2f} | {two:.2f} | {one / two:.2f}" for one, two in times)
    print(f"| {job.stem} | {cells} |", flush=True)


def enlarged(job: Json, times: int) -> Json:
    """A set cover with `times` copies of every item, each stocked afresh, and of every basket."""
    rng, sets = random.Random(0), job["problem"]["sets"]
    stocked: list[list[str]] = [[] for _ in sets]
    holders: dict[str, int] = {}
    for element in (element for held in sets for element in held["elements"]):
        holders[element] = holders.get(element, 0) + 1
    for copy, (element, count) in itertools.product(range(times), holders.items()):
        for place in rng.sample(stocked, count):
            place.append(f"{element}.{copy}")
    baskets = [
        basket | {"requests": [f"{element}.{copy}" for element in basket["requests"]]}
        for copy in range(times)
        for basket in job["distribution"]["scenarios"]
    ]
    problem = {"type": "set_cover", "sets": [held | {"elements": own} for held, own in zip(sets, stocked, strict=True)]}
    return {"problem": problem, "distribution": {"type": "scenarios", "scenarios": baskets}}


def epoch_seconds(run: Run) -> float:
    """The usual time between rises of the bound over the first epochs, which are all twenty iterations long."""
    rises = [
        b["seconds"] for a, b in itertools.pairwise(run.progress) if b["bound"] > a["bound"] and b["phase"] == "bound"
    ]
    return float(statistics.median(later - earlier for earlier, later in itertools.pairwise(rises[:4])))


def tenfold(premap: str, job: Path, seconds: float, folder: Path) -> None:
    larger = folder / "larger.json"
    larger.write_text(json.dumps(enlarged(json.loads(job.read_text()), 10)))
    figures = []
    for path, limit in [(job, seconds), (larger, 4 * seconds)]:
        run = solve(premap, path, limit)
        improved = run.first("cost", run.progress[0]["cost"] * (1 - 1e-9)) or limit
        figures.append(
            [path.stat().st_size / 1e6, run.progress[0]["seconds"], improved, epoch_seconds(run) / 20, run.megabytes]
        )
    print(f"\n| {job.stem} | as it is | ten times | ratio |\n|---|--:|--:|--:|")
    labels = ["job, MB", "first mapping, s", "first better mapping, s", "one iteration, s", "peak memory, MB"]
    for label, small, large in zip(labels, *figures, strict=True):
        print(f"| {label} | {small:.4g} | {large:.4g} | {large / small:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("premap")
    parser.add_argument("jobs", nargs="*", type=Path, help="the first, a set cover with scenarios, is also enlarged")
    parser.add_argument("--seconds", type=float, default=10)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        paths = args.jobs or [Path(scratch) / "large-log.json"]
        if not args.jobs:
            rng = random.Random(0)
            problem, items = jobs.sets(rng, 16000, 30, 4, 7)
            paths[0].write_text(json.dumps({"problem": problem, "distribution": jobs.orders(rng, items, 90000, 12)}))
        print("| job | 0.1%: 1 thread, s | 2 threads, s | ratio | 0.01%: 1 thread, s | 2 threads, s | ratio |")
        print("|---|" + "--:|" * 6)
        for path in paths:
            second_thread(args.premap, path, args.seconds)
        tenfold(args.premap, paths[0], args.seconds, Path(scratch))


if __name__ == "__main__":
    main()
