#!/usr/bin/env python3
"""The alternative to premap: a job's extensive-form MIP in HiGHS.

Prints one line of JSON. `seconds` is the solver's alone, without reading the job or building the model.
Independent demand has no linear model, so it is replaced by sampled scenarios and no bound is claimed.
Of the constraints it knows maxima by size, and `max_open`.
"""

import argparse
import json
import math
import random
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import highspy
import numpy

Json = dict[str, Any]
SAMPLED_SCENARIOS = 200


class Program:
    """Variables in [0, 1], and rows stored one after another."""

    def __init__(self) -> None:
        self.costs: list[float] = []
        self.whole: list[int] = []
        self.bounds: list[tuple[float, float]] = []
        self.starts: list[int] = []
        self.columns: list[int] = []
        self.values: list[float] = []

    def variable(self, cost: float = 0.0, whole: bool = False) -> int:
        if whole:
            self.whole.append(len(self.costs))
        self.costs.append(cost)
        return len(self.costs) - 1

    def require(self, plus: list[int], minus: list[int], least: float, most: float = math.inf) -> None:
        self.bounds.append((least, most))
        self.starts.append(len(self.columns))
        self.columns += plus + minus
        self.values += [1.0] * len(plus) + [-1.0] * len(minus)

    def limit(self, terms: dict[int, float], most: float) -> None:
        self.bounds.append((-math.inf, most))
        self.starts.append(len(self.columns))
        self.columns += terms.keys()
        self.values += terms.values()

    def loaded(self, unit: float) -> highspy.Highs:
        highs, count = highspy.Highs(), len(self.costs)  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.addCols(count, [cost / unit for cost in self.costs], [0.0] * count, [1.0] * count, 0, [], [], [])
        least, most = [bound[0] for bound in self.bounds], [bound[1] for bound in self.bounds]
        highs.addRows(len(least), least, most, len(self.columns), self.starts, self.columns, self.values)
        highs.changeColsIntegrality(len(self.whole), self.whole, numpy.ones(len(self.whole), numpy.uint8))
        return highs


def distance(problem: Json, client: int, facility: int) -> float | None:
    if "distances" in problem:
        given: float | None = problem["distances"][client][facility]
        return given
    a, b = problem["clients"][client], problem["facilities"][facility]
    if problem["metric"] == "euclidean":
        return math.dist((a["x"], a["y"]), (b["x"], b["y"]))
    north, south, across = math.radians(a["lat"]), math.radians(b["lat"]), math.radians(a["lon"] - b["lon"])
    cosine = math.sin(north) * math.sin(south) + math.cos(north) * math.cos(south) * math.cos(across)
    return 6371.0088 * math.acos(min(1.0, cosine))


def name(item: Json) -> str:
    return str(item["id"]) if "id" in item else f"{item['from']}-{item['to']}"


def choices(problem: Json) -> dict[str, dict[str, float]]:
    """For each request, the resources that it may use, with their connection costs."""
    allowed: dict[str, dict[str, float]] = defaultdict(dict)
    match problem["type"]:
        case "set_cover":
            for held in problem["sets"]:
                for element in held["elements"]:
                    allowed[str(element)][name(held)] = 0
        case "vertex_cover":
            allowed |= {name(edge): {str(edge["from"]): 0, str(edge["to"]): 0} for edge in problem["edges"]}
        case "edge_cover":
            for edge in problem["edges"]:
                allowed[str(edge["from"])][name(edge)] = allowed[str(edge["to"])][name(edge)] = 0
        case "facility_location":
            for row, client in enumerate(problem["clients"]):
                for column, facility in enumerate(problem["facilities"]):
                    if (way := distance(problem, row, column)) is not None:
                        allowed[name(client)][name(facility)] = way * problem.get("cost_per_distance", 1)
        case kind:
            requests = map(name, problem["pairs"]) if kind == "multicut" else map(str, problem["terminals"])
            allowed |= {request: {name(edge): 0 for edge in problem["edges"]} for request in requests}
    return allowed


def require_cut(program: Program, problem: Json, pair: Json, uses: dict[str, int]) -> None:
    side: dict[str, int] = defaultdict(program.variable)
    program.require([side[str(pair["from"])]], [side[str(pair["to"])]], 1)
    for edge in problem["edges"]:
        tail, head = side[str(edge["from"])], side[str(edge["to"])]
        if tail != head:
            program.require([uses[name(edge)], tail], [head], 0)
            program.require([uses[name(edge)], head], [tail], 0)


def require_path(program: Program, problem: Json, terminal: str, uses: dict[str, int]) -> None:
    entering: dict[str, list[int]] = defaultdict(list)
    leaving: dict[str, list[int]] = defaultdict(list)
    for edge in problem["edges"]:
        ends = (str(edge["from"]), str(edge["to"]))
        ways = [] if ends[0] == ends[1] else [ends] if problem.get("directed", True) else [ends, ends[::-1]]
        flows = [program.variable() for _ in ways]
        program.require([uses[name(edge)]], flows, 0, 0)
        for flow, (tail, head) in zip(flows, ways, strict=True):
            leaving[tail].append(flow)
            entering[head].append(flow)
    for vertex in sorted(entering.keys() | leaving.keys()):
        net = (vertex == terminal) - (vertex == str(problem["root"]))
        program.require(entering[vertex], leaving[vertex], net, net)


