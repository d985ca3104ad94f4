"""Progress, Ctrl-C, and the solver's process."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import premap
import pytest
from premap._progress import watching
from shop import ORDERS, WAREHOUSES, endless

SCRIPT = """
import sys, premap
plan = premap.solve(sys.argv[1], progress=lambda state: state.cost and print("going", flush=True))
print(plan.stop_reason, len({request for request in plan.mapping["request"]}))
"""


@pytest.fixture
def script(tmp_path):
    """A user's script, in the middle of a long solve."""
    (tmp_path / "job.json").write_text(json.dumps(endless()))
    command = [sys.executable, "-c", SCRIPT, tmp_path / "job.json"]
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True, env=environment) as user:
        try:
            assert user.stdout.readline() == "going\n"
            yield user
        finally:
            user.kill()


def solvers(folder):
    def mentions(process):
        try:
            return f"python\0{folder}".encode() in (process / "cmdline").read_bytes()
        except OSError:
            return False

    return [process for process in Path("/proc").glob("[0-9]*") if mentions(process)]


def test_ctrl_c_returns_the_best_plan_so_far(script):
    # As a terminal does it, to the whole group.
    os.killpg(script.pid, signal.SIGINT)
    requests = {request for scenario in endless()["distribution"]["scenarios"] for request in scenario["requests"]}
    assert script.communicate()[0].splitlines()[-1] == f"stopped {len(requests)}"
    assert script.returncode == 0


def test_the_solver_ends_with_a_python_that_is_killed(script, tmp_path):
    assert solvers(tmp_path)
    script.kill()
    deadline = time.monotonic() + 30
    while solvers(tmp_path):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_an_error_in_the_callback_is_the_callers():
    with pytest.raises(ZeroDivisionError):
        premap.solve(endless(), progress=lambda _: 1 / 0)


def test_the_live_line_is_shown_only_where_it_is_wanted(capsys):
    premap.solve(WAREHOUSES, ORDERS)
    assert capsys.readouterr().err == ""
    premap.solve(WAREHOUSES, ORDERS, progress=True)
    assert " s  cost " in capsys.readouterr().err


def test_the_clock_of_the_live_line_goes_on_while_the_solver_is_silent(capsys):
    with watching(True) as show:
        show(premap.Progress("validation", 3.0, None, 100.0))
        drawn, deadline = "", time.monotonic() + 30
        while drawn.count("validation") < 3 and time.monotonic() < deadline:
            time.sleep(0.05)
            drawn += capsys.readouterr().err
    first, *_, last = (float(line.split()[0]) for line in drawn.split("\r") if "cost 3  validation" in line)
    assert first == 100 < last
