#!/usr/bin/env python3
"""Runs premap and the extensive-form MIP in HiGHS on the same jobs, one after the other, and prints a table."""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import jobs
from measure import Json, Run, run, solve


@dataclass
class Row:
    name: str
    premap: Run
    result: Json
    mip: Run
    answer: Json
    mip_cost: float | None

    def speed_up(self) -> float | None:
        """Only where both proved their answer are the times comparable."""
        both = self.answer.get("proved") and self.result["stop_reason"] == "gap_reached"
        return float(self.answer["seconds"]) / self.premap.seconds if both else None

    def __str__(self) -> str:
        def show(value: float | None, form: str) -> str:
            return "-" if value is None else format(value, form)

        cost, memory = self.result["expected_cost"], self.mip.megabytes or None
        cells = [
            self.name,
            *(show(self.result[field], ".6g") for field in ("expected_cost", "lower_bound")),
            show(self.premap.seconds, ".3f"),
            show(self.premap.megabytes, ".0f"),
            show(self.mip_cost, ".6g"),
            show(self.answer.get("bound"), ".6g"),
            show(self.answer.get("seconds"), ".2f"),
            show(memory, ".0f"),
            show(self.mip_cost / cost if self.mip_cost and cost else None, ".4f"),
            show(self.speed_up(), ".0f"),
            show(memory and memory / self.premap.megabytes, ".0f"),
        ]
        return "| " + " | ".join(cells) + " |"


def cost_of(premap: str, job: Path, solution: Json, mapping: Json, folder: Path) -> float:
    """The exact cost of the MIP's mapping, which its objective is not when demand was sampled."""
    (folder / "solution").write_text(json.dumps(solution))
    (folder / "mapping.json").write_text(json.dumps(mapping))
    command = [premap, "evaluate", str(job), str(folder / "solution"), "--mapping", str(folder / "mapping.json")]
    return float(json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["expected_cost"])


def compare(job: Path, args: argparse.Namespace, folder: Path) -> Row:
    ours = solve(args.premap, job, args.seconds)
    command = [sys.executable, str(Path(__file__).with_name("mip.py")), str(job), str(args.mip_seconds)]
    theirs = run(command, 2 * args.mip_seconds + 30)
    solution, answer = ours.answer or {}, theirs.answer or {}
    cost = cost_of(args.premap, job, solution, answer["mapping"], folder) if answer.get("mapping") else None
    return Row(job.stem, ours, solution["result"], theirs, answer, cost)


def plot(rows: list[Row], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 4.6), layout="constrained")
    axes = figure.subplots()
    for number, row in enumerate(rows):
        ours = [(line["seconds"], 1 - line["bound"] / line["cost"]) for line in row.premap.progress if line["cost"]]
        for curve, style, label in [(ours, "-", row.name), (row.answer.get("curve", []), "--", None)]:
            times, gaps = [time for time, _ in curve], [100 * min(max(gap, 1e-4), 1) for _, gap in curve]
            axes.step(
                times,
                gaps,
                style,
                where="post",
                color=f"C{number}",
                label=label,
                marker="o",
                markevery=[-1] if curve else None,
            )
    axes.set(xscale="log", yscale="log", xlabel="seconds", ylabel="proven gap, % (0.01 counts as closed)")
    axes.set_title("premap (solid) and the MIP in HiGHS (dashed)")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("premap")
    parser.add_argument("--jobs", type=Path, help="a folder of JSON jobs; by default some are generated")
    parser.add_argument("--seconds", type=float, default=10, help="premap's time limit")
    parser.add_argument("--mip-seconds", type=float, default=60, help="the MIP's time limit")
    parser.add_argument("--plot", type=Path, help="where to write a picture of gap against time")
    args = parser.parse_args()
    print("| job | cost | bound | s | MB | MIP cost | MIP bound | MIP s | MIP MB | cost × | time × | memory × |")
    print("|---|" + "--:|" * 11)
    rows = []
    with tempfile.TemporaryDirectory() as generated, tempfile.TemporaryDirectory() as scratch:
        if args.jobs is None:
            jobs.write_all(Path(generated))
        for job in sorted((args.jobs or Path(generated)).glob("*.json")):
            rows.append(compare(job, args, Path(scratch)))
            print(rows[-1], flush=True)
    if ratios := [ratio for row in rows if (ratio := row.speed_up())]:
        mean = statistics.geometric_mean(ratios)
        print(f"\nBoth proved {len(ratios)}: {mean:.0f} times faster in geometric mean, {min(ratios):.0f} at least.")
    if args.plot:
        plot(rows, args.plot)


if __name__ == "__main__":
    main()
