"""Runs a process, and measures its wall time and peak memory."""

import json
import os
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = dict[str, Any]


@dataclass
class Run:
    seconds: float
    megabytes: float
    answer: Json | None
    progress: list[Json]

    def first(self, field: str, reached: float) -> float | None:
        """When the cost fell, or the bound rose, to `reached`."""
        sign = 1 if field == "bound" else -1
        return next((line["seconds"] for line in self.progress if sign * line[field] >= sign * reached), None)


def run(command: list[str], patience: float) -> Run:
    """The answer is None if the process failed, or had to be ended after `patience` seconds."""
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err, tempfile.NamedTemporaryFile() as peak:
        # A child of this interpreter would inherit its peak memory; a child of `time` starts clean.
        timed = ["/usr/bin/time", "--format=%M", f"--output={peak.name}", *command]
        began = time.perf_counter()
        process = subprocess.Popen(timed, stdout=out, stderr=err, start_new_session=True)
        watchdog = threading.Timer(patience, os.killpg, (process.pid, 9))
        watchdog.start()
        failed = process.wait()
        seconds = time.perf_counter() - began
        watchdog.cancel()
        out.seek(0)
        err.seek(0)
        if failed:
            return Run(seconds, 0.0, None, [])
        lines = [json.loads(line) for line in err if line.startswith(b"{")]
        return Run(seconds, int(peak.read().split()[-1]) / 1024, json.load(out), lines)


def solve(premap: str, job: Path, seconds: float, *flags: str) -> Run:
    command = [premap, "solve", str(job), "--time-limit", str(seconds), "--progress", "json", *flags]
    outcome = run(command, 3 * seconds + 20)
    if outcome.answer is None:
        raise SystemExit(f"premap failed on {job}")
    return outcome
