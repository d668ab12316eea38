"""A method on the observations of a cell, as a task for a worker. It holds none of the truth."""

import random
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rabbench.base.linalg import Complex
from rabbench.harness.results.record import NO_BACKEND, Pair
from rabbench.model.contracts.method import Observation
from rabbench.plugins.choice import choose_method
from rabbench.workers.messages import notify
from rabbench.workers.supervisor import Report


class Finished(NamedTuple):
    """One call of a method: its `weights` if it gave any, and its `error` if it raised one."""

    run: int
    weights: Complex | None
    error: str
    seconds: float
    cpu_seconds: float


class Ended(NamedTuple):
    """The task ran to its end. If the method does not suit, there is only that `objection`."""

    objection: str = ""


@dataclass(frozen=True)
class CellTask:
    """The method of this label on the `observations` of these `runs`, by the run's number.

    Each call is reported as it finishes, so a job that is cut short keeps what it had done. If the
    task is `screened`, one observation that does not suit the method stops it from starting.
    """

    observations: Mapping[int, Observation]
    runs: Sequence[int]
    label: str
    screened: bool = True
    warm_up_size = 1

    @property
    def pair(self) -> Pair:
        """A method has no backend."""
        return self.label, NO_BACKEND

    def run(self) -> Ended:
        """A run that fails costs no other. Only the method's own work is timed."""
        chosen = choose_method(self.label)
        method = chosen.plugin
        if self.screened:
            objections = map(method.unsuited, self.observations.values())
            if objection := next(filter(None, objections), None):
                return Ended(f"{method.name} does not suit: {objection}")
            method = replace(method, unsuited=lambda observation: None)
        for run in self.runs:
            # A method that uses the global generators then gives the same weights in any company.
            random.seed(run)
            np.random.seed(run)  # noqa: NPY002
            weights, failure = None, ""
            began, cpu_began = time.perf_counter(), time.process_time()
            try:
                weights = method.weights(self.observations[run], chosen.options)
            except MemoryError:
                raise
            except Exception as error:
                failure = f"{type(error).__name__}: {error}"
            seconds, cpu_seconds = time.perf_counter() - began, time.process_time() - cpu_began
            notify("finished", run, weights, failure, seconds, cpu_seconds)
        return Ended()

    def portable(self, result: Ended) -> Ended:
        """It is plain data already."""
        return result

    def warm_up(self) -> "CellTask":
        """The first run alone."""
        first = self.runs[:1]
        return replace(self, observations={it: self.observations[it] for it in first}, runs=first)

    def probe(self) -> None:
        """There is no backend to try."""


def finished_runs(report: Report) -> list[Finished]:
    """The calls that a `CellTask` got to the end of, in their order."""
    return [Finished(*notice.values) for notice in report.notices]
