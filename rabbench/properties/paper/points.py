"""Primal-dual points of the tightened LMI, with the paper's conditions written out afresh.

Nothing here reads the program that was solved, so a fault in stating it, or in naming its duals,
shows as a condition that the solver's measured error cannot explain.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rabbench.base.linalg import Complex, Real, hermitian_part, squared_norm, top_eigenvector
from rabbench.model.problems.uncertainty import Ball, Sector, UncertaintySet
from rabbench.properties.allowance import Allowance
from rabbench.properties.example import Example
from rabbench.properties.findings import ClauseResult, at_most, equal, premise
from rabbench.properties.programs import bordered
from rabbench.properties.reference import conic_parts, measured


def inner(left: Complex, right: Complex) -> float:
    """tr(AB) for Hermitian matrices, or Re(aᴴb) for vectors."""
    return float(np.vdot(left, right).real)


def spectrum(matrix: Complex) -> Real:
    """The eigenvalues, ascending."""
    return np.linalg.eigvalsh(hermitian_part(matrix)).astype(float)


def trace(matrix: Complex) -> float:
    """Of a Hermitian matrix."""
    return float(matrix.trace().real)


@dataclass(frozen=True, eq=False)
class PrimalDualPoint:
    """What the two kinds of point share. R may be singular in a constructed one."""

    R: Complex
    uncertainty: UncertaintySet
    error: Allowance
    W: Complex
    Z: Complex

    @property
    def value(self) -> float:
        """tr(RW)."""
        return inner(self.R, self.W)

    @property
    def w(self) -> Complex:
        """The vector of W's best rank-one part."""
        return math.sqrt(spectrum(self.W)[-1]) * top_eigenvector(hermitian_part(self.W))

    @property
    def is_rank_one(self) -> bool:
        """Whether λ₂(W) cannot be told from zero."""
        return self.vanishes(spectrum(self.W)[-2])

    def vanishes(self, primal: float) -> bool:
        """Decides a premise. Of two factors whose product is the error, one is below its root.

        A clause that rests on this allows for what is left of the quantity, or divides by it.
        """
        return abs(primal) <= math.sqrt(self.error.relative) * trace(self.W)

    def _conditions(
        self, gain: float, pairs: dict[str, tuple[float, float]], block: Complex, dual: Complex
    ) -> Iterator[ClauseResult]:
        """`pairs` has the primal and dual factor of each scalar product, signed to be ≥ 0."""
        error, primal_size, dual_size = self.error, trace(self.W), trace(self.R)
        yield equal("the multipliers prove a gain of 1", gain, 1.0, error.primal)
        matrices = {"W and R − Z": (self.W, self.R - self.Z), "the LMI and its dual": (block, dual)}
        measures = {name: (*pair, pair[0] * pair[1]) for name, pair in pairs.items()} | {
            name: (spectrum(left)[0], spectrum(right)[0], inner(left, right))
            for name, (left, right) in matrices.items()
        }
        size = self.value or primal_size * dual_size
        for name, (primal, slack, product) in measures.items():
            yield at_most(f"primal feasibility of {name}", 0, primal, error.primal, primal_size)
            # The dual's block holds z₀, which stationarity ties to the solver's own entry.
            yield at_most(f"dual feasibility of {name}", 0, slack, 3 * error.dual, dual_size)
            yield equal(f"complementarity of {name}", product, 0, 2 * error.product, size)


