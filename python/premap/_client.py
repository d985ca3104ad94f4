"""A client of a running server."""

import ipaddress
import json
import os
import time
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from http.client import HTTPException
from typing import Any, Unpack
from urllib.error import HTTPError
from urllib.parse import quote, urlencode, urlsplit
from urllib.request import HTTPRedirectHandler, ProxyHandler, Request, build_opener

from ._errors import Error, error_of
from ._form import Form, Input, Settings, form_of, to_json
from ._plan import Plan
from ._progress import Progress, Watcher, watching

DEFAULT_SERVER = "http://127.0.0.1:8080"
# The server holds each question about a job for this many seconds, unless the job ends sooner.
POLL_S = 1
# How long `wait` goes on asking a server that does not answer, as during a restart.
PATIENCE_S = 30
PASSING = (429, 502, 503, 504)


@dataclass(frozen=True)
class Job:
    """A job on a server, as it was when it was last asked about."""

    id: str
    name: str
    status: str
    progress: Progress | None = None
    _library: str | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class Route:
    """How some requests that arrive together are served."""

    mapping: dict[str, list[str]]
    resources: list[str]
    cost: float
    job: str


class Client:
    """Submits jobs to a server, waits for them, publishes their mappings and looks requests up.

    `server` defaults to `PREMAP_SERVER`, and `api_key` to `PREMAP_API_KEY` or else `PREMAP_READ_KEY`. A server that
    is silent for `timeout` seconds counts as unreachable. Refusals and failures raise `Error`.
    """

    def __init__(self, server: str | None = None, api_key: str | None = None, *, timeout: float = 600) -> None:
        server = server or os.environ.get("PREMAP_SERVER") or DEFAULT_SERVER
        self.server = (server if "://" in server else f"http://{server}").rstrip("/")
        address = urlsplit(self.server)
        if address.scheme not in ("http", "https") or not address.hostname:
            raise ValueError(f"the server's address must be like {DEFAULT_SERVER}, not {server!r}")
        self._key = api_key or os.environ.get("PREMAP_API_KEY") or os.environ.get("PREMAP_READ_KEY")
        self._timeout = timeout
        self._opener = build_opener(_NoRedirects, ProxyHandler({} if _is_loopback(address.hostname) else None))

    def __repr__(self) -> str:
        return f"Client({self.server!r})"

    def submit(
        self,
        problem: Input | None = None,
        demand: Input | None = None,
        *,
        name: str | None = None,
        publish: bool | None = None,
        priority: int | None = None,
        webhook: str | None = None,
        warm_start: Job | Plan | str | None = None,
        idempotency_key: str | None = None,
        **settings: Unpack[Settings],
    ) -> Job:
        """Queues a job, given as to `solve`. Once it succeeds it is published under `name`, unless told otherwise."""
        form = form_of(problem, demand, settings)
        given = {"name": name, "publish": publish, "priority": priority, "webhook": webhook}
        form.job.update({key: value for key, value in given.items() if value is not None})
        if warm_start is not None:
            form.job.setdefault("options", {})["warm_start"] = _id_of(warm_start)
        body, headers = _multipart(form)
        if idempotency_key is not None:
            headers["Idempotency-Key"] = idempotency_key
        return _job_of(json.loads(self._send("POST", "/jobs", body, headers)), form.library)

    def job(self, job: Job | str) -> Job:
        """Asks how a job stands."""
        return _job_of(self._call("GET", _path_of(job)), _library_of(job))

    def wait(self, job: Job | str, *, timeout: float | None = None, progress: Watcher | bool | None = None) -> Plan:
        """Waits for a job to end. Ctrl-C, and the `TimeoutError` after `timeout` seconds, leave it running."""
        path = _path_of(job)
        started = answered = time.monotonic()
        with watching(progress) as watcher:
            while True:
                try:
                    body = self._call("GET", f"{path}?wait={POLL_S}")
                except Error as error:
                    is_passing = error.code == "unreachable" or error.status in PASSING
                    if not is_passing or time.monotonic() - answered > PATIENCE_S:
                        raise
                    time.sleep(POLL_S)
                else:
                    answered = time.monotonic()
                    if body["status"] not in ("queued", "running"):
                        return self._plan(body, _library_of(job))
                    watcher(_job_of(body).progress or Progress(body["status"], None, None, answered - started))
                if timeout is not None and time.monotonic() - started > timeout:
                    raise TimeoutError(f"the job {_id_of(job)} has not ended after {timeout} s")

    def stop(self, job: Job | str) -> None:
        """Ends a job now, and keeps its best mapping."""
        self._send("POST", f"{_path_of(job)}/stop")

    def cancel(self, job: Job | str) -> None:
        """Ends a job now, and discards its work."""
        self._send("POST", f"{_path_of(job)}/cancel")

    def publish(self, job: Job | Plan | str, name: str | None = None) -> None:
        """Has a job that succeeded answer the lookups under `name`, or under its own name. An older job rolls back."""
        if name is None:
            name = self.job(_id_of(job)).name
        self._call("PUT", f"/mappings/{_escaped(name)}", {"job": _id_of(job)})

    def lookup(self, request: str | int, *, name: str | None = None, job: Job | Plan | str | None = None) -> list[str]:
        """The resources of one request, in the mapping published under `name`, or in that of `job`."""
        resources: list[str] = self._call("GET", f"/mapping/{_escaped(request)}{_query(name, job)}")["resources"]
        return resources

    def route(
        self, requests: Iterable[str | int], *, name: str | None = None, job: Job | Plan | str | None = None
    ) -> Route:
        """The resources and the cost of requests that arrive together. Among copies it picks the cheapest set."""
        if isinstance(requests, str):
            raise TypeError("route takes a list of requests; for one, use lookup")
        body = self._call("POST", f"/mapping{_query(name, job)}", {"requests": [str(one) for one in requests]})
        return Route(body["mapping"], body["resources"], body["cost"], body["job"])

    def _plan(self, job: dict[str, Any], library: str | None) -> Plan:
        if job["status"] != "succeeded":
            raise error_of(job["error"]) if job.get("error") else Error(job["status"], f"the job was {job['status']}")
        path = _path_of(job["id"])
        tables = {"mapping": self._call("GET", f"{path}/mapping")["mapping"]}
        tables["loads"] = self._call("GET", f"{path}/loads")["loads"]
        try:
            tables["moves"] = self._call("GET", f"{path}/moves")["moves"]
        except Error as error:
            if error.code != "no_current":
                raise
            tables["moves"] = []
        return Plan(job | tables, lambda: self._send("GET", f"{path}/answer"), library)

    def _call(self, method: str, path: str, body: object = None) -> Any:
        content = None if body is None else to_json(body)
        answer = self._send(method, path, content, {"Content-Type": "application/json"})
        try:
            return json.loads(answer)
        except ValueError:
            raise Error("bad_answer", f"{self.server} did not answer in JSON; is it a premap server?") from None

    def _send(self, method: str, path: str, body: bytes | None = None, headers: Mapping[str, str] = {}) -> bytes:
        key = {"Authorization": f"Bearer {self._key}"} if self._key else {}
        request = Request(self.server + path, body, {**headers, **key}, method=method)
        try:
            with self._opener.open(request, timeout=self._timeout) as response:
                content: bytes = response.read()
                return content
        except HTTPError as refusal:
            with refusal:
                try:
                    error = error_of(json.load(refusal))
                except (ValueError, LookupError, TypeError, AttributeError, OSError, HTTPException):
                    error = Error("bad_answer", f"{self.server} answered {refusal.code}", status=refusal.code)
            raise error from None
        except (OSError, HTTPException) as cause:
            raise Error("unreachable", f"no answer from {self.server}: {cause}") from cause