def scenarios(demand: Json, requests: list[str]) -> list[tuple[float, set[str]]]:
    if demand["type"] == "independent":
        rng, given, rest = random.Random(0), demand["probabilities"], demand.get("default", 0)
        draws = ({u for u in requests if rng.random() < given.get(u, rest)} for _ in range(SAMPLED_SCENARIOS))
        return [(1 / SAMPLED_SCENARIOS, draw) for draw in draws]
    listed = [(s.get("probability", s.get("weight", 1)), set(map(str, s["requests"]))) for s in demand["scenarios"]]
    total = sum(weight for weight, _ in listed)
    return [(weight / total, members) for weight, members in listed]


def is_certain(demand: Json) -> bool:
    return demand["type"] == "independent" and {demand.get("default", 0), *demand["probabilities"].values()} == {1}


def require_limits(program: Program, job: Json, uses: dict[str, dict[str, int]], cost: dict[str, float]) -> None:
    """The strong model of capacitated location: a resource has room, and serves, only if it is open."""
    certain, constraints = is_certain(job["distribution"]), job["constraints"]
    opened = {resource: program.variable(price if certain else 0.0, whole=True) for resource, price in cost.items()}
    for own in uses.values():
        for resource, variable in own.items():
            program.require([opened[resource]], [variable], 0)
    if "max_open" in constraints:
        program.require(list(opened.values()), [], 0, constraints["max_open"])
    for capacity in constraints.get("capacities", []):
        for resource, variable in opened.items():
            room = capacity["max"][resource] if isinstance(capacity["max"], dict) else capacity["max"]
            sizes = {own[resource]: capacity.get("sizes", {}).get(u, 1) for u, own in uses.items() if resource in own}
            program.limit(sizes | {variable: -room}, 0)


def build(job: Json) -> tuple[Program, dict[str, dict[str, int]]]:
    """The program, and for each request the variable of each resource that it may use."""
    problem, program = job["problem"], Program()
    allowed = choices(problem)
    uses = {u: {resource: program.variable(whole=True) for resource in own} for u, own in allowed.items()}
    pairs = {name(pair): pair for pair in problem.get("pairs", [])}
    for request, own in uses.items():
        if problem["type"] == "multicut":
            require_cut(program, problem, pairs[request], own)
        elif problem["type"] == "steiner_tree":
            require_path(program, problem, request, own)
        else:
            need = problem.get("coverage", {}).get(request, 1)
            program.require(list(own.values()), [], need, need)
    listed = next(problem[key] for key in ("sets", "vertices", "facilities", "edges") if key in problem)
    cost = {name(resource): resource.get("cost", 1) for resource in listed}
    if "constraints" in job:
        require_limits(program, job, uses, cost)
        if is_certain(job["distribution"]):
            for request, own in uses.items():
                for resource, variable in own.items():
                    program.costs[variable] = allowed[request][resource]
            return program, uses
    # Scenarios that ask the same of a resource share one variable, as a careful modeller would have it.
    paid: dict[tuple[int, ...], float] = defaultdict(float)
    for probability, members in scenarios(job["distribution"], list(uses)):
        asked: dict[str, list[int]] = defaultdict(list)
        for request in sorted(members):
            for resource, variable in uses[request].items():
                asked[resource].append(variable)
                program.costs[variable] += probability * allowed[request][resource]
        for resource, variables in asked.items():
            paid[tuple(variables)] += probability * cost[resource]
    for group, price in paid.items():
        if len(group) == 1:
            program.costs[group[0]] += price
            continue
        bought = program.variable(price)
        for variable in group:
            program.require([bought], [variable], 0)
    return program, uses


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", type=Path)
    parser.add_argument("seconds", type=float)
    args = parser.parse_args()
    job = json.loads(args.job.read_text())
    program, uses = build(job)
    unit = sum(program.costs) / len(program.costs) or 1.0
    highs = program.loaded(unit)
    exact = job["distribution"]["type"] == "scenarios" or is_certain(job["distribution"])
    highs.setOptionValue("time_limit", args.seconds)
    curve: list[tuple[float, float]] = []
    if exact:
        highs.cbMipImprovingSolution += lambda event: curve.append(
            (event.data_out.running_time, event.data_out.mip_gap)
        )
    began = time.perf_counter()
    highs.run()
    seconds, info, values = time.perf_counter() - began, highs.getInfo(), highs.getSolution().col_value
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    answer = {
        "seconds": seconds,
        "mapping": {u: [r for r, v in own.items() if values[v] > 0.5] for u, own in uses.items()} if found else None,
        "objective": info.objective_function_value * unit if found else None,
        "bound": max(0.0, info.mip_dual_bound * unit) if exact else None,
        "proved": exact and highs.getModelStatus() == highspy.HighsModelStatus.kOptimal,
        "curve": [*curve, (seconds, info.mip_gap)] if exact and found else [],
    }
    print(json.dumps(answer))


if __name__ == "__main__":
    main()
