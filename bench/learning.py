#!/usr/bin/env python3
"""Measures how well premap learns from a log, and how much sooner a warm start finishes.

Each job has `scenarios` demand whose weights count baskets. With no job, a log is generated.
"""

import argparse
import json
import math
import random
import statistics
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = dict[str, Any]
Log = list[list[str]]

SMALL_LOGS = (100, 1000)
MOST_EXCESS = 0.005
CHANGED_SHARE = 0.05
LEAST_SPEED_UP = 3.0
# The solver's default gap: it does not tell closer costs apart.
SAME_COST = 1e-4


@dataclass
class Premap:
    binary: str
    seconds: float
    folder: Path

    def write(self, name: str, content: Json) -> str:
        (self.folder / name).write_text(json.dumps(content))
        return str(self.folder / name)

    def solve(self, problem: Json, demand: Json, warm: Json | None = None) -> tuple[Json, list[Json]]:
        """The solution, and the progress on the way to it."""
        job = self.write("job.json", {"problem": problem, "distribution": demand})
        command = [self.binary, "solve", job, "--time-limit", str(self.seconds), "--progress", "json"]
        if warm:
            command += ["--warm-start", self.write("warm.json", warm)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(done.stderr)
        return json.loads(done.stdout), [json.loads(line) for line in done.stderr.splitlines() if line.startswith("{")]


def scenarios(log: Log) -> Json:
    counts = Counter(tuple(sorted(basket)) for basket in log)
    return {"type": "scenarios", "scenarios": [{"requests": basket, "weight": n} for basket, n in counts.items()]}


def mean_cost(problem: Json, mapping: dict[str, list[str]], log: Log) -> float:
    """Computed here, so that the judge is not the program under test. For set cover."""
    cost = {str(entry["id"]): entry.get("cost", 1) for entry in problem["sets"]}
    return statistics.fmean(sum(cost[r] for r in {r for u in basket for r in mapping[u]}) for basket in log)


def generated() -> tuple[Json, Log]:
    """Items with a long tail, bought by theme, and each stocked in three of 20 warehouses."""
    rng = random.Random(0)
    items = [f"item {number}" for number in range(400)]
    stock = {item: rng.sample(range(20), 3) for item in items}
    sets = [
        {"id": f"W{w}", "cost": round(rng.uniform(4, 7), 2), "elements": [item for item in items if w in stock[item]]}
        for w in range(20)
    ]
    themes = [rng.sample(items, 30) for _ in range(40)]
    popularity = [1 / rank for rank in range(1, 31)]
    log = [sorted(set(rng.choices(rng.choice(themes), popularity, k=rng.randint(1, 7)))) for _ in range(60_000)]
    return {"type": "set_cover", "sets": sets}, log


def read(path: Path) -> tuple[Json, Log]:
    job = json.loads(path.read_text())
    if job["problem"]["type"] != "set_cover" or job["distribution"]["type"] != "scenarios":
        sys.exit(f"{path}: expected a set cover with scenarios")
    listed = job["distribution"]["scenarios"]
    return job["problem"], [[str(u) for u in s["requests"]] for s in listed for _ in range(round(s.get("weight", 1)))]


def verdict(met: bool) -> str:
    return "ok" if met else "MISSED"


def measure_learning(premap: Premap, problem: Json, log: Log) -> bool:
    """Learns from parts of one half of the log, and costs each mapping on the other half."""
    half = len(log) // 2
    future = log[half:]
    hindsight = premap.solve(problem, scenarios(future))[0]["result"]
    best, baseline = hindsight["expected_cost"], hindsight["baseline_cost"]
    print(f"  on the other half: baseline {baseline:.4f}, best in hindsight {best:.4f}")
    print("  samples      cost  vs baseline  vs hindsight")
    all_met = True
    for size in [*(size for size in SMALL_LOGS if size < half), half]:
        solution, _ = premap.solve(problem, {"type": "samples", "samples": log[:size]})
        cost = mean_cost(problem, solution["mapping"], future)
        met = cost <= (1 + MOST_EXCESS) * (min(best, baseline) if size == half else baseline)
        print(f"  {size:7} {cost:9.4f} {cost / baseline - 1:+12.2%} {cost / best - 1:+13.2%}  {verdict(met)}")
        all_met &= met
    return all_met


def seconds_to_reach(cost: float, solution: Json, progress: list[Json]) -> float:
    result = solution["result"]
    points = [*progress, {"cost": result["expected_cost"], "seconds": result["solve_seconds"]}]
    return float(min((p["seconds"] for p in points if p["cost"] <= cost * (1 + SAME_COST)), default=math.inf))


def measure_warm_start(premap: Premap, problem: Json, log: Log) -> bool:
    """Slides a window along the log, and solves the new window from nothing and from the old window's solution."""
    changed = round(len(log) * CHANGED_SHARE / (1 + CHANGED_SHARE))
    earlier, _ = premap.solve(problem, scenarios(log[:-changed]))
    demand = scenarios(log[changed:])
    cold, warm = premap.solve(problem, demand), premap.solve(problem, demand, earlier)
    target = cold[0]["result"]["expected_cost"]
    cold_seconds, warm_seconds = seconds_to_reach(target, *cold), seconds_to_reach(target, *warm)
    speed_up = cold_seconds / max(warm_seconds, 1e-6)
    print(
        f"  after {CHANGED_SHARE:.0%} changed, {target:.4f} is reached in {cold_seconds:.3f} s cold and"
        f" {warm_seconds:.3f} s warm: {speed_up:.1f} times sooner  {verdict(speed_up >= LEAST_SPEED_UP)}"
    )
    return speed_up >= LEAST_SPEED_UP


def main() -> int:
    measures = {"learning": measure_learning, "warm-start": measure_warm_start}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("premap", help="the binary")
    parser.add_argument("jobs", nargs="*", type=Path)
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each solve (default: 10)")
    parser.add_argument("--seed", type=int, default=0, help="of the shuffle (default: 0)")
    parser.add_argument("--only", choices=measures)
    parser.add_argument("--check", action="store_true", help="exit with 1 if a target is missed")
    args = parser.parse_args()
    outcomes = []
    with tempfile.TemporaryDirectory() as folder:
        premap = Premap(args.premap, args.time_limit, Path(folder))
        for path in args.jobs or [None]:
            problem, log = read(path) if path else generated()
            random.Random(args.seed).shuffle(log)
            print(f"{path.stem if path else 'generated'}: {len(log)} baskets")
            outcomes += [measures[name](premap, problem, log) for name in ([args.only] if args.only else measures)]
    return int(args.check and not all(outcomes))


if __name__ == "__main__":
    sys.exit(main())
