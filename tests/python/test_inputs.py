"""Frames, paths and dicts all reach the same job."""

import json
import re
import subprocess
from datetime import UTC, datetime, timedelta

import numpy
import pandas
import polars
import premap
import pytest
from shop import BASKETS, BEST, COMMAND, ORDERS, ROOT, WAREHOUSES, rows


def test_frames_give_frames_of_the_same_library(solve, library):
    plan = solve(library.DataFrame(WAREHOUSES), library.DataFrame(ORDERS))
    assert isinstance(plan.mapping, library.DataFrame)
    assert rows(plan.mapping) == BEST


def test_paths_of_csv_and_parquet(solve, tmp_path):
    polars.DataFrame(WAREHOUSES).write_csv(tmp_path / 'my "depots".csv')
    pandas.DataFrame(ORDERS).to_parquet(tmp_path / "orders.parquet")
    assert rows(solve(str(tmp_path / 'my "depots".csv'), tmp_path / "orders.parquet").mapping) == BEST


def test_dicts_of_columns_and_lists_of_baskets(solve):
    assert rows(solve(WAREHOUSES, ORDERS).mapping) == BEST
    assert rows(solve(WAREHOUSES, BASKETS).mapping) == BEST


def test_arrays_and_series_serve_as_lists():
    warehouses = {name: numpy.array(column) for name, column in WAREHOUSES.items()}
    baskets = pandas.DataFrame(ORDERS).groupby("order")["item"].unique()
    assert rows(premap.solve(warehouses, baskets).mapping) == BEST


def test_a_job_as_a_dict_gives_what_the_command_does(solve):
    path = ROOT / "examples/lab-panels.json"
    printed = json.loads(subprocess.run([COMMAND, "solve", path], capture_output=True, check=True).stdout)
    plan = solve(json.loads(path.read_text()), threads=numpy.int64(1))
    assert plan.expected_cost == pytest.approx(printed["result"]["expected_cost"])
    assert {request: plan.lookup(request) for request in printed["mapping"]} == printed["mapping"]


def test_an_index_that_holds_ids_is_a_column():
    warehouses = pandas.DataFrame(WAREHOUSES).set_index("warehouse")
    filtered = pandas.DataFrame(ORDERS).query("order > 2")
    assert rows(premap.solve(warehouses, filtered).mapping) == BEST


@pytest.mark.parametrize("with_numbers", [False, True])
def test_a_column_of_lists_holds_baskets(library, with_numbers):
    baskets = [[item + ", large" for item in basket] for basket in BASKETS]
    columns = {"item": baskets} | ({"order": range(len(baskets))} if with_numbers else {})
    plan = premap.solve(WAREHOUSES, library.DataFrame(columns))
    assert rows(plan.mapping) == {(item + ", large", warehouse) for item, warehouse in BEST}


def test_numeric_ids_survive_a_missing_value(library):
    sku = {"tent": 17.0, "pegs": 18.0, "stove": 40.0, "gas": 41.0}
    orders = {"order": [*ORDERS["order"], 999], "sku": [*map(sku.get, ORDERS["item"]), float("nan")]}
    plan = premap.solve(WAREHOUSES, library.DataFrame(orders))
    assert rows(plan.mapping) == {(str(int(sku[item])), warehouse) for item, warehouse in BEST}
    assert plan.lookup(17) == ["Leeds"]


def test_timestamps_make_the_log_chronological(library):
    dates = [datetime(2026, 3, 1, 9, 30, tzinfo=UTC) + timedelta(hours=order) for order in ORDERS["order"]]
    plan = premap.solve(WAREHOUSES, library.DataFrame(ORDERS | {"date": dates}))
    assert any("chronological" in note for note in plan.notes)


def test_flags_are_keywords(solve):
    orders = {
        "a": [*ORDERS["order"], 999],
        "b": [*ORDERS["item"], "sledge"],
        "state": ["sent"] * len(ORDERS["item"]) + ["void"],
    }
    plan = solve(
        demand=orders,
        parts=2,
        balance=0.1,
        column={"order": "a", "item": "b"},
        skip={"state": ["void"]},
        constraints={"pinned": {"tent": ["P2"]}},
        drop_unknown=False,
    )
    assert rows(plan.mapping) == {("tent", "P2"), ("pegs", "P2"), ("stove", "P1"), ("gas", "P1")}


def test_every_flag_for_files_is_a_typed_keyword():
    usage = subprocess.run([COMMAND, "convert", "--help"], capture_output=True, check=True, text=True).stdout
    flags = {flag.replace("-", "_") for flag in re.findall(r"^ +--([a-z-]+)", usage, re.MULTILINE)}
    assert flags - set(premap.Settings.__annotations__) == {"demand"}


def test_what_is_no_input_is_refused(tmp_path):
    with pytest.raises(TypeError, match="problem must be a data frame"):
        premap.solve(7)
    with pytest.raises(ValueError, match="equally long"):
        premap.solve({"warehouse": ["Leeds"], "cost": []})
    with pytest.raises(ValueError, match="must have names"):
        premap.solve(WAREHOUSES, pandas.DataFrame(BASKETS))
    with pytest.raises(FileNotFoundError):
        premap.solve(tmp_path / "nothing.csv")
