"""A formulation on a backend, as a task for a worker."""

import traceback
from contextlib import nullcontext
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

from rabbench.beamforming.solving.solve import attempt
from rabbench.harness.results.record import NO_BACKEND, Pair
from rabbench.harness.running.labels import backend_named, resolve
from rabbench.harness.running.solvers.blas import Blas, blas_of, watching_libraries
from rabbench.judge.attempt import Attempt
from rabbench.model.conic.flaws import flaw_of
from rabbench.model.conic.program import Claim
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.contracts.backend import Answer, Backend, Program, Settings
from rabbench.model.contracts.formulation import Exchange, Formulation, Outcome, Solver
from rabbench.model.problems.problem import Problem
from rabbench.model.problems.uncertainty import SET_NAMES
from rabbench.model.simulation.scene import Scene
from rabbench.plugins.choice import Contestant, job_objection

# QICS compiles some of its kernels only from this size, which is so the most that a warm-up needs.
_WARM_UP_SENSORS = 10
_SMALL_WARM_UP_SENSORS = 6
# It runs on every backend, so a warm-up that fails with it is the backend's failure.
_PROBE = "qmi"


class Breakdown(Outcome):
    """Stands for the outcome of a formulation that raised an error. The message says which."""


class Finished(NamedTuple):
    """What a worker sends back."""

    attempt: Attempt
    blas: Blas


@dataclass(frozen=True)
class SolverTask:
    """One problem for a pair of labels, which name a formulation and a backend.

    With `sends_copies` the backend cannot alter the formulation's programs. That takes time.
    """

    problem: Problem
    pair: Pair
    accuracy: Accuracy
    raw: bool
    is_warm_up: bool = False
    sends_copies: bool = False

    @property
    def warm_up_size(self) -> int:
        """Small problems get a small warm-up, which is quicker."""
        is_small = self.problem.sensors <= _SMALL_WARM_UP_SENSORS
        return _SMALL_WARM_UP_SENSORS if is_small else _WARM_UP_SENSORS

    def run(self) -> Attempt:
        """Solve, and judge nothing."""
        formulation, backend = self.contestants()
        if backend:
            formulation, backend = _with_faults_apart(formulation, backend, self.sends_copies)
        with watching_libraries() if self.is_warm_up else nullcontext():
            return attempt(self.problem, formulation, backend, self.accuracy, raw=self.raw)

    def contestants(self) -> tuple[Contestant[Formulation], Contestant[Backend] | None]:
        """Those that the labels name."""
        return resolve(*self.pair)

    def portable(self, result: Attempt) -> Finished:
        """A formulation's `room` may be any function, so it is called now if the judge will ask."""
        settled = replace(result, exchanges=tuple(map(_settled, result.exchanges)))
        return Finished(settled, blas_of(backend_named(self.pair[1])))

    def warm_up(self) -> "SolverTask | None":
        """The same pair on a small problem, on the richest set that it takes."""
        contestants = resolve(*self.pair)
        for problem in (_warm_up_problem(self.warm_up_size, it) for it in reversed(SET_NAMES)):
            if not job_objection(*contestants, problem):
                # A raw covariance or a high accuracy can keep a healthy solver going for long.
                return SolverTask(problem, self.pair, Accuracy.MEDIUM, raw=False, is_warm_up=True)
        return None

    def probe(self) -> "SolverTask | None":
        """A task that tries the backend alone."""
        backend = self.pair[1]
        return None if backend == NO_BACKEND else replace(self, pair=(_PROBE, backend))


def _with_faults_apart(
    formulation: Contestant[Formulation], backend: Contestant[Backend], sends_copies: bool
) -> tuple[Contestant[Formulation], Contestant[Backend]]:
    """The same two, but only the backend's errors are raised. The formulation's are an outcome."""
    unanswered: list[Program] = []

    def solve(program: Program, settings: Settings) -> Answer:
        unanswered.append(program)
        answer = backend.plugin.solve(deepcopy(program) if sends_copies else program, settings)
        if isinstance(answer, Answer):
            unanswered.pop()
        return answer

    def run(problem: Problem, solver: Solver) -> Outcome:
        try:
            if isinstance(outcome := formulation.plugin.run(problem, solver), Outcome):
                return outcome
            raise TypeError(f"{formulation.plugin.name}'s run must return an Outcome")
        except Exception as error:
            flaw = flaw_of(unanswered[-1]) if unanswered else None
            if isinstance(error, MemoryError) or (unanswered and not flaw):
                raise
            traceback.print_exc(limit=-3, chain=False)
            cause = flaw or traceback.format_exception_only(error)[-1].strip()
            return Breakdown(Claim.FAILED, message=cause)

    return (
        replace(formulation, plugin=replace(formulation.plugin, run=run)),
        replace(backend, plugin=replace(backend.plugin, solve=solve)),
    )


@cache
def _warm_up_problem(sensors: int, set_name: str) -> Problem:
    return Scene.narrowed(sensors).problem(set_name)


def _settled(exchange: Exchange) -> Exchange:
    if exchange.room and exchange.answer.claim.says_infeasible:
        return replace(exchange, room=partial(float, exchange.room()))
    return replace(exchange, room=None)
