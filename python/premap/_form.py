"""A call's arguments as the files and settings of an upload, which the command and the server read alike."""

import csv
import io
import json
import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypedDict

from . import _frames

Input: TypeAlias = _frames.Frame | str | os.PathLike[str] | Mapping[Any, Any] | Collection[Collection[str | int]]


class Settings(TypedDict, total=False):
    """The keywords of `solve` and `Client.submit`. Most are the command's flags, with `_` for `-`."""

    resources: Input
    requests: Input
    current: Input
    constraints: Mapping[str, Any]

    parts: int
    balance: float | str
    balance_load: bool | float | str
    max_open: int
    max_moves: int
    max_copies: int
    max_distance: float

    time_limit: float
    gap: float
    seed: int
    threads: int
    algorithm: str

    column: Mapping[str, str | Sequence[str]]
    skip: Mapping[str, object]
    ignore_column: str | Sequence[str]
    fill_down: str | Sequence[str]
    format: str
    demand_format: str
    drop_unknown: bool
    date_order: str
    encoding: str
    decimal: str
    sheet: str | Sequence[str]
    demand_sheet: str
    facility_cost: float
    cost_per_distance: float
    root: str | int
    undirected: bool


FILES = ("problem", "demand", "resources", "requests", "current")
# Each keyword with its name in the job's `options`.
OPTIONS = {"time_limit": "time_limit_s", "gap": "gap", "seed": "seed", "threads": "threads", "algorithm": "algorithm"}
PARQUET = (".parquet", ".pq")


class File(NamedTuple):
    name: str
    """What messages call it."""
    content: bytes


@dataclass
class Form:
    files: dict[str, File] = field(default_factory=dict)
    settings: list[tuple[str, str]] = field(default_factory=list)
    job: dict[str, Any] = field(default_factory=dict)
    """Fields that replace those of the problem's job."""
    library: str | None = None
    """The library of the first frame, in which the answer's frames are made too."""


def form_of(problem: Input | None, demand: Input | None, settings: Settings) -> Form:
    form = Form()
    for key, value in {"problem": problem, "demand": demand, **settings}.items():
        if value is None:
            continue
        if key in FILES:
            form.files[key] = _file(key, value)
            form.library = form.library or _frames.library_of(value)
        elif key in OPTIONS:
            form.job.setdefault("options", {})[OPTIONS[key]] = value
        elif key == "constraints":
            form.job[key] = value
        else:
            form.settings.extend((key, text) for text in _texts(value))
    return form


def to_json(value: object) -> bytes:
    return json.dumps(value, default=_plain, allow_nan=False).encode()


def _plain(value: Any) -> Any:
    """What JSON has for NumPy's numbers and arrays, for series, and for other collections."""
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, set | frozenset):
        return sorted(value, key=str)
    for method in ("tolist", "to_list"):
        if hasattr(value, method):
            return getattr(value, method)()
    raise TypeError(f"{type(value).__name__} cannot be written as JSON")


def _texts(value: object) -> Iterator[str]:
    """A setting's value as the flag takes it, once for each time that the flag would be repeated."""
    if isinstance(value, Mapping):
        yield from (f"{key}={text}" for key, entry in value.items() for text in _texts(entry))
    elif isinstance(value, list | tuple):
        yield from (text for entry in value for text in _texts(entry))
    elif isinstance(value, bool):
        yield str(value).lower()
    else:
        yield "" if value is None else str(value)


def _file(part: str, value: Any) -> File:
    if _frames.library_of(value):
        return File(part, _frames.to_csv(value))
    if isinstance(value, str | os.PathLike):
        path = Path(value).expanduser()
        is_parquet = path.suffix.lower() in PARQUET
        return File(path.name, _frames.to_csv(_frames.read_parquet(path)) if is_parquet else path.read_bytes())
    if isinstance(value, Mapping):
        # A job, a problem and a distribution each have a field that is no list. A mapping has none.
        is_table = part != "current" and all(map(_is_list, value.values()))
        return File(part, _csv(value) if is_table else to_json(value))
    if part == "demand" and _is_list(value):
        return File(part, to_json({"type": "samples", "samples": value}))
    raise TypeError(f"{part} must be a data frame, a path or a dict, not {type(value).__name__}")


def _is_list(value: object) -> bool:
    """Arrays and series count too."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Iterator)


def _csv(columns: Mapping[Any, Sequence[object]]) -> bytes:
    if len({len(column) for column in columns.values()}) > 1:
        raise ValueError(f"the columns {list(columns)} must be equally long")
    text = io.StringIO()
    csv.writer(text).writerows([columns, *zip(*columns.values(), strict=True)])
    return text.getvalue().encode()
