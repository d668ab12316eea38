"""Three numbers that prove a quadratic inequality over a whole uncertainty set."""

from typing import NamedTuple

import numpy as np

from rabbench.linalg import Complex
from rabbench.problems.uncertainty import UncertaintySet


class Multipliers(NamedTuple):
    """s ≥ 0 for the sector, y for the norm and μ ≥ 0 for the ball.

    With M = yI − sG + μââᴴ and n = −sΔ + min over r in [L, U] of (yr + μ·max(r + κ, 0)²/4), every
    a in the set has aᴴMa ≥ n. M is linear in the multipliers, and n concave and homogeneous.
    """

    s: float
    y: float
    mu: float

    def matrix(self, uncertainty: UncertaintySet) -> Complex:
        """M."""
        size, ball, sector = uncertainty.sensors, uncertainty.ball, uncertainty.sector
        matrix = -self.s * sector.form if sector else np.zeros((size, size), complex)
        if ball and self.mu:
            matrix += self.mu * ball.centre[:, None] * ball.centre.conj()
        matrix.flat[:: size + 1] += self.y
        return matrix

    def floor(self, uncertainty: UncertaintySet) -> float:
        """n."""
        by_s, by_y, by_mu = self.floor_tangent(uncertainty)
        return by_s * self.s + by_y * self.y + by_mu * self.mu

    def floor_tangent(self, uncertainty: UncertaintySet) -> tuple[float, float, float]:
        """The coefficients of the linear function that lies above n and touches it here."""
        ball, sector = uncertainty.ball, uncertainty.sector
        norm, overlap = uncertainty.norm_min, 0.0
        if self.y < 0:
            free = -2 * self.y / self.mu - ball.kappa if ball and self.mu > 0 else np.inf
            norm = min(max(free, norm), uncertainty.norm_max)
        if ball:
            overlap = max(norm + ball.kappa, 0.0) ** 2 / 4
        return -sector.limit if sector else 0.0, norm, overlap
