"""What a plan holds and shows, and the errors in its place."""

import json
import pickle
import subprocess

import premap
import pytest
from shop import COMMAND, ORDERS, ROOT, STOCK, WAREHOUSES, rows


def test_the_figures_loads_and_moves(solve, library):
    plan = solve(library.DataFrame(WAREHOUSES), ORDERS, current=library.DataFrame(STOCK))
    assert rows(plan.moves) == {("pegs", "Derby", "Leeds"), ("stove", "Leeds", "Derby")}
    assert rows(plan.loads) == {("capacity", warehouse, 2, None, 2) for warehouse in ("Leeds", "Derby")}
    assert plan.moved == 2
    # Today every order is split.
    assert plan.estimate.current_mean == pytest.approx(9.5)
    assert plan.estimate.low < 4.5 < plan.estimate.high
    assert plan.saving == pytest.approx(1 - plan.estimate.mean / 9.5)


def test_a_new_copy_moves_from_nowhere(solve):
    warehouses = {"warehouse": ["Leeds", "Derby"], "cost": [4, 4], "capacity": [2, 2]}
    current = {"tent": ["Leeds"], "pegs": ["Leeds"], "stove": ["Derby"]}
    baskets = [["tent", "pegs"], ["stove", "pegs"]] * 100
    plan = solve(warehouses, baskets, current=current, max_copies=2, max_moves=1)
    assert rows(plan.moves) == {("pegs", None, "Derby")}


def test_tables_that_do_not_apply_are_empty(solve):
    plan = solve(ROOT / "examples/lab-panels.json")
    assert list(plan.loads.columns) == ["capacity", "resource", "load", "min", "max"]
    assert len(plan.loads) == len(plan.moves) == 0


def test_a_saved_plan_verifies(solve, tmp_path):
    job = ROOT / "examples/depots.json"
    plan = solve(job)
    plan.save(tmp_path / "answer.json")
    report = subprocess.run([COMMAND, "verify", job, tmp_path / "answer.json"], capture_output=True, check=True)
    assert json.loads(report.stdout)["expected_cost"] == pytest.approx(plan.expected_cost)


def test_moves_count_from_a_warm_start(solve):
    first = solve(WAREHOUSES, ORDERS)
    second = solve(WAREHOUSES | {"cost": [9, 5.5]}, ORDERS, warm_start=first)
    assert ("tent", "Leeds", "Derby") in rows(second.moves)


def test_a_notebook_shows_the_saving_and_ids_as_text():
    plan = premap.solve(WAREHOUSES | {"warehouse": ["<script>", "Derby"]}, ORDERS, current={"tent": ["Derby"]})
    page = plan._repr_html_()
    assert "&lt;script&gt;" in page and "<script>" not in page
    assert all(f".{table}</caption>" in page for table in ("loads", "moves", "mapping"))
    assert f"{plan.estimate.mean:.6g} on 60 unseen samples" in page and "unseen samples" in repr(plan)
    assert f"{plan.estimate.splits['mapping']['share']:.1%} of orders" in repr(plan)


def test_errors_carry_the_code_and_every_pointer(solve):
    sets = [{"id": "a", "cost": -1, "elements": ["x"]}, {"id": "b", "cost": "dear", "elements": ["x"]}]
    with pytest.raises(premap.Error) as caught:
        solve({"type": "set_cover", "sets": sets})
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.code, error.pointers) == ("invalid", ["/problem/sets/0/cost", "/problem/sets/1/cost"])
    assert "/problem/sets/1/cost" in str(error)


def test_each_kind_of_failure_has_its_code(solve):
    def failure(*files, **settings):
        with pytest.raises(premap.Error) as caught:
            solve(*files, **settings)
        return f"{caught.value}"

    assert "max_moves" in failure(WAREHOUSES, ORDERS, max_move=1)
    assert "room for 3" in failure(WAREHOUSES | {"capacity": [2, 1]}, ORDERS)
    assert failure(WAREHOUSES, ORDERS, time_limit=-1).startswith("invalid: /options/time_limit_s")
    # There is room in all, but no way to share it out.
    sizes = {"name": "volume", "sizes": {"tent": 2, "pegs": 2, "stove": 2, "gas": 0}, "max": 3}
    assert failure({"warehouse": ["a", "b"], "cost": [1, 1]}, ORDERS, constraints={"capacities": [sizes]}).startswith(
        "infeasible: "
    )
    with pytest.raises(premap.Error, match="unknown_request"):
        solve(WAREHOUSES, ORDERS).lookup("sledge")
