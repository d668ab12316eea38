"""What a worker and its supervisor say to each other.

A `Request` is answered by `Started`, by `Stopped` when the clock stops, and then by the task's
result or a `Fault`. All that the solver prints goes down another pipe, with `MARK` after each job.
"""

import pickle
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import IO, Any, Protocol

import cloudpickle

from rabbench.judge.assessment import Verdict
from rabbench.plugins.extras import Extras, current_extras

MARK = b"\0rabbench\0\n"
# In a worker, the pipe that leads to its supervisor.
TO_SUPERVISOR: ContextVar[IO[bytes]] = ContextVar("to_supervisor")


class Task(Protocol):
    """Work that can be pickled and sent to a worker."""

    def run(self) -> Any:
        """Do the work. The clock and the limits apply to this call alone."""

    def portable(self, result: Any) -> Any:
        """The result of `run`, in a form that can be pickled and sent back."""


@dataclass(frozen=True)
class Request:
    """A job or a warm-up. The worker reports its versions of the named `packages`.

    The task can choose the `extras` by name. They are those in use where the request is made.

    A request that is `apart` is served by a copy of the worker, which ends after its first job.
    So what a warm-up or a job remembers reaches no later job.
    """

    task: Task
    packages: tuple[str, ...] = ()
    warm_up: bool = False
    apart: bool = False
    extras: Extras = field(default_factory=current_extras)


@dataclass(frozen=True)
class Started:
    """The limits apply from here. `packages` has the versions that the worker sees."""

    packages: dict[str, str]


@dataclass(frozen=True)
class Notice:
    """What a running task tells its supervisor, which so has it however the task ends."""

    name: str
    values: tuple[Any, ...]


@dataclass(frozen=True)
class Stopped:
    """The job's length, its peak resident bytes, and how many more it left than it found.

    `helper_seconds` is the CPU time of the processes that it started. A worker is `spent` if it
    had to serve a request itself that was to be apart.
    """

    seconds: float
    peak_memory: int
    growth: int
    helper_seconds: float
    spent: bool = False


@dataclass(frozen=True)
class Fault:
    """Why a job has no answer. After a `fatal` one, the worker cannot be trusted with another."""

    verdict: Verdict
    reason: str
    fatal: bool = True


def notify(name: str, *values: Any) -> None:
    """From a running task, send a `Notice`."""
    send(TO_SUPERVISOR.get(), encode(Notice(name, values)))


def encode(message: object) -> bytes:
    """Protocol 5 keeps read-only arrays read-only."""
    return cloudpickle.dumps(message, protocol=5)


def send(stream: IO[bytes], data: bytes) -> None:
    """Write an encoded message, after its length."""
    stream.write(len(data).to_bytes(8))
    stream.write(data)
    stream.flush()


def receive(stream: IO[bytes]) -> Any:
    """The next message. Raises EOFError if the other side has gone."""
    size = int.from_bytes(stream.read(8))
    data = stream.read(size)
    if not size or len(data) < size:
        raise EOFError
    return pickle.loads(data)
