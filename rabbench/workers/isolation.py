"""Runs one call in a worker of its own, with no limits.

A solver may print from C++, be deaf to Ctrl-C, or end the whole process with exit status 0.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from rabbench.base.errors import InputError
from rabbench.workers.messages import (
    Fault,
    Notice,
    Request,
    Started,
    Stopped,
    notify,
)
from rabbench.workers.process import WorkerProcess
from rabbench.workers.supervisor import poll

_Result = TypeVar("_Result")


class ProcessEndedError(Exception):
    """The worker ended, or failed, before its work returned."""


@dataclass(frozen=True)
class _Call:
    work: Callable[..., Any]
    listeners: tuple[str, ...]

    def run(self) -> tuple[Any, InputError | None]:
        sys.stdout = sys.stderr
        try:
            return self.work(**{name: partial(notify, name) for name in self.listeners}), None
        except InputError as error:
            return None, error

    def portable(self, result: Any) -> Any:
        return result


def isolated(work: Callable[..., _Result], **listeners: Callable[..., None]) -> _Result:
    """The result of `work(**listeners)`, whose output goes to standard error.

    `work` must be picklable. The listeners are called in this process, and `InputError` is raised
    in it.
    """
    worker = WorkerProcess(threads=None, echo=True)
    try:
        worker.send(Request(_Call(work, tuple(listeners))))
        while isinstance(reply := poll(worker, thaw=True), Started | Stopped | Notice | None):
            if isinstance(reply, Notice):
                listeners[reply.name](*reply.values)
        status = worker.exit_code
    finally:
        worker.kill()
        worker.wait_for_output()
    if isinstance(reply, Fault):
        ended = f"The solver's process ended with status {status}."
        raise ProcessEndedError(reply.reason if status is None else ended)
    result, error = reply
    if error:
        raise error
    return result
