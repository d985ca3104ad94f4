"""How a run is going, shown as one line that redraws itself."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias


class Progress(NamedTuple):
    """The best cost and bound so far. There is no cost until a mapping obeys the constraints."""

    phase: str
    cost: float | None
    bound: float | None
    seconds: float

    def __str__(self) -> str:
        figures = (("cost", self.cost), ("bound", self.bound))
        known = (f"{name} {value:.6g}" for name, value in figures if value is not None)
        return "  ".join([f"{self.seconds:5.1f} s", *known, self.phase])


Watcher: TypeAlias = Callable[[Progress], object]


@contextmanager
def watching(progress: Watcher | bool | None) -> Iterator[Watcher]:
    """`None` shows the line on a terminal or in a notebook, and nowhere else."""
    if callable(progress):
        yield progress
        return
    if not (sys.stderr.isatty() or "ipykernel" in sys.modules if progress is None else progress):
        yield lambda _: None
        return
    width = 0

    def draw(state: object) -> None:
        nonlocal width
        # Notebooks know no code to clear a line, so the last one is overwritten with spaces.
        line = str(state).ljust(width)
        width = len(line)
        print(line, end="\r", file=sys.stderr, flush=True)

    try:
        yield draw
    finally:
        draw("")