class _NoRedirects(HTTPRedirectHandler):
    """urllib would take the key along to wherever a redirect points."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _escaped(text: str | int) -> str:
    return quote(str(text), safe="")


def _id_of(job: Job | Plan | str) -> str:
    known = job.id if isinstance(job, Job) else job.job if isinstance(job, Plan) else job
    if known is None:
        raise ValueError("this plan was solved locally, so the server does not have it; submit its job")
    return known


def _path_of(job: Job | str) -> str:
    return f"/jobs/{_escaped(_id_of(job))}"


def _library_of(job: Job | str) -> str | None:
    return job._library if isinstance(job, Job) else None


def _query(name: str | None, job: Job | Plan | str | None) -> str:
    given = {"name": name, "job": None if job is None else _id_of(job)}
    query = urlencode({key: value for key, value in given.items() if value is not None})
    return query and f"?{query}"


def _job_of(body: Mapping[str, Any], library: str | None = None) -> Job:
    state = body.get("progress")
    progress = Progress(*(state.get(key) for key in Progress._fields)) if state else None
    return Job(body["id"], body["name"], body["status"], progress, library)


def _multipart(form: Form) -> tuple[bytes, dict[str, str]]:
    boundary = uuid.uuid4().hex
    parts = [
        (f'name="{key}"; filename="{quote(file.name, safe=" ")}"', file.content) for key, file in form.files.items()
    ]
    parts += [(f'name="{quote(key)}"', text.encode()) for key, text in form.settings]
    if form.job:
        parts.append(('name="job"', to_json(form.job)))
    pieces = []
    for label, content in parts:
        pieces += [f"--{boundary}\r\nContent-Disposition: form-data; {label}\r\n\r\n".encode(), content, b"\r\n"]
    body = b"".join([*pieces, f"--{boundary}--\r\n".encode()])
    return body, {"Content-Type": f"multipart/form-data; boundary={boundary}"}
