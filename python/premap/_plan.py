"""A solved job: its figures, and its tables as data frames."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from html import escape
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

from . import _frames
from ._errors import Error

MAPPING = {"request": str, "resource": str}
LOADS = {"capacity": str, "resource": str, "load": float, "min": float, "max": float}
MOVES = {"request": str, "from": str, "to": str}
# Of each table, in a notebook.
ROWS_SHOWN = 10
# A smaller gap is rounding.
CLOSED = 1e-9
# From this gap on, the bound says more about itself than about the mapping.
WEAK_GAP = 0.1

Row = Sequence[str | float | None]


@dataclass(frozen=True)
class Estimate:
    """The cost of one sample, measured on samples that the solver never saw."""

    mean: float
    low: float
    high: float
    confidence: float
    samples: int
    baseline_mean: float | None
    current_mean: float | None
    optimality_gap: float | None
    splits: dict[str, dict[str, float]] | None
    """For a placement: `resources` per order and the `share` that is split, by `mapping`, `baseline` and `current`."""


class Plan:
    """A mapping, with what it costs. `solve` and `Client` make these."""

    def __init__(self, outcome: Mapping[str, Any], answer: Callable[[], bytes], library: str | None) -> None:
        self._outcome = outcome
        self._answer = answer
        self._library = library
        self.result: dict[str, Any] = outcome["result"]
        """Every figure, as the server gives them."""
        self.job: str | None = outcome.get("id")
        """The job's id, if a server solved it."""
        self.notes: list[str] = outcome.get("notes") or []
        """How the tables were read."""
        self.warnings: list[str] = self.result["warnings"]
        self.expected_cost: float = self.result["expected_cost"]
        self.lower_bound: float = self.result["lower_bound"]
        self.certified_bound: float = self.result["certified_bound"]
        self.gap: float = self.result["gap"]
        self.baseline_cost: float | None = self.result["baseline_cost"]
        self.current_cost: float | None = self.result.get("current_cost")
        self.moved: int | None = self.result.get("moved")
        self.stop_reason: str = self.result["stop_reason"]
        self.solve_seconds: float = self.result["solve_seconds"]
        estimate = self.result.get("estimate")
        self.estimate: Estimate | None = estimate and Estimate(*(estimate.get(one.name) for one in fields(Estimate)))

    @property
    def saving(self) -> float | None:
        """The share saved on today's mapping, or else on the baseline; on unseen samples if there are any."""
        cost, others = self._costs()
        return next((1 - cost / other for other in others.values() if other), None)

    @cached_property
    def mapping(self) -> Any:
        """A frame of `request` and `resource`, with a row for each pair."""
        return _frames.from_rows(list(self._mapping_rows()), MAPPING, self._library)

    @cached_property
    def loads(self) -> Any:
        """A frame of `capacity`, `resource`, `load`, `min` and `max`."""
        return _frames.from_rows(list(self._load_rows()), LOADS, self._library)

    @cached_property
    def moves(self) -> Any:
        """A frame of `request`, `from` and `to`. A new copy has no `from`, and a dropped one no `to`."""
        return _frames.from_rows(list(self._move_rows()), MOVES, self._library)

    def lookup(self, request: str | int) -> list[str]:
        """The resources of one request."""
        try:
            return list(self._outcome["mapping"][str(request)])
        except KeyError:
            raise Error("unknown_request", f"the mapping has no request {str(request)!r}") from None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the answer as JSON, for `premap verify` or a later `warm_start`."""
        Path(path).write_bytes(self._answer())

    def _mapping_rows(self) -> Iterator[Row]:
        for request, resources in self._outcome["mapping"].items():
            yield from ((request, resource) for resource in resources or [None])

    def _load_rows(self) -> Iterator[Row]:
        return ([load[column] for column in LOADS] for load in self._outcome["loads"])

    def _move_rows(self) -> Iterator[Row]:
        for move in self._outcome["moves"]:
            given_up = [resource for resource in move["from"] if resource not in move["to"]]
            gained = [resource for resource in move["to"] if resource not in move["from"]]
            yield from ((move["request"], *pair) for pair in zip_longest(given_up, gained))

    def _costs(self) -> tuple[float, dict[str, float | None]]:
        """The cost that the user can expect, and those that it is to be compared with."""
        if estimate := self.estimate:
            return estimate.mean, {"today": estimate.current_mean, "baseline": estimate.baseline_mean}
        return self.expected_cost, {"today": self.current_cost, "baseline": self.baseline_cost}

    def _summary(self) -> Iterator[tuple[str, str]]:
        cost, others = self._costs()
        if estimate := self.estimate:
            interval = f"{estimate.confidence:.0%} interval {estimate.low:.4g} to {estimate.high:.4g}"
            yield "cost", f"{cost:.6g} on {estimate.samples:,} unseen samples ({interval})"
        else:
            yield "cost", f"{cost:.6g}"
        for name, other in others.items():
            if other:
                change = f"{abs(1 - cost / other):.1%} {'less' if cost < other else 'more'}"
                yield name, f"{other:.6g}; this plan costs {'the same' if change.startswith('0.0%') else change}"
        if estimate and (splits := estimate.splits):
            names = {"current": "today", "baseline": "under the baseline"}
            shares = "".join(f"; {splits[key]['share']:.1%} {name}" for key, name in names.items() if key in splits)
            yield "split", f"{splits['mapping']['share']:.1%} of orders{shares}"
        if self.moved is not None:
            yield "moved", f"{self.moved:,} of {len(self._outcome['mapping']):,} requests"
        scope = " on the samples that were fitted" if self.estimate else ""
        if self.gap <= CLOSED:
            yield "proof", f"no mapping costs less{scope}"
        elif self.gap < WEAK_GAP:
            yield "proof", f"no mapping costs less than {self.lower_bound:.6g}{scope}, a gap of {self.gap:.2%}"
        else:
            yield "proof", f"weak: only that no mapping costs less than {self.lower_bound:.6g}{scope}"
        yield "ended", f"{self.stop_reason} after {self.solve_seconds:.2f} s"
        yield from (("warning", warning) for warning in self.warnings)

    def __repr__(self) -> str:
        return "\n".join(f"{name:9} {text}" for name, text in self._summary())

    def _repr_html_(self) -> str:
        summary = "".join(f"<tr>{_cell('th', name)}{_cell('td', text)}</tr>" for name, text in self._summary())
        tables = [
            _table("loads", LOADS, self._load_rows()),
            _table("moves", MOVES, self._move_rows()),
            _table("mapping", MAPPING, self._mapping_rows()),
        ]
        # The classes keep a notebook from reading dollar signs in ids as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><table>{summary}</table>'
            '<div style="display:flex;flex-wrap:wrap;gap:2em;align-items:start;margin-top:1em">'
            f"{''.join(tables)}</div></div>"
        )


def _cell(tag: str, value: str | float | None) -> str:
    if isinstance(value, int | float):
        return f'<{tag} style="text-align:right">{value:,.6g}</{tag}>'
    return f'<{tag} style="text-align:left">{escape(value or "")}</{tag}>'


def _table(name: str, columns: Mapping[str, type], rows: Iterator[Row]) -> str:
    shown = list(islice(rows, ROWS_SHOWN))
    if not shown:
        return ""
    hidden = sum(1 for _ in rows)
    caption = f".{name}, {len(shown)} of {len(shown) + hidden:,} rows" if hidden else f".{name}"
    head = "".join(_cell("th", column) for column in columns)
    body = "".join(f"<tr>{''.join(_cell('td', value) for value in row)}</tr>" for row in shown)
    return (
        f'<table style="margin:0"><caption style="caption-side:top;text-align:left">{caption}</caption>'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    )
