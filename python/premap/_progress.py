"""How a run is going, shown as one line that redraws itself."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

# The solver can be silent for seconds, as while it validates, so the line keeps its own time.
TICK_S = 0.5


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
    line = _Line()
    try:
        yield line.show
    finally:
        line.close()


class _Line:
    """The latest progress on standard error, with a clock that goes on between reports."""

    def __init__(self) -> None:
        self._latest, self._heard = Progress("reading", None, None, 0.0), time.monotonic()
        self._width = 0
        self._lock, self._closed = threading.Lock(), threading.Event()
        self._ticker = threading.Thread(target=self._tick, daemon=True)
        self._ticker.start()

    def show(self, state: Progress) -> None:
        with self._lock:
            # A server repeats a job's last report until there is a new one.
            if state != self._latest:
                self._latest, self._heard = state, time.monotonic()
                self._draw(str(state))

    def close(self) -> None:
        self._closed.set()
        self._ticker.join()
        self._draw("")

    def _tick(self) -> None:
        while not self._closed.wait(TICK_S):
            with self._lock:
                seconds = self._latest.seconds + time.monotonic() - self._heard
                self._draw(str(self._latest._replace(seconds=seconds)))

    def _draw(self, text: str) -> None:
        # Notebooks know no code to clear a line, so the last one is overwritten with spaces.
        text = text.ljust(self._width)
        self._width = len(text)
        print(text, end="\r", file=sys.stderr, flush=True)
