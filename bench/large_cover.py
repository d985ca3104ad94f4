#!/usr/bin/env python3
"""Measures facility location on many sites, and a set cover learnt from a long log."""

import argparse
import json
import random
import tempfile
from pathlib import Path

import jobs
from measure import Json, solve
from scaling import enlarged

# Clients, facilities if they are not the same sites, and the time limit.
SITES = [(3_000, None, 1), (3_000, None, 10), (10_000, None, 30), (200_000, 2_000, 30)]
LOG_LIMITS = (10, 40)


def sites(clients: int, facilities: int | None) -> Json:
    """Uniform over 18 by 45 degrees. A facility costs 3,000, and a client arrives with probability 0.3."""
    rng = random.Random(clients)

    def scattered(count: int) -> list[Json]:
        return [{"id": f"s{n}", "lat": rng.uniform(30, 48), "lon": rng.uniform(-120, -75)} for n in range(count)]

    places = scattered(clients)
    depots = [site | {"cost": 3000} for site in (scattered(facilities) if facilities else places)]
    problem = {"type": "facility_location", "metric": "haversine_km", "facilities": depots, "clients": places}
    return {"problem": problem, "distribution": {"type": "independent", "probabilities": {}, "default": 0.3}}


def many_sites(premap: str, job: Path) -> None:
    print("| clients | facilities | limit, s | below the baseline | proven gap | whole run, s | MB |")
    print("|--:" * 7 + "|")
    for clients, facilities, seconds in SITES:
        job.write_text(json.dumps(sites(clients, facilities)))
        run = solve(premap, job, seconds)
        result = (run.answer or {})["result"]
        quality = f"{1 - result['expected_cost'] / result['baseline_cost']:.1%} | {result['gap']:.2%}"
        effort = f"{run.seconds:.1f} | {run.megabytes:.0f}"
        print(f"| {clients:,} | {facilities or clients:,} | {seconds} | {quality} | {effort} |", flush=True)


def long_log(premap: str, source: Json, job: Path) -> None:
    larger = enlarged(source, 10)
    baskets = larger["distribution"]["scenarios"]
    samples = [basket["requests"] for basket in baskets for _ in range(round(basket.get("weight", 1)))]
    random.Random(0).shuffle(samples)
    job.write_text(json.dumps({"problem": larger["problem"], "distribution": {"type": "samples", "samples": samples}}))
    print(f"\n| {len(samples):,} baskets: limit, s | saving on held-out baskets | whole run, s | MB |")
    print("|--:" * 4 + "|")
    for seconds in LOG_LIMITS:
        run = solve(premap, job, seconds)
        estimate = (run.answer or {})["result"]["estimate"]
        saving = 1 - estimate["mean"] / estimate["baseline_mean"]
        print(f"| {seconds} | {saving:.2%} | {run.seconds:.1f} | {run.megabytes:.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("premap")
    parser.add_argument("--log", type=Path, help="a set cover with counted scenarios, to copy ten times")
    args = parser.parse_args()
    if args.log:
        source = json.loads(args.log.read_text())
    else:
        rng = random.Random(0)
        problem, items = jobs.sets(rng, 16000, 30, 4, 7)
        source = {"problem": problem, "distribution": jobs.orders(rng, items, 90000, 12)}
    with tempfile.TemporaryDirectory() as scratch:
        many_sites(args.premap, Path(scratch, "job.json"))
        long_log(args.premap, source, Path(scratch, "job.json"))


if __name__ == "__main__":
    main()
