"""The curve on which λ₂(M) = 0, and lines that enclose it.

Weights exist for multipliers exactly when λ₂(M) ≤ 0, which says y ≤ τ(s, μ), the second smallest
eigenvalue of X = sG − μââᴴ. As τ is homogeneous, one parameter θ traces it: from the sector alone
at θ = 0 to the ball alone at θ = 1.
"""

import math
from dataclasses import dataclass

import numpy as np

from rabbench.base.linalg import Complex, eigenpairs, outer, squared_norm
from rabbench.model.problems.multipliers import Multipliers
from rabbench.model.problems.uncertainty import UncertaintySet


@dataclass(frozen=True, eq=False)
class Edge:
    """The point of the curve at θ, with G and ââᴴ on the two lowest eigenvectors V of X there."""

    theta: float
    multipliers: Multipliers
    lowest: float
    vectors: Complex
    sector_part: Complex
    ball_part: Complex

    def enclosure(self, other: "Edge") -> tuple[float, float]:
        """Two values of y at `other`. The curve between lies between the lines from here to them.

        Above: τ is at most the largest eigenvalue of VᴴXV (Courant-Fischer), which is convex.
        Below: τ is the sum of the two lowest eigenvalues less the lowest, and both are concave.
        """
        s, y, mu = other.multipliers
        (first, _), (cross, second) = (s * self.sector_part - mu * self.ball_part).tolist()
        above = (first + second).real / 2 + math.hypot((first - second).real / 2, abs(cross))
        return other.lowest + y - first.real, above


class Boundary:
    """The curve of one uncertainty set. Without a ball, or without a sector, it is one point."""

    def __init__(self, uncertainty: UncertaintySet) -> None:
        ball, sector = uncertainty.ball, uncertainty.sector
        self._form = sector.form if sector else None
        self._centre = ball.centre if ball else np.zeros(uncertainty.sensors, complex)
        self.s_unit = 1 / sector.size if sector else 0.0
        self.mu_unit = 1 / squared_norm(ball.centre) if ball else 0.0

    def ceiling(self, s: float, mu: float) -> float:
        """τ(s, μ)."""
        return float(eigenpairs(self._matrix(s, mu), 1)[0][0]) if s else 0.0

    def theta(self, s: float, mu: float) -> float:
        """The parameter of the ray through (s, μ), for a set with both parts."""
        along = mu / self.mu_unit
        return along / (along + s / self.s_unit or 1.0)

    def at(self, theta: float) -> Edge:
        """The curve at θ, for a set with both parts."""
        assert self._form is not None
        s, mu = (1 - theta) * self.s_unit, theta * self.mu_unit
        values, vectors = eigenpairs(self._matrix(s, mu), 0, count=2)
        inverse = vectors.conj().T
        return Edge(
            theta,
            Multipliers(s, float(values[1]) if s else 0.0, mu),
            lowest=float(values[0]),
            vectors=vectors,
            sector_part=inverse @ (self._form @ vectors),
            ball_part=outer(inverse @ self._centre),
        )

    def _matrix(self, s: float, mu: float) -> Complex:
        assert self._form is not None
        return s * self._form - mu * outer(self._centre) if mu else s * self._form


def cut_slope(uncertainty: UncertaintySet) -> float:
    """g₂, for the paper's cut y ≤ s·g₂; 0 without a sector."""
    return Boundary(uncertainty).ceiling(1.0, 0.0) if uncertainty.sector else 0.0
