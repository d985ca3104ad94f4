"""Data frames to CSV, and rows to data frames. pandas and polars are imported only when they are used."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Protocol

LIBRARIES = ("pandas", "polars")
# Above this a float no longer says which whole number it was.
LARGEST_EXACT = 2**53


class Frame(Protocol):
    """A pandas or polars data frame."""

    @property
    def columns(self) -> Any: ...


def library_of(value: object) -> str | None:
    """Which library's frame this is, if any."""
    bases = ((base.__module__.partition(".")[0], base.__name__) for base in type(value).__mro__)
    return next((module for module, name in bases if module in LIBRARIES and name in ("DataFrame", "LazyFrame")), None)


def installed(preferred: Sequence[str], purpose: str) -> Any:
    for name in preferred:
        if find_spec(name):
            return import_module(name)
    raise ImportError(f"{purpose} needs a data frame library: pip install pandas pyarrow, or pip install polars")


def read_parquet(path: Path) -> Any:
    # polars needs no further package for it.
    return installed(("polars", "pandas"), "reading Parquet").read_parquet(path)


def to_csv(frame: Any) -> bytes:
    """A column of lists becomes a row for each entry, and a column of whole floats loses its ".0".

    Both libraries turn numeric ids into floats when some are missing, and "17.0" would not match "17".
    """
    text: str = _pandas_csv(frame) if library_of(frame) == "pandas" else _polars_csv(frame)
    return text.encode()


def _check_lists(columns: Sequence[object]) -> None:
    if len(columns) > 1:
        raise ValueError(f"a table can have one column of lists, and this has {list(columns)}")


def _pandas_csv(frame: Any) -> Any:
    pandas = import_module("pandas")
    if isinstance(frame.columns, pandas.RangeIndex):
        raise ValueError("a table's columns must have names, such as order and item")
    # An unnamed index of whole numbers only counts the rows.
    is_counter = frame.index.names == [None] and pandas.api.types.is_integer_dtype(frame.index)
    frame = frame.reset_index(drop=is_counter or set(frame.index.names) <= set(frame.columns))
    if not frame.columns.is_unique:
        raise ValueError(f"a table's columns must have distinct names: {list(frame.columns)}")
    firsts = {name: column.dropna().head(1).tolist() for name, column in frame.items()}
    lists = [name for name, first in firsts.items() if any(map(pandas.api.types.is_list_like, first))]
    _check_lists(lists)
    if lists:
        frame = (frame.reset_index(names="order") if len(frame.columns) == 1 else frame).explode(lists[0])
        frame = frame.infer_objects()
    for name, column in list(frame.items()):
        if pandas.api.types.is_float_dtype(column):
            known = column.dropna()
            if ((known.abs() <= LARGEST_EXACT) & (known == known.round())).all():
                frame[name] = column.astype("Int64")
    return frame.to_csv(index=False, lineterminator="\n")


def _polars_csv(frame: Any) -> Any:
    polars = import_module("polars")
    frame = frame.lazy().collect()
    lists = [name for name, kind in frame.schema.items() if kind in (polars.List, polars.Array)]
    _check_lists(lists)
    if lists:
        frame = (frame.with_row_index("order") if frame.width == 1 else frame).explode(lists[0])
    for name, kind in frame.schema.items():
        if kind.is_float():
            column = frame[name].fill_nan(None)
            is_whole = ((column.abs() <= LARGEST_EXACT) & (column == column.round())).all()
            frame = frame.with_columns(column.cast(polars.Int64) if is_whole else column)
    return frame.write_csv()


def from_rows(rows: Sequence[Sequence[object]], columns: Mapping[str, type], library: str | None) -> Any:
    """A frame of `library`, or else of whichever is installed."""
    module = installed([library] if library else LIBRARIES, "a table")
    if module.__name__ == "polars":
        return module.DataFrame(rows, schema=dict(columns), orient="row")
    kinds = {name: "string" if kind is str else kind for name, kind in columns.items()}
    return module.DataFrame(rows, columns=list(columns)).astype(kinds)
