"""Seeded jobs for the benchmarks, one or two for each problem. Nothing here comes from outside data."""

import itertools
import json
import random
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

Json = dict[str, Any]
Random = random.Random


def orders(rng: Random, requests: list[str], count: int, size: int) -> Json:
    """Orders that mostly keep to one of a few themes, with some requests far more popular than others."""
    popularity = list(itertools.accumulate(1 / (rank + 3) for rank in range(len(requests))))
    themes = [rng.choices(requests, cum_weights=popularity, k=4 * size) for _ in range(12)]
    seen: Counter[tuple[str, ...]] = Counter()
    for _ in range(count):
        themed = rng.choices(rng.choice(themes), k=rng.randint(1, size))
        stray = rng.choices(requests, cum_weights=popularity, k=rng.randint(0, size // 2))
        seen[tuple(sorted({*themed, *stray}))] += 1
    return {"type": "scenarios", "scenarios": [{"requests": order, "weight": n} for order, n in seen.items()]}


def chances(rng: Random, requests: list[str], highest: float) -> Json:
    drawn = {request: round(highest * rng.betavariate(1, 2) + 0.002, 4) for request in requests}
    return {"type": "independent", "probabilities": drawn}


def sets(rng: Random, elements: int, count: int, copies: int, dearest: int) -> tuple[Json, list[str]]:
    """Each element lies in `copies` random sets."""
    names = [f"item{number}" for number in range(elements)]
    members: list[list[str]] = [[] for _ in range(count)]
    for name in names:
        for chosen in rng.sample(members, copies):
            chosen.append(name)
    listed = [
        {"id": f"set{number}", "cost": round(rng.uniform(4, dearest), 2), "elements": held}
        for number, held in enumerate(members)
        if held
    ]
    return {"type": "set_cover", "sets": listed}, names


def graph(rng: Random, vertices: int, edges: int) -> list[Json]:
    """A connected graph whose edges mostly join vertices of nearby numbers, and always run upwards."""
    pairs = {(rng.randint(max(0, head - 6), head - 1), head) for head in range(1, vertices)}
    while len(pairs) < edges:
        head = rng.randrange(1, vertices)
        pairs.add((rng.randint(max(0, head - 20), head - 1), head))
    return [{"id": f"{a}-{b}", "from": str(a), "to": str(b), "cost": rng.randint(1, 12)} for a, b in sorted(pairs)]


def panels(rng: Random) -> tuple[Json, Json]:
    problem, names = sets(rng, 200, 900, 25, 120)
    return problem, orders(rng, names, 400, 30)


def warehouses(rng: Random) -> tuple[Json, Json]:
    problem, names = sets(rng, 1500, 14, 3, 7)
    return problem, orders(rng, names, 12000, 8)


def backups(rng: Random) -> tuple[Json, Json]:
    problem, names = sets(rng, 150, 600, 20, 80)
    return problem | {"coverage": {name: rng.randint(1, 3) for name in names}}, orders(rng, names, 200, 25)


def monitors(rng: Random) -> tuple[Json, Json]:
    edges = [{key: edge[key] for key in ("id", "from", "to")} for edge in graph(rng, 1500, 7000)]
    vertices = [{"id": str(vertex), "cost": rng.randint(4, 9)} for vertex in range(1500)]
    problem = {"type": "vertex_cover", "vertices": vertices, "edges": edges}
    return problem, chances(rng, [edge["id"] for edge in edges], 0.4)


def pairings(rng: Random) -> tuple[Json, Json]:
    problem = {"type": "edge_cover", "edges": graph(rng, 400, 2000)}
    return problem, orders(rng, [str(vertex) for vertex in range(400)], 400, 60)


def depots(rng: Random) -> tuple[Json, Json]:
    def site(name: str) -> Json:
        return {"id": name, "x": round(rng.uniform(0, 100), 1), "y": round(rng.uniform(0, 100), 1)}

    clients = [site(f"client{number}") for number in range(120)]
    facilities = [site(f"depot{number}") | {"cost": rng.randint(60, 120)} for number in range(30)]
    problem = {"type": "facility_location", "metric": "euclidean", "facilities": facilities, "clients": clients}
    return problem, orders(rng, [client["id"] for client in clients], 150, 25)


def firewalls(rng: Random) -> tuple[Json, Json]:
    ends = [rng.sample(range(30), 2) for _ in range(30)]
    pairs = [{"id": f"pair{number}", "from": str(a), "to": str(b)} for number, (a, b) in enumerate(ends)]
    problem = {"type": "multicut", "edges": graph(rng, 30, 50), "pairs": pairs}
    return problem, orders(rng, [pair["id"] for pair in pairs], 60, 6)


def multicast(rng: Random) -> tuple[Json, Json]:
    terminals = [str(vertex) for vertex in rng.sample(range(1, 150), 40)]
    problem = {"type": "steiner_tree", "root": "0", "terminals": terminals, "edges": graph(rng, 150, 350)}
    return problem, orders(rng, terminals, 60, 8)


MAKERS: list[Callable[[Random], tuple[Json, Json]]] = [
    panels,
    warehouses,
    backups,
    monitors,
    pairings,
    depots,
    firewalls,
    multicast,
]


def write_all(folder: Path) -> None:
    for maker in MAKERS:
        problem, distribution = maker(Random(maker.__name__))
        (folder / f"{maker.__name__}.json").write_text(json.dumps({"problem": problem, "distribution": distribution}))
