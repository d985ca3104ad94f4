#!/usr/bin/env python3
"""Runs premap and Mt-KaHyPar on the same placements, one after the other, and prints two tables.

A job with `scenarios` is a race to Mt-KaHyPar's cost. A job with `samples` is costed on later orders, which are the
list in `later/` under the same file name. Resources cost 1, so a cost is a number of resources per order.
"""

import argparse
import itertools
import json
import random
import statistics
import sys
import tempfile
from collections import Counter
from pathlib import Path

import shops
from measure import Json, run, solve
from partitioner import counted_orders

PEER_PATIENCE = 600
NO_TIME = 1e-6


def cost(mapping: dict[str, list[str]], orders: Counter[frozenset[str]]) -> float:
    """The mean of the fewest resources that hold an order, by trying every set of them."""
    holders = {request: frozenset(held) for request, held in mapping.items()}

    def fewest(order: frozenset[str]) -> int:
        wanted = {holders[request] for request in order}
        forced = {site for held in wanted if len(held) == 1 for site in held}
        rest = [held for held in wanted if forced.isdisjoint(held)]
        sites = frozenset().union(*rest)
        sets = itertools.chain.from_iterable(itertools.combinations(sites, n) for n in range(len(sites) + 1))
        return len(forced) + len(next(more for more in sets if not any(held.isdisjoint(more) for held in rest)))

    return sum(count * fewest(order) for order, count in orders.items()) / orders.total()


def peer(job: Path) -> Json:
    answer = run([sys.executable, str(Path(__file__).with_name("partitioner.py")), str(job)], PEER_PATIENCE).answer
    if answer is None:
        raise SystemExit(f"Mt-KaHyPar failed on {job}")
    return answer


def race(premap: str, jobs: list[Path], seconds: float) -> None:
    print("| job | Mt-KaHyPar: cost | s | premap: s to that cost | time × | final cost |\n|---|" + "--:|" * 5)
    ratios = []
    for job in jobs:
        theirs, ours = peer(job), solve(premap, job, seconds)
        orders = counted_orders(json.loads(job.read_text())["distribution"])
        goal, final = (cost(answer["mapping"], orders) for answer in (theirs, ours.answer or {}))
        reached = ours.first("cost", goal * (1 + 1e-9))
        ratios.append(theirs["seconds"] / (reached or ours.seconds))
        times = f"{reached:.2f} | {ratios[-1]:.1f}" if reached else "never | -"
        print(f"| {job.stem} | {goal:.4f} | {theirs['seconds']:.1f} | {times} | {final:.4f} |", flush=True)
    print(f"\n{statistics.geometric_mean(ratios):.1f} times sooner in geometric mean; never counts as the whole run.\n")


def later_orders(premap: str, jobs: list[Path], seconds: float, scratch: Path) -> None:
    print("| job | baseline | Mt-KaHyPar | premap | half-life | against Mt-KaHyPar | against the better |")
    print("|---|" + "--:|" * 6)
    ratios = []
    for job in jobs:
        later = Counter(map(frozenset, json.loads((job.parent / "later" / job.name).read_text())))
        whole = json.loads(job.read_text())
        # Given the whole log and no time, premap returns the baseline.
        (scratch / "plain").write_text(
            json.dumps(whole | {"distribution": shops.as_scenarios(whole["distribution"]["samples"])})
        )
        answers = [solve(premap, scratch / "plain", NO_TIME).answer, peer(job), solve(premap, job, seconds).answer]
        baseline, theirs, ours = (cost((answer or {})["mapping"], later) for answer in answers)
        ratios.append((ours - 1) / (theirs - 1))
        half_life = (answers[-1] or {})["result"].get("half_life")
        figures = f"{baseline:.4f} | {theirs:.4f} | {ours:.4f} | {f'{half_life:,.0f}' if half_life else '-'}"
        against = f"{ratios[-1] - 1:+.1%} | {(ours - 1) / (min(baseline, theirs) - 1) - 1:+.1%}"
        print(f"| {job.stem} | {figures} | {against} |", flush=True)
    print(f"\nAbove one resource, {1 - statistics.geometric_mean(ratios):.1%} below Mt-KaHyPar in geometric mean.\n")


def fading(premap: str, seconds: float, scratch: Path) -> None:
    print("| made-up log | all samples alike | chronological | above one resource |\n|---|--:|--:|--:|")
    for name, seasons in [("drifting", 6), ("steady", 1)]:
        log = shops.order_log(random.Random(name), 1500, 60_000, seasons)
        past, later = log[:-5000], Counter(map(frozenset, log[-5000:]))
        costs = []
        for chronological in (False, True):
            (scratch / "job").write_text(json.dumps(shops.placement(1500, 4, shops.as_history(past, chronological))))
            costs.append(cost((solve(premap, scratch / "job", seconds).answer or {})["mapping"], later))
        print(f"| {name} | {costs[0]:.4f} | {costs[1]:.4f} | {(costs[1] - 1) / (costs[0] - 1) - 1:+.1%} |", flush=True)


def generate(folder: Path) -> None:
    (folder / "later").mkdir()
    steady = shops.as_scenarios(shops.order_log(random.Random(0), 3000, 40_000))
    for resources in (4, 16):
        (folder / f"shop-{resources}.json").write_text(json.dumps(shops.placement(3000, resources, steady)))
    log = shops.order_log(random.Random(1), 3000, 48_000, seasons=4)
    for name, copies in [("seasons.json", False), ("seasons-copies.json", True)]:
        (folder / name).write_text(json.dumps(shops.placement(3000, 4, shops.as_history(log[:-6000]), copies)))
        (folder / "later" / name).write_text(json.dumps(log[-6000:]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("premap")
    parser.add_argument("--jobs", type=Path, help="a folder of JSON jobs; by default some are generated")
    parser.add_argument("--seconds", type=float, default=10, help="premap's time limit")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as generated, tempfile.TemporaryDirectory() as scratch:
        folder = args.jobs or Path(generated)
        if args.jobs is None:
            generate(folder)
        jobs = sorted(folder.glob("*.json"))
        histories = [job for job in jobs if (folder / "later" / job.name).exists()]
        if races := [job for job in jobs if job not in histories]:
            race(args.premap, races, args.seconds)
        if histories:
            later_orders(args.premap, histories, args.seconds, Path(scratch))
            fading(args.premap, args.seconds, Path(scratch))


if __name__ == "__main__":
    main()
