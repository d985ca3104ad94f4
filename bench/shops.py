"""Seeded order logs, and placements over them. Nothing here comes from outside data."""

import itertools
import math
import random
from collections import Counter

from measure import Json

Log = list[list[str]]
ITEMS_PER_DEPARTMENT = 150
LOYALTY = 0.8


def order_log(rng: random.Random, items: int, orders: int, seasons: int = 1) -> Log:
    """Orders that mostly keep to one department. Each season, a third of the items trade places."""
    shelf = [f"item{number}" for number in range(items)]
    rng.shuffle(shelf)
    departments = max(1, items // ITEMS_PER_DEPARTMENT)
    by_rank = list(itertools.accumulate(1 / (rank + 4) for rank in range(items // departments)))
    by_department = list(itertools.accumulate(1 / (rank + 10) for rank in range(departments)))
    log = []
    for _ in range(seasons):
        for own in rng.choices(range(departments), cum_weights=by_department, k=orders // seasons):
            ranks = rng.choices(range(len(by_rank)), cum_weights=by_rank, k=1 + int(rng.expovariate(0.25)))
            aisles = (own if rng.random() < LOYALTY else rng.randrange(departments) for _ in ranks)
            log.append(sorted({shelf[aisle * len(by_rank) + rank] for aisle, rank in zip(aisles, ranks, strict=True)}))
        places = rng.sample(range(items), items // 3)
        for a, b in zip(places[::2], places[1::2], strict=False):
            shelf[a], shelf[b] = shelf[b], shelf[a]
    return log


def as_scenarios(log: Log) -> Json:
    counts = Counter(map(tuple, log))
    return {"type": "scenarios", "scenarios": [{"requests": order, "weight": n} for order, n in counts.items()]}


def as_history(log: Log, chronological: bool = True) -> Json:
    return {"type": "samples", "samples": log, "chronological": chronological}


def placement(items: int, resources: int, demand: Json, copies: bool = False) -> Json:
    """Equal resources, with 5% of spare room, or 30% where copies can use it."""
    problem = {
        "type": "placement",
        "resources": [{"id": f"site{number}"} for number in range(resources)],
        "requests": [f"item{number}" for number in range(items)],
        "max_copies": resources if copies else 1,
    }
    room = int((1.3 if copies else 1.05) * math.ceil(items / resources))
    return {"problem": problem, "constraints": {"capacities": [{"name": "slots", "max": room}]}, "distribution": demand}
