"""Jobs for the tests."""

import random
from typing import Any

Job = dict[str, Any]


def breakfast(name: str, bundle_cost: float = 5) -> Job:
    """Small enough to work out by hand.

    Tea and toast come together three times in four, and tea alone otherwise. Each alone costs 4, so the baseline
    is 4 + 0.75 * 4 = 7. The bundle always costs 5, which saves 2 of 7.
    """
    sets = [
        {"id": "bundle", "cost": bundle_cost, "elements": ["tea", "toast"]},
        {"id": "pot", "cost": 4, "elements": ["tea"]},
        {"id": "rack", "cost": 4, "elements": ["toast"]},
        {"id": "jar", "cost": 2, "elements": ["jam"]},
    ]
    scenarios = [{"requests": ["tea", "toast"], "weight": 3}, {"requests": ["tea"], "weight": 1}]
    return {
        "name": name,
        "problem": {"type": "set_cover", "sets": sets},
        "distribution": {"type": "scenarios", "scenarios": scenarios},
    }


def endless(name: str) -> Job:
    """A set cover with equal costs and a weak LP, which no solver proves optimal while a test watches."""
    rng = random.Random(1)
    sets = [{"id": f"s{index}", "elements": [f"e{e}" for e in rng.sample(range(300), 12)]} for index in range(900)]
    return {
        "name": name,
        "problem": {"type": "set_cover", "sets": sets},
        "distribution": {"type": "independent", "probabilities": {}, "default": 0.9},
        "options": {"time_limit_s": 600, "gap": 0, "threads": 1},
    }
