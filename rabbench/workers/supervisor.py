"""One request on one worker, held to its limits from outside."""

import re
import signal
import time
from dataclasses import dataclass, field
from queue import Empty
from typing import Any

from rabbench.base.text import format_size
from rabbench.judge.assessment import Verdict
from rabbench.workers.messages import Fault, Notice, Request, Started, Stopped
from rabbench.workers.process import WorkerProcess

_SAMPLE_SECONDS = 0.01
_FIND_HELPERS_SECONDS = 0.1
# For starting up and for passing data, which no user's limit covers.
_PATIENCE_SECONDS = 120.0
# How Rust, C++ and OpenBLAS say that they were refused memory, before they abort.
_REFUSED_MEMORY = re.compile(r"memory allocation .*failed|std::bad_alloc", re.IGNORECASE)


@dataclass(frozen=True)
class Limits:
    """Wall-clock seconds, and resident bytes."""

    seconds: float
    memory: int


@dataclass
class Report:
    """How a request went. `result` is the task's, or a `Fault`."""

    result: Any = None
    # False if the worker was lost before the solver was called, which is no fault of the solver.
    started: bool = False
    # True if the worker had not been warmed up for this formulation and backend.
    cold: bool = False
    packages: dict[str, str] = field(default_factory=dict)
    seconds: float | None = None
    peak_memory: int = 0
    growth: int = 0
    helper_seconds: float = 0.0
    output: str = ""
    notices: list[Notice] = field(default_factory=list)
    spent: bool = False

    @property
    def fatal(self) -> bool:
        """Whether it cost the worker."""
        return isinstance(self.result, Fault) and self.result.fatal


def supervise(worker: WorkerProcess, request: Request, limits: Limits) -> Report:
    """Run a request to its end. After a fatal fault the worker is dead."""
    report = Report()
    worker.send(request)
    reply = _await(worker)
    if isinstance(reply, Started):
        report.started, report.packages = True, reply.packages
        worker.output()  # What was printed before the job is not the job's.
        reply = _watch(worker, limits, report, thaw=not request.warm_up)
    if isinstance(reply, Stopped):
        report.seconds, report.growth = reply.seconds, reply.growth
        report.helper_seconds, report.spent = reply.helper_seconds, reply.spent
        report.peak_memory = max(report.peak_memory, reply.peak_memory)
        reply = _await(worker)
        reply = _breach(report, limits, fatal=isinstance(reply, Fault) and reply.fatal) or reply
    report.result = reply
    if report.fatal:
        worker.kill()
    report.output = worker.output()
    if report.fatal and reply.verdict is Verdict.CRASHED and _REFUSED_MEMORY.search(report.output):
        report.result = Fault(Verdict.OUT_OF_MEMORY, "The solver was refused memory, and aborted.")
    return report


def _watch(worker: WorkerProcess, limits: Limits, report: Report, *, thaw: bool) -> Any:
    """The reply that ends a running job. With `thaw`, a frozen worker is given its time."""
    began = searched = sampled = time.monotonic()
    while True:
        # Read before the wait, so that a pause of this process is not charged to a finished job.
        report.seconds = time.monotonic() - began
        if isinstance(reply := poll(worker, thaw=thaw), Notice):
            report.notices.append(reply)
            if time.monotonic() - sampled < _SAMPLE_SECONDS:
                continue
        elif reply:
            return reply
        sampled = time.monotonic()
        if time.monotonic() - searched > _FIND_HELPERS_SECONDS:
            worker.find_helpers()
            searched = time.monotonic()
        report.peak_memory = max(report.peak_memory, worker.resident())
        if fault := _breach(report, limits, fatal=True):
            return fault


def _await(worker: WorkerProcess) -> Any:
    """The next reply, while no job's clock runs."""
    for _ in range(round(_PATIENCE_SECONDS / _SAMPLE_SECONDS)):
        if reply := poll(worker, thaw=False):
            return reply
    return Fault(Verdict.CRASHED, f"The worker gave no answer in {_PATIENCE_SECONDS:g} s.")


def poll(worker: WorkerProcess, *, thaw: bool) -> Any:
    """A reply, the fault that there will be none, or None for now."""
    # A helper may hold the pipe open after the worker's end, so the pipe alone cannot tell.
    ended = worker.exit_code is not None
    try:
        return worker.replies.get(timeout=_SAMPLE_SECONDS) or _crash(worker)
    except Empty:
        if ended:
            return _crash(worker)
    if not thaw and worker.is_frozen:
        return Fault(Verdict.CRASHED, "The worker was stopped by a signal.")
    return None


def _breach(report: Report, limits: Limits, *, fatal: bool) -> Fault | None:
    if report.peak_memory > limits.memory:
        held, limit = f"{report.peak_memory / 2**20:.0f}M", format_size(limits.memory)
        return Fault(
            Verdict.OUT_OF_MEMORY, f"The worker held {held}, over the limit of {limit}.", fatal
        )
    if report.seconds is not None and report.seconds > limits.seconds:
        return Fault(Verdict.TIMEOUT, f"No answer within the limit of {limits.seconds:g} s.", fatal)
    return None


def _crash(worker: WorkerProcess) -> Fault:
    # The pipes close a moment before the exit code can be read.
    deadline = time.monotonic() + 1
    while (code := worker.exit_code) is None and time.monotonic() < deadline:
        time.sleep(_SAMPLE_SECONDS)
    if code is None:
        return Fault(Verdict.CRASHED, "The solver closed its worker's pipes.")
    if code >= 0:
        return Fault(Verdict.CRASHED, f"The worker exited with code {code}.")
    names = {number.value: number.name for number in signal.Signals}
    return Fault(Verdict.CRASHED, f"The worker was ended by signal {names.get(-code, -code)}.")
