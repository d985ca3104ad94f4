"""The exception for all that premap refuses or fails at."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class Fault(NamedTuple):
    """One thing that is wrong with an input."""

    pointer: str
    """A JSON pointer into the job. It is empty for a table, whose line `detail` names."""
    detail: str

    def __str__(self) -> str:
        return f"{self.pointer}: {self.detail}" if self.pointer else self.detail


class Error(Exception):
    """A refusal or a failed job. Test `code`, which is the server's; `detail` is for people."""

    def __init__(self, code: str, detail: str, errors: Sequence[Fault] = (), status: int | None = None) -> None:
        super().__init__(code, detail, errors, status)
        self.code = code
        self.detail = detail
        self.errors = list(errors)
        self.status = status

    @property
    def pointers(self) -> list[str]:
        """Where in the job the faults are."""
        return [fault.pointer for fault in self.errors]

    def __str__(self) -> str:
        if len(self.errors) > 1:
            return "\n  ".join([f"{self.code}:", *map(str, self.errors)])
        return f"{self.code}: {self.detail}"


def error_of(body: Mapping[str, Any]) -> Error:
    faults = [Fault(fault["pointer"], fault["detail"]) for fault in body.get("errors", ())]
    return Error(body["code"], body["detail"], faults, body.get("status"))