@dataclass(frozen=True, eq=False)
class BallPoint(PrimalDualPoint):
    """(W, y₁, y₂, y₃, y₄) and (Z, z₁, z₀, x), on A1."""

    y1: float
    y2: float
    y3: float
    y4: float
    z1: Complex
    z0: float
    x: float

    @property
    def ball(self) -> Ball:
        """â, ε and κ = ‖â‖² − ε."""
        assert self.uncertainty.ball
        return self.uncertainty.ball

    @property
    def dual_value(self) -> float:
        """z₀."""
        return self.z0

    @property
    def y(self) -> float:
        """y₁ + y₂ + y₃, which the cut keeps at or below zero."""
        return self.y1 + self.y2 + self.y3

    @property
    def corner(self) -> float:
        """−y₄ − κy₁, the last entry of Q."""
        return -self.y4 - self.ball.kappa * self.y1

    @property
    def a_bar(self) -> Complex:
        """ā, with which Q ⪰ 0 reads W − yI ⪰ āāᴴ."""
        return self.y1 * self.ball.centre / math.sqrt(self.corner)

    @property
    def schur_error(self) -> float:
        """The most by which W − yI ⪰ āāᴴ is missed."""
        return self.error.primal * (1 + squared_norm(self.a_bar) / self.corner)

    def block(self, matrix: Complex) -> Complex:
        """Q, with this matrix for W."""
        shifted = matrix - self.y * np.eye(len(matrix))
        return bordered(shifted, self.y1 * self.ball.centre, self.corner)

    def conditions(self) -> Iterator[ClauseResult]:
        """Primal and dual feasibility, and the six complementarity conditions."""
        low, high = self.uncertainty.norms
        total = trace(self.Z) - self.x
        overlap = 2 * inner(self.ball.centre, self.z1) - self.z0 * self.ball.kappa
        pairs = {
            "y₁": (-self.y1, overlap - total),
            "y₂": (self.y2, total - low * self.z0),
            "y₃": (-self.y3, high * self.z0 - total),
            "the cut": (-self.y, -self.x),
        }
        gain = low * self.y2 + high * self.y3 + self.y4
        return self._conditions(gain, pairs, self.block(self.W), bordered(self.Z, self.z1, self.z0))


@dataclass(frozen=True, eq=False)
class SectorPoint(PrimalDualPoint):
    """(W, x, y₁, y₂) and (Z, z₁, z₂), on A2, or on A3 with (−C, −Δ₁) for (C̄, Δ₀)."""

    x: float
    y1: float
    y2: float
    z1: float
    z2: float

    @property
    def sector(self) -> Sector:
        """C̄ and Δ₀."""
        assert self.uncertainty.sector
        return self.uncertainty.sector

    @property
    def dual_value(self) -> float:
        """z₁."""
        return self.z1

    @property
    def lowest(self) -> tuple[float, float]:
        """λ_N(C̄) and λ_{N−1}(C̄)."""
        first, second, *_ = spectrum(self.sector.form).tolist()
        return first, second

    @property
    def cut(self) -> float:
        """x·λ_{N−1}(C̄) + y₁ + y₂, which is at or below zero."""
        return self.x * self.lowest[1] + self.y1 + self.y2

    def conditions(self) -> Iterator[ClauseResult]:
        """Primal and dual feasibility, and the six complementarity conditions."""
        (low, high), form, limit = self.uncertainty.norms, self.sector.form, self.sector.limit
        total = trace(self.Z) + self.z2
        pairs = {
            "x": (-self.x, limit * self.z1 - inner(form, self.Z) - self.lowest[1] * self.z2),
            "y₁": (self.y1, total - low * self.z1),
            "y₂": (-self.y2, high * self.z1 - total),
            "the cut": (-self.cut, self.z2),
        }
        gain = limit * self.x + low * self.y1 + high * self.y2
        block = self.W - self.x * form - (self.y1 + self.y2) * np.eye(len(form))
        return self._conditions(gain, pairs, block, self.Z)


def solved_point(example: Example) -> BallPoint | SectorPoint:
    """The solver's optimum of the tightened LMI on A1, A2 or A3, with R in units of its mean."""
    uncertainty = example.uncertainty
    premise(example.optimum.weights is not None, "the LMI is solvable")
    premise(not uncertainty.ball or uncertainty.ball.epsilon > 0, "ε > 0")
    run = example.tightened
    error = measured(*conic_parts(run.exchanges[0]))
    kind = BallPoint if uncertainty.ball else SectorPoint
    variables = {**run.outcome.primal, **run.outcome.dual}
    return kind(run.problem.loaded_covariance, uncertainty, error, **variables)
