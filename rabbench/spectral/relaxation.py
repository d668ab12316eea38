"""The value of the plain or tightened LMI, by cutting planes over the three multipliers."""

import math
from typing import NamedTuple

import numpy as np

from rabbench.base.linalg import EPSILON, Real
from rabbench.model.problems.multipliers import Multipliers, response
from rabbench.model.problems.uncertainty import UncertaintySet
from rabbench.spectral.boundary import Boundary, cut_slope
from rabbench.spectral.frame import Frame

_STEPS_A_TOLERANCE = 250


class Bracket(NamedTuple):
    """lower ≤ a value ≤ upper. Both are infinite for an infeasible problem."""

    lower: float
    upper: float

    @property
    def is_infeasible(self) -> bool:
        """Whether there is no finite value."""
        return self.lower == math.inf


def relaxation_value(
    frame: Frame, tolerance: float, *, tightened: bool, terms: int | None = None
) -> Bracket:
    """The least f/n, where f sums H's positive eigenvalues, or the `terms` largest of them."""
    return search_relaxation(frame, tolerance, tightened=tightened, terms=terms)[0]


def search_relaxation(
    frame: Frame, tolerance: float, *, tightened: bool, terms: int | None = None
) -> tuple[Bracket, Multipliers | None]:
    """`relaxation_value`, and the multipliers of its upper end if that is finite.

    As f is convex and n concave, their tangents at any point cut off a half-space in which f/n is
    at least a chosen level. The level is kept just under the best value so far, and it is proved
    once nothing is left of the cone of multipliers, whose cross-section is a polygon.
    """
    uncertainty = frame.uncertainty
    corners = _cone_with_gain(uncertainty)
    if tightened:
        corners = _clip(corners, corners @ [-cut_slope(uncertainty), 1.0, 0.0])
    root = np.sqrt(frame.powers)
    best, best_point, rounding, slack, steps = math.inf, None, 0.0, 0.0, 0
    while len(corners):
        point = Multipliers(*corners.mean(axis=0).tolist())
        values, vectors = np.linalg.eigh(frame.whiten(point.matrix(uncertainty)))
        kept = np.flatnonzero(values > 0)[-(terms or len(values)) :]
        cost = sum(
            (np.array(response(root * vectors[:, i], uncertainty)) for i in kept), np.zeros(3)
        )
        floor = np.array(point.floor_tangent(uncertainty))
        power, gain = float(cost @ point), float(floor @ point)
        noise = point.floor_noise(uncertainty)
        # Finer than the QMI's test, so that no relaxation is infeasible where the QMI is not.
        if gain > noise / 8 and 0 < power / gain < best:
            best, best_point = power / gain, point
            sizes = float(abs(values).max()) / power + point.floor_terms(uncertainty) / gain
            # Rounding R moves tr(RW) by up to ‖R‖·tr W times the precision.
            trace = float((1 / frame.powers) @ abs(vectors[:, kept]) ** 2 @ values[kept])
            sizes += float(frame.powers[-1]) * trace / power
            rounding, slack = 4 * EPSILON * sizes, noise / gain
        # With the noise added, a ray on which M and n both vanish is cut off too.
        if best < math.inf:
            corners = _clip(corners, corners @ (cost * (1 + tolerance) / best - floor) + noise)
        else:
            corners = _clip(corners, noise / 4 - corners @ floor)
        steps += 1
        if steps % _STEPS_A_TOLERANCE == 0:
            tolerance *= 10
    if best == math.inf:
        return Bracket(best, best), None
    return Bracket(best / (1 + tolerance + slack + rounding), best * (1 + rounding)), best_point


def _cone_with_gain(uncertainty: UncertaintySet) -> Real:
    """Rays, one a row, whose cone holds all multipliers with n > 0."""
    boundary = Boundary(uncertainty)
    by_s, by_y, by_mu = Multipliers(0.0, 1.0, 0.0).floor_tangent(uncertainty)
    rays = [[0.0, 1.0, 0.0]]
    if uncertainty.sector:
        rays.append([boundary.s_unit, -boundary.s_unit * by_s / by_y, 0.0])
    if uncertainty.ball:
        rays.append([0.0, -boundary.mu_unit * by_mu / by_y, boundary.mu_unit])
    return np.array(rays)


def _clip(corners: Real, heights: Real) -> Real:
    """The part of a convex polygon, or of a segment, where a linear function is negative."""
    kept = []
    for index, (corner, height) in enumerate(zip(corners, heights.tolist(), strict=True)):
        following = (index + 1) % len(corners)
        if height < 0:
            kept.append(corner)
        if (height < 0) != (heights[following] < 0) and (len(corners) > 2 or index == 0):
            other = heights[following]
            crossing = abs(other) * corner + abs(height) * corners[following]
            kept.append(crossing / (abs(other) + abs(height)))
    return np.array(kept).reshape(-1, 3)
