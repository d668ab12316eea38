"""Warmed workers, one for each backend, of which one works at a time.

Sharing a worker would charge each backend for the others' imports in memory, and make them all warm
up again after one's crash.
"""

import os
import threading
from collections import Counter
from collections.abc import Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, field
from typing import Protocol

from rabbench.base.labels import Label
from rabbench.harness.results.manifest import Conditions
from rabbench.harness.results.record import Pair
from rabbench.harness.running.machine import SpeedCheck
from rabbench.judge.assessment import Verdict
from rabbench.workers.messages import Request, Task
from rabbench.workers.process import WorkerProcess
from rabbench.workers.supervisor import Limits, Report, supervise

# A warm-up has the job's limits or these, whichever are larger.
WARM_UP_LIMITS = Limits(seconds=20.0, memory=2**30)
# A formulation whose warm-up hangs on this many backends is taken to hang on all.
_MOST_HANGS = 2
# A worker is replaced once its jobs have left this much behind, or a tenth of the memory limit.
_LEFTOVER_BYTES = 64 * 2**20
# A worker that is lost through no fault of a job gets this many tries.
_TRIES = 3
_MOST_STARTING = 8


class ContestantTask(Task, Protocol):
    """A task that can be rehearsed, so that imports and compilation are not timed."""

    @property
    def pair(self) -> Pair:
        """Who does it."""

    @property
    def warm_up_size(self) -> int:
        """A warm-up serves every task for which this is no larger."""

    def warm_up(self) -> "ContestantTask | None":
        """A short task for the same contestant, if there is one."""

    def probe(self) -> "ContestantTask | None":
        """A task whose warm-up can only fail through the backend, if there is a backend."""


class Closed(Exception):
    """The workers were closed while a job was in hand."""


@dataclass
class _Worker:
    process: WorkerProcess
    # The size at which each pair has been warmed up.
    warmed: Counter[Pair] = field(default_factory=Counter)
    leftover: int = 0

    def is_warm(self, task: ContestantTask) -> bool:
        return self.warmed[task.pair] >= task.warm_up_size


class WarmWorkers:
    """`run` is for one thread at a time, and `close` for any."""

    def __init__(self, conditions: Conditions) -> None:
        self.conditions = conditions
        self.speed_check = SpeedCheck()
        self._limits = Limits(conditions.time_limit, conditions.memory_limit)
        self._workers: dict[tuple[str, bool], _Worker] = {}
        # Labels and pairs whose warm-up failed, and is not waited for again.
        self._given_up: set[str | Pair] = set()
        self._hangs: Counter[str] = Counter()
        self._lock = threading.Lock()
        self._closed = False

    def run(
        self, task: ContestantTask, packages: Collection[str] = (), *, apart: bool = False
    ) -> Report:
        """One job, under the limits, after whatever warm-up it still needs.

        With `apart`, both are done in a process that has run nothing before, and ends with the job.
        """
        request, pair = Request(task, tuple(packages), apart=apart), task.pair
        for _ in range(_TRIES):
            self._warm_up(task, apart)
            worker = self._worker(pair, apart)
            report = supervise(worker.process, request, self._limits)
            # Closing kills the worker, which is no crash of the solver's.
            if self._closed:
                raise Closed
            if report.started:
                break
        report.cold = not worker.is_warm(task)
        if apart:
            worker.warmed.clear()
        else:
            worker.leftover += report.growth
        if report.spent or worker.leftover > min(_LEFTOVER_BYTES, self._limits.memory // 10):
            worker.process.kill()
        return report

    def start_together(self, tasks: Iterable[ContestantTask]) -> None:
        """Before the first job, start these tasks' workers on all the cores, and wait for them.

        Nothing is being timed yet, and importing the solvers is a third of a short run.
        """
        if self._workers:
            return
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_STARTING)) as pool:
            starts = [pool.submit(copy_context().run, self._try_backend, it) for it in tasks]
        for start in starts:
            start.result()

    def close(self) -> None:
        """End every worker, and start no other."""
        with self._lock:
            self._closed = True
            for worker in self._workers.values():
                worker.process.kill()

    def _worker(self, pair: Pair, apart: bool) -> _Worker:
        key = Label.name_in(pair[1]), apart
        with self._lock:
            if self._closed:
                raise Closed
            worker = self._workers.get(key)
            if worker is None or not worker.process.is_guarded:
                if worker:
                    worker.process.kill()
                worker = self._workers[key] = _Worker(WorkerProcess(self.conditions.threads))
            return worker

    def _warm_up(self, task: ContestantTask, apart: bool) -> None:
        approach, _ = pair = task.pair
        self._try_backend(task, apart)
        if failure := self._warm_up_failure(task, apart):
            self._hangs[approach] += failure is Verdict.TIMEOUT
            self._given_up.add(approach if self._hangs[approach] >= _MOST_HANGS else pair)
            self._warm_up(task, apart)

    def _try_backend(self, task: ContestantTask, apart: bool = False) -> None:
        if (probe := task.probe()) and self._warm_up_failure(probe, apart):
            self._given_up.add(task.pair[1])

    def _warm_up_failure(self, task: ContestantTask, apart: bool) -> Verdict | None:
        """Warm a pair up if it needs that. A crash is retried, as it may have come from outside."""
        pair = task.pair
        if any(it in self._given_up for it in (pair, *pair)):
            return None
        if self._worker(pair, apart).is_warm(task) or (rehearsal := task.warm_up()) is None:
            return None
        request = Request(rehearsal, warm_up=True, apart=apart)
        limits = Limits(
            max(self._limits.seconds, WARM_UP_LIMITS.seconds),
            max(self._limits.memory, WARM_UP_LIMITS.memory),
        )
        for _ in range(_TRIES):
            worker = self._worker(pair, apart)
            report = supervise(worker.process, request, limits)
            if not report.fatal:
                worker.warmed[pair] = task.warm_up_size
                return None
            if report.result.verdict is not Verdict.CRASHED:
                break
        return report.result.verdict
