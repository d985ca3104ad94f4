#!/usr/bin/env python3
"""Builds the Dockerfile, runs the image alone and under compose.yaml, and cuts a worker off from the database."""

import argparse
import json
import os
import random
import secrets
import subprocess
import time
import urllib.request
from collections.abc import Callable
from pathlib import Path
from typing import Any

import stand_ins
from stand_ins import run

ROOT = Path(__file__).resolve().parent.parent
NAME = f"premap-check-{os.getpid()}"
KEY = secrets.token_hex(16)
EXAMPLE = json.loads((ROOT / "examples/lab-panels.json").read_text()) | {"name": "default"}


class Api:
    """A client of the server in one container."""

    def __init__(self, container: str) -> None:
        until(f"{container[:20]} is healthy", lambda: inspect(container, ".State.Health.Status") == "healthy")
        self.url = "http://" + run("docker", "port", container, "8080")

    def __call__(self, path: str, body: object = None) -> Any:
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.url + path, data, {"Authorization": f"Bearer {KEY}"})
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=180) as reply:
            return json.load(reply)

    def published(self) -> str:
        """The job that answers lookups."""
        return str(self("/mapping", {"requests": []})["job"])


def until(what: str, holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + 180
    while not holds():
        expect(time.monotonic() < deadline, what, quietly=True)
        time.sleep(0.25)


def expect(holds: object, what: str, quietly: bool = False) -> None:
    if not holds:
        raise SystemExit(f"FAILED: {what}")
    if not quietly:
        print(f"ok: {what}", flush=True)


def inspect(container: str, field: str) -> str:
    return run("docker", "inspect", "--format", "{{" + field + "}}", container)


def has_logged(container: str, job: str, message: str) -> bool:
    log = subprocess.run(["docker", "logs", container], check=True, capture_output=True, text=True).stderr
    return any(job in line and message in line for line in log.splitlines())


def hard_job(seconds: float) -> dict[str, object]:
    """A set cover that is not proved optimal within its time limit."""
    rng = random.Random(1)
    members: list[list[int]] = [[] for _ in range(2000)]
    for element in range(6000):
        for chosen in rng.sample(members, 4):
            chosen.append(element)
    sets = [{"id": index, "cost": rng.randint(10, 12), "elements": held} for index, held in enumerate(members)]
    return {
        "problem": {"type": "set_cover", "sets": sets},
        "distribution": {"type": "independent", "probabilities": {}, "default": 0.7},
        "options": {"time_limit_s": seconds, "gap": 0, "threads": 1},
    }


def check_alone(image: str) -> None:
    keyless = subprocess.run(["docker", "run", "--rm", image], check=False, capture_output=True, timeout=120)
    expect(keyless.returncode == 2, "the image refuses to start without a key")
    options = ["--detach", f"--name={NAME}", f"--env=PREMAP_API_KEY={KEY}", "--publish=127.0.0.1::8080"]
    try:
        run("docker", "run", *options, f"--volume={NAME}:/data", image)
        job = Api(NAME)("/jobs?wait=120", EXAMPLE)
        expect(job["status"] == "succeeded", "it turns healthy and solves")
        expect(run("docker", "exec", NAME, "id", "-u") != "0", "it does not run as root")
        run("docker", "stop", NAME)
        expect(inspect(NAME, ".State.ExitCode") == "0", "it ends cleanly on SIGTERM")
        run("docker", "rm", NAME)
        run("docker", "run", *options, f"--volume={NAME}:/data", image)
        expect(Api(NAME).published() == job["id"], "a new container on the same volume serves the mapping")
    finally:
        run("docker", "rm", "--force", NAME)
        run("docker", "volume", "rm", "--force", NAME)


def check_compose(images: dict[str, str]) -> None:
    secret = {"PREMAP_API_KEY": KEY, "POSTGRES_PASSWORD": secrets.token_hex(16)}
    env = {**os.environ, **images, **secret, "API_1_PORT": "", "API_2_PORT": ""}
    has_plugin = subprocess.run(["docker", "compose", "version"], check=False, capture_output=True).returncode == 0
    program = ["docker", "compose"] if has_plugin else ["docker-compose"]

    def compose(*arguments: str) -> str:
        return run(*program, "--project-name", NAME, "--file", ROOT / "compose.yaml", *arguments, env=env)

    try:
        compose("up", "--detach", "--no-build")
        first, second = (Api(compose("ps", "--quiet", name)) for name in ("api-1", "api-2"))
        job = second(f"/jobs/{first('/jobs', EXAMPLE)['id']}?wait=120")
        expect(job["status"] == "succeeded", "a job submitted to one server is solved by a worker")
        expect(second.published() == job["id"], "the other server looks it up")
        workers = compose("ps", "--quiet", "worker").split()
        until("workers turn healthy", lambda: all(inspect(one, ".State.Health.Status") == "healthy" for one in workers))
        check_partition(first, second, workers)
    except BaseException:
        print(compose("logs", "--tail", "30"))
        raise
    finally:
        compose("down", "--volumes")


def check_partition(first: Api, second: Api, workers: list[str]) -> None:
    job, network = first("/jobs", hard_job(seconds=10))["id"], f"{NAME}_default"
    until("the job is under way", lambda: first(f"/jobs/{job}")["progress"])
    (cut_off,) = (worker for worker in workers if has_logged(worker, job, "started"))
    run("docker", "network", "disconnect", network, cut_off)
    ended = second(f"/jobs/{job}?wait=120")
    expect((ended["status"], ended["attempts"]) == ("succeeded", 2), "a worker that is cut off loses its job")
    mapping = second(f"/jobs/{job}/mapping")
    until("that worker has an answer of its own", lambda: has_logged(cut_off, job, "cannot store the outcome"))

    run("docker", "network", "connect", network, cut_off)
    until("it finds the job gone", lambda: has_logged(cut_off, job, "no longer this worker's"))
    is_unchanged = first(f"/jobs/{job}") == ended and first(f"/jobs/{job}/mapping") == mapping
    expect(is_unchanged, "back on the network, it cannot overwrite the result")
    run("docker", "stop", *(worker for worker in workers if worker != cut_off))
    expect(first("/jobs?wait=120", EXAMPLE)["status"] == "succeeded", "and it takes jobs again")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--official", action="store_true", help="pull the official base images instead of making any")
    parser.add_argument("--image", help="check this image instead of building one")
    options = parser.parse_args()
    images, bases = {"PREMAP_IMAGE": options.image or "premap:check"}, []
    if not options.official:
        stand_ins.make()
        images["POSTGRES_IMAGE"] = stand_ins.POSTGRES
        bases = [f"--build-arg=RUST_IMAGE={stand_ins.RUST}", f"--build-arg=RUNTIME_IMAGE={stand_ins.DEBIAN}"]
    if not options.image:
        subprocess.run(["docker", "build", "--tag", images["PREMAP_IMAGE"], *bases, ROOT], check=True)
    print(f"the image takes {int(inspect(images['PREMAP_IMAGE'], '.Size')) / 1e6:.0f} MB")
    check_alone(images["PREMAP_IMAGE"])
    check_compose(images)


if __name__ == "__main__":
    main()
