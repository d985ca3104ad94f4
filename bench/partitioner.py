#!/usr/bin/env python3
"""The alternative to premap for a placement: its demand as a hypergraph in Mt-KaHyPar, with the quality preset.

Prints one line of JSON. `seconds` is the partitioner's alone. It takes equal costs and one capacity, of slots or of
arrivals. It knows no copies, so it then divides the requests evenly, and the spare slots go to the bestsellers.
"""

import argparse
import json
import math
import os
import time
from collections import Counter
from pathlib import Path

import mtkahypar  # type: ignore[import-not-found, unused-ignore]
from measure import Json

EVEN_WITHIN = 0.03


def counted_orders(demand: Json) -> Counter[frozenset[str]]:
    """Weights must be whole numbers."""
    if demand["type"] == "samples":
        return Counter(map(frozenset, demand["samples"]))
    return Counter({frozenset(order["requests"]): order["weight"] for order in demand["scenarios"]})


def partition(nets: dict[frozenset[str], int], size: dict[str, int], room: int, parts: int) -> tuple[list[int], float]:
    engine = mtkahypar.initialize(len(os.sched_getaffinity(0)), False)
    mtkahypar.set_seed(0)
    settings = engine.context_from_preset(mtkahypar.PresetType.QUALITY)
    settings.set_partitioning_parameters(parts, EVEN_WITHIN, mtkahypar.Objective.KM1)
    settings.set_individual_target_block_weights([room] * parts)
    node = {request: number for number, request in enumerate(size)}
    pins = [sorted(node[request] for request in net) for net in nets]
    graph = engine.create_hypergraph(settings, len(node), len(pins), pins, list(size.values()), list(nets.values()))
    began = time.perf_counter()
    blocks = graph.partition(settings).get_partition()
    return blocks, time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", type=Path)
    job = json.loads(parser.parse_args().job.read_text())
    problem, (capacity,) = job["problem"], job["constraints"]["capacities"]
    sites, requests = [site["id"] for site in problem["resources"]], problem["requests"]
    orders = counted_orders(job["distribution"])
    sales: Counter[str] = Counter()
    for order, count in orders.items():
        sales.update(dict.fromkeys(order, count))

    size = {request: sales[request] if capacity.get("per") == "arrival" else 1 for request in requests}
    even = sum(size.values()) / len(sites)
    has_copies = problem.get("max_copies", 1) > 1
    room = (1 + EVEN_WITHIN) * math.ceil(even) if has_copies else capacity.get("max")
    nets = {order: count for order, count in orders.items() if len(order) > 1}
    blocks, seconds = partition(nets, size, int(room or (1 + capacity["imbalance"]) * even), len(sites))

    mapping = {request: [sites[block]] for request, block in zip(requests, blocks, strict=True)}
    bestsellers = sorted(requests, key=sales.__getitem__, reverse=True)
    for block, site in enumerate(sites if has_copies else []):
        elsewhere = [request for request in bestsellers if site not in mapping[request]]
        for request in elsewhere[: capacity["max"] - blocks.count(block)]:
            mapping[request].append(site)
    print(json.dumps({"seconds": seconds, "mapping": mapping}))


if __name__ == "__main__":
    main()
