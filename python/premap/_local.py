"""`solve`, which runs the `premap` command of this package. `src/cli/python.rs` is the other side."""

import json
import os
import signal
import subprocess
from collections.abc import Sequence
from importlib.metadata import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Unpack

from ._errors import Error, error_of
from ._form import Input, Settings, form_of, to_json
from ._plan import Plan
from ._progress import Progress, Watcher, watching

# How the command ends when it is interrupted before it has begun to solve.
INTERRUPTED = (-signal.SIGINT, 128 + signal.SIGINT)


def solve(
    problem: Input | None = None,
    demand: Input | None = None,
    *,
    warm_start: Plan | str | os.PathLike[str] | None = None,
    allow_hosts: Sequence[str] = (),
    progress: Watcher | bool | None = None,
    **settings: Unpack[Settings],
) -> Plan:
    """Solves a job on this machine.

    `problem` and `demand` are each a pandas or polars frame, a path or a dict; `demand` may also be a list of
    baskets. `warm_start` is an earlier plan, or a file that one was saved to. `allow_hosts` lists the hosts that
    a sampler may be on. `progress` turns the live line on or off, or is a function to call in its place.

    Ctrl-C returns the best plan so far, and a second Ctrl-C gives up. Refusals and failures raise `Error`.
    """
    form = form_of(problem, demand, settings)
    with TemporaryDirectory(prefix="premap-") as name, watching(progress) as watcher:
        folder = Path(name)
        for part, file in form.files.items():
            (folder / part).write_bytes(file.content)
        if isinstance(warm_start, Plan):
            warm_start.save(folder / "warm_start")
        elif warm_start is not None:
            (folder / "warm_start").write_bytes(Path(warm_start).read_bytes())
        call = {
            "names": {part: file.name for part, file in form.files.items()},
            "settings": form.settings,
            "job": form.job or None,
            "allow_hosts": [allow_hosts] if isinstance(allow_hosts, str) else allow_hosts,
        }
        (folder / "call").write_bytes(to_json(call))
        _run(folder, watcher)
        outcome = json.loads((folder / "outcome").read_bytes())
        if "error" in outcome:
            raise error_of(outcome["error"])
        answer = (folder / "answer").read_bytes()
    return Plan(outcome, lambda: answer, form.library)


def _command() -> str:
    """The one that was installed with this package, whatever the path holds."""
    for file in files("premap") or ():
        if file.name == "premap" and file.parent.name == "bin":
            # `pip install --target` moves the command, and leaves the record as it was.
            places = (Path(str(file.locate())), Path(__file__).parents[1] / "bin" / "premap")
            if found := next((place for place in places if place.is_file()), None):
                return str(found)
    raise FileNotFoundError("the premap command of this package is missing; install the package again")


def _run(folder: Path, watcher: Watcher) -> None:
    # In a session of its own the solver gets no Ctrl-C from the terminal, only the one that is passed on. It ends
    # when its input closes, so it never outlives this process.
    with subprocess.Popen(
        [_command(), "python", folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        start_new_session=True,
        encoding="utf-8",
        errors="replace",
    ) as child:
        messages: list[str] = []
        try:
            try:
                _follow(child, watcher, messages)
            except KeyboardInterrupt:
                child.send_signal(signal.SIGINT)
                _follow(child, watcher, messages)
                if child.returncode in INTERRUPTED:
                    raise
        finally:
            child.kill()
    if child.returncode != 0:
        raise Error("solver_crashed", f"the solver ended with status {child.returncode}\n{''.join(messages)}".strip())


def _follow(child: subprocess.Popen[str], watcher: Watcher, messages: list[str]) -> None:
    for line in child.stderr or ():
        if line.startswith('{"phase"'):
            watcher(Progress(**json.loads(line)))
        else:
            messages.append(line)
    child.wait()
