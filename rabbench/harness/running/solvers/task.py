"""A formulation on a backend, as a task for a worker."""

from dataclasses import dataclass, replace
from functools import cache, partial

from rabbench.beamforming.solving.solve import attempt
from rabbench.harness.results.record import NO_BACKEND, Pair
from rabbench.harness.running.labels import resolve
from rabbench.judge.attempt import Attempt
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.contracts.formulation import Exchange
from rabbench.model.problems.problem import Problem
from rabbench.model.problems.uncertainty import SET_NAMES
from rabbench.model.simulation.scene import Scene
from rabbench.plugins.choice import mismatch

# QICS compiles some of its kernels only from this size, which is so the most that a warm-up needs.
_WARM_UP_SENSORS = 10
_SMALL_WARM_UP_SENSORS = 6
# It runs on every backend, so a warm-up that fails with it is the backend's failure.
_PROBE = "qmi"


@dataclass(frozen=True)
class SolverTask:
    """One problem for a pair of labels, which name a formulation and a backend."""

    problem: Problem
    pair: Pair
    accuracy: Accuracy
    raw: bool

    @property
    def warm_up_size(self) -> int:
        """Small problems get a small warm-up, which is quicker."""
        is_small = self.problem.sensors <= _SMALL_WARM_UP_SENSORS
        return _SMALL_WARM_UP_SENSORS if is_small else _WARM_UP_SENSORS

    def run(self) -> Attempt:
        """Solve, and judge nothing."""
        return attempt(self.problem, *resolve(*self.pair), self.accuracy, raw=self.raw)

    def portable(self, result: Attempt) -> Attempt:
        """A formulation's `room` may be any function, so it is called now if the judge will ask."""
        return replace(result, exchanges=tuple(map(_settled, result.exchanges)))

    def warm_up(self) -> "SolverTask | None":
        """The same pair on a small problem, on the richest set that it takes."""
        contestants = resolve(*self.pair)
        for problem in (_warm_up_problem(self.warm_up_size, it) for it in reversed(SET_NAMES)):
            if not mismatch(*contestants, problem):
                # A raw covariance or a high accuracy can keep a sound solver going for long.
                return SolverTask(problem, self.pair, Accuracy.MEDIUM, raw=False)
        return None

    def probe(self) -> "SolverTask | None":
        """A task that tries the backend alone."""
        backend = self.pair[1]
        return None if backend == NO_BACKEND else replace(self, pair=(_PROBE, backend))


@cache
def _warm_up_problem(sensors: int, set_name: str) -> Problem:
    return Scene.narrowed(sensors).problem(set_name)


def _settled(exchange: Exchange) -> Exchange:
    if exchange.room and exchange.answer.claim.says_infeasible:
        return replace(exchange, room=partial(float, exchange.room()))
    return replace(exchange, room=None)
