"""One problem, with the solutions that several properties share."""

import hashlib
import math
from functools import cached_property

import numpy as np

from rabbench.base.linalg import Complex, squared_norm
from rabbench.beamforming.solving.solve import attempt
from rabbench.judge.attempt import Attempt
from rabbench.judge.known import KnownValues
from rabbench.model.conic.program import ConicAnswer, ConicProgram
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.problems.problem import Problem
from rabbench.model.problems.problem_file import problem_arrays
from rabbench.plugins.choice import choose_formulation
from rabbench.properties.findings import ROUNDING
from rabbench.properties.programs import gain_program
from rabbench.properties.reference import REFERENCE, solve_conic
from rabbench.properties.sampling import gaussian, with_squared_norm
from rabbench.spectral.direct import Optimum
from rabbench.spectral.optimum import find_optimum

_TOLERANCE = 1e-10


class Example:
    """Everything is found when first asked for, and depends on the problem and the seed alone."""

    def __init__(self, problem: Problem, seed: int = 0) -> None:
        self.problem, self.seed = problem, seed
        self.uncertainty = problem.uncertainty
        self.known = KnownValues(problem)
        arrays = problem_arrays(problem)
        self.fingerprint = _digest(arrays)
        # The same for problems that differ only in scale. Adding 0 turns −0 into 0.
        shape = np.round(problem.loaded_covariance / problem.mean_power, 9) + 0
        self.likeness = _digest(arrays | {"covariance": shape, "loading": 0})

    def rng(self) -> np.random.Generator:
        """A new generator, which gives the same numbers when a saved problem is replayed."""
        return np.random.default_rng([self.seed, self.fingerprint])

    @cached_property
    def optimum(self) -> Optimum:
        """What `native` finds."""
        return find_optimum(self.problem, _TOLERANCE)

    @cached_property
    def rounding(self) -> float:
        """The relative change in the optimum that rounding R and the set can make.

        The multipliers are its derivatives in the set's data. They grow without limit as the set
        shrinks to a point, and the change is then the square root of the rounding.
        """
        weights, multipliers = self.optimum.weights, self.optimum.multipliers
        if weights is None or multipliers is None:
            return ROUNDING
        uncertainty, length = self.uncertainty, squared_norm(weights)
        ball, sector, (s, y, mu) = uncertainty.ball, uncertainty.sector, multipliers
        terms = abs(y) + (s * sector.size if sector else 0.0)
        terms += mu * squared_norm(ball.centre) if ball else 0.0
        reach = length * uncertainty.norm_max
        by_slope = terms * uncertainty.norm_max / max(multipliers.floor(uncertainty), 1e-300)
        by_set = min(ROUNDING * by_slope, 10 * math.sqrt(ROUNDING * reach)) + ROUNDING * reach
        trace = self.problem.mean_power * self.problem.sensors
        return by_set + ROUNDING * trace * length / self.optimum.upper

    @cached_property
    def weights(self) -> Complex:
        """Unit weights, near enough to the optimum that most are robust."""
        rng, size, best = self.rng(), self.problem.sensors, self.optimum.weights
        noise = gaussian(rng, size) * 10 ** rng.uniform(-3, -0.5)
        return with_squared_norm(
            noise if best is None else with_squared_norm(best, size) + noise, 1
        )

    @cached_property
    def plain(self) -> Attempt:
        """The plain LMI on a conic solver."""
        return self.run("lmi")

    @cached_property
    def tightened(self) -> Attempt:
        """The tightened LMI on a conic solver."""
        return self.run("tightened-lmi")

    @cached_property
    def least_gain(self) -> tuple[ConicProgram, ConicAnswer]:
        """The worst-case gain of `weights` on a conic solver."""
        program = gain_program(self.uncertainty, self.weights)
        return program, solve_conic(program)

    def run(self, formulation: str) -> Attempt:
        """A formulation on a conic solver."""
        return attempt(self.problem, choose_formulation(formulation), REFERENCE, Accuracy.MEDIUM)


def _digest(arrays: dict[str, object]) -> int:
    content = b"".join(np.asarray(part).tobytes() for part in arrays.values())
    return int.from_bytes(hashlib.sha256(content).digest()[:16])
