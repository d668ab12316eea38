"""Three numbers that prove a quadratic inequality over a whole uncertainty set."""

from typing import NamedTuple

import numpy as np

from rabbench.base.linalg import Complex, outer, quadratic, squared_norm
from rabbench.model.problems.uncertainty import UncertaintySet

# A linear function of (s, y, μ), as its three coefficients.
Linear = tuple[float, float, float]

_NOISE = 1e-14


class Multipliers(NamedTuple):
    """s ≥ 0 for the sector, y for the norm and μ ≥ 0 for the ball.

    With M = yI − sG + μââᴴ and n = −sΔ + min over r in [L, U] of (yr + μ·max(r + κ, 0)²/4), every
    a in the set has aᴴMa ≥ n. M is linear in the multipliers, and n concave and homogeneous.
    """

    s: float
    y: float
    mu: float

    def matrix(self, uncertainty: UncertaintySet) -> Complex:
        """The matrix M of these multipliers."""
        size, ball, sector = uncertainty.sensors, uncertainty.ball, uncertainty.sector
        matrix = -self.s * sector.form if sector else np.zeros((size, size), complex)
        if ball and self.mu:
            matrix += self.mu * outer(ball.centre)
        matrix.flat[:: size + 1] += self.y
        return matrix

    def times(self, a: Complex, uncertainty: UncertaintySet) -> Complex:
        """Ma, without forming M."""
        image = self.y * a
        if (sector := uncertainty.sector) and self.s:
            image -= self.s * (sector.form @ a)
        if ball := uncertainty.ball:
            image += self.mu * np.vdot(ball.centre, a) * ball.centre
        return image

    def floor(self, uncertainty: UncertaintySet) -> float:
        """The number n: they prove that aᴴMa is at least this on the whole set."""
        return self.dot(self.floor_tangent(uncertainty))

    def floor_terms(self, uncertainty: UncertaintySet) -> float:
        """The size of the terms that add up to n, which sets its rounding error."""
        by_s, by_y, by_mu = self.floor_tangent(uncertainty)
        sector, norm = uncertainty.sector, uncertainty.norm_max
        by_s = abs(by_s) + (sector.size * norm if sector else 0.0)
        return by_s * self.s + by_y * abs(self.y) + (by_mu + norm * by_mu**0.5) * self.mu

    def floor_noise(self, uncertainty: UncertaintySet) -> float:
        """The n below which rounding may be all there is, so that nothing is proved."""
        return _NOISE * self.floor_terms(uncertainty)

    def dot(self, linear: Linear) -> float:
        """A linear function's value here."""
        return linear[0] * self.s + linear[1] * self.y + linear[2] * self.mu

    def floor_tangent(self, uncertainty: UncertaintySet) -> Linear:
        """The coefficients of the linear function that lies above n and touches it here."""
        ball, sector = uncertainty.ball, uncertainty.sector
        norm, overlap = uncertainty.norm_min, 0.0
        if self.y < 0:
            free = -2 * self.y / self.mu - ball.kappa if ball and self.mu > 0 else np.inf
            norm = min(max(free, norm), uncertainty.norm_max)
        if ball:
            overlap = max(norm + ball.kappa, 0.0) ** 2 / 4
        return -sector.limit if sector else 0.0, norm, overlap


def response(a: Complex, uncertainty: UncertaintySet) -> Linear:
    """aᴴMa as a linear function of the multipliers."""
    ball, sector = uncertainty.ball, uncertainty.sector
    return (
        -quadratic(sector.form, a) if sector else 0.0,
        squared_norm(a),
        abs(complex(np.vdot(ball.centre, a))) ** 2 if ball else 0.0,
    )
