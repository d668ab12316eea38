"""A method on the observations of a cell, as a task for a worker. It holds none of the truth."""

import random
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rabbench.base.linalg import Complex
from rabbench.harness.results.record import NO_BACKEND, Pair
from rabbench.model.contracts.method import Observation
from rabbench.plugins.choice import choose_method


@dataclass
class Weighted:
    """The `weights` of the runs that gave any, and the first `error` of those that raised one.

    If the method does not suit, there is only that `objection`.
    """

    weights: dict[int, Complex] = field(default_factory=dict)
    error: str = ""
    objection: str = ""
    seconds: float = 0.0
    cpu_seconds: float = 0.0


@dataclass(frozen=True)
class CellTask:
    """Every observation for the method of this label."""

    observations: Sequence[Observation]
    label: str
    warm_up_size = 1

    @property
    def pair(self) -> Pair:
        """A method has no backend."""
        return self.label, NO_BACKEND

    def run(self) -> Weighted:
        """A run that fails costs no other. Only the method's own work is timed."""
        chosen = choose_method(self.label)
        if objection := next(filter(None, map(chosen.plugin.unsuited, self.observations)), None):
            return Weighted(objection=f"{chosen.plugin.name} does not suit: {objection}")
        method, found = replace(chosen.plugin, unsuited=lambda observation: None), Weighted()
        for run, observation in enumerate(self.observations):
            # A method that uses the global generators then gives the same weights in any company.
            random.seed(run)
            np.random.seed(run)  # noqa: NPY002
            began, cpu_began = time.perf_counter(), time.process_time()
            try:
                if (weights := method.weights(observation, chosen.options)) is not None:
                    found.weights[run] = weights
            except MemoryError:
                raise
            except Exception as error:
                found.error = found.error or f"{type(error).__name__}: {error}"
            found.seconds += time.perf_counter() - began
            found.cpu_seconds += time.process_time() - cpu_began
        return found

    def portable(self, result: Weighted) -> Weighted:
        """It is plain data already."""
        return result

    def warm_up(self) -> "CellTask":
        """The first run alone."""
        return replace(self, observations=self.observations[:1])

    def probe(self) -> None:
        """There is no backend to try."""
