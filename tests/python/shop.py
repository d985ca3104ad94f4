"""A shop small enough to solve by eye, and a job that takes as long as it is given."""

import random
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
COMMAND = Path(sys.executable).with_name("premap")
KEY = "a-key-for-these-tests"

# Tents go with pegs and stoves with gas. The more common pair belongs in the cheaper warehouse.
BASKETS = [["tent", "pegs"], ["stove", "gas"], ["tent", "pegs"]] * 100
WAREHOUSES = {"warehouse": ["Leeds", "Derby"], "cost": [4.0, 5.5], "capacity": [2, 2]}
ORDERS = {
    "order": [number for number, basket in enumerate(BASKETS) for _ in basket],
    "item": [item for basket in BASKETS for item in basket],
}
STOCK = {"warehouse": ["Leeds", "Leeds", "Derby", "Derby"], "item": ["tent", "stove", "pegs", "gas"]}
BEST = {("tent", "Leeds"), ("pegs", "Leeds"), ("stove", "Derby"), ("gas", "Derby")}


def rows(frame):
    """Of either library, with None for an empty cell."""
    if hasattr(frame, "iter_rows"):
        return set(frame.iter_rows())
    return set(frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None))


def endless():
    """A placement's bound never meets its cost."""
    draw = random.Random(0)
    scenarios = [{"requests": draw.sample(range(2000), 4)} for _ in range(5000)]
    return {
        "problem": {"type": "placement", "resources": [{"id": part} for part in "abcdefgh"]},
        "distribution": {"type": "scenarios", "scenarios": scenarios},
        "constraints": {"capacities": [{"name": "slots", "imbalance": 0.05}]},
        "options": {"time_limit_s": 300, "threads": 1},
    }
