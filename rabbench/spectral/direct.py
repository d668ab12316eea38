"""The global optimum of the QMI, by searches that decompose a whole matrix at every step.

Without the condition λ₂(M) ≤ 0, the compact LMI is the convex min-max problem: minimise aᴴR⁻¹a
over the set. If its multipliers meet the condition, they solve the QMI too. If not, an optimum lies
on the curve λ₂(M) = 0, because the way from any beamformer to them crosses it and never gets worse.
"""

import math
from itertools import chain
from typing import NamedTuple

import numpy as np

from rabbench.base.linalg import EPSILON, Complex, Real
from rabbench.model.problems.multipliers import Multipliers
from rabbench.spectral.boundary import Boundary
from rabbench.spectral.covering import Tangents, cover
from rabbench.spectral.frame import Frame
from rabbench.spectral.minimum import Minimum, minimise, narrowing, until

_ROUGH = 1e-3


class Optimum(NamedTuple):
    """lower ≤ the optimum ≤ upper = wᴴRw. Both are infinite where there is no beamformer.

    The `multipliers` prove that the weights' gain is at least 1. `is_saddle` says that the min-max
    problem has the same value, and `steps` counts the points that the search looked at.
    """

    lower: float
    upper: float
    steps: int
    weights: Complex | None = None
    multipliers: Multipliers | None = None
    is_saddle: bool = False


def search_directly(frame: Frame, tolerance: float) -> Optimum:
    """The optimum, with its weights in the frame's basis."""
    boundary = Boundary(frame.uncertainty)
    if frame.uncertainty.ball and frame.uncertainty.sector:
        return _with_both_parts(frame, boundary, tolerance)
    return _with_one_part(frame, boundary, tolerance)


def _with_one_part(frame: Frame, boundary: Boundary, tolerance: float) -> Optimum:
    """On A1 to A3 the curve is one point, and the slope in y there says which case holds."""
    s, mu = boundary.s_unit, boundary.mu_unit
    corner = Tangents.at(Multipliers(s, boundary.ceiling(s, 0.0), mu), frame)
    if not corner.merit or corner.margin(corner.merit)[1] <= 0:
        return _on_curve(frame, corner, corner.merit, steps=1)
    guess = s / corner.multipliers.dot(corner.cost)
    inner = minimise(1 / frame.powers, frame.uncertainty, tolerance, guess)
    found = inner.best.multipliers
    if found.y > found.s * corner.multipliers.y / (s or 1.0):
        return _on_curve(frame, corner, inner.upper, inner.probes + 1)
    return _at_saddle(frame, inner, inner.probes + 1)


def _with_both_parts(frame: Frame, boundary: Boundary, tolerance: float) -> Optimum:
    """A rough min-max solution serves if it lies beyond the curve and beats the whole of it."""
    brackets = narrowing(1 / frame.powers, frame.uncertainty)
    inner, covering = until(brackets, max(_ROUGH, tolerance)), None
    if _is_beyond(inner, boundary):
        covering = cover(frame, boundary, tolerance, inner.upper)
    if not covering or covering.most_merit >= inner.best.bound:
        inner = until(chain([inner], brackets), tolerance)
        if not _is_beyond(inner, boundary):
            return _at_saddle(frame, inner, inner.probes)
        covering = covering or cover(frame, boundary, tolerance, inner.upper)
    most_merit = covering.most_merit if covering.most_merit < inner.best.bound else inner.upper
    return _on_curve(frame, covering.best, most_merit, inner.probes + covering.points)


def _is_beyond(inner: Minimum, boundary: Boundary) -> bool:
    s, y, mu = inner.best.multipliers
    return y > boundary.ceiling(s, mu)


def _at_saddle(frame: Frame, inner: Minimum, steps: int) -> Optimum:
    """As in `Frame.weights`, but with an Ma and an n that stay exact as the ball shrinks to 0."""
    best = inner.best
    weights = best.image / math.sqrt(best.bound * np.vdot(best.point, best.image).real)
    # The witness meets the sector only to rounding, and s is the price of missing it.
    missed = 2 * Multipliers(best.multipliers.s, 0.0, 0.0).floor_noise(frame.uncertainty)
    missed += 2 * best.multipliers.s * max(inner.ends[1].excess, 0.0)
    lower = _allow_for_rounding(frame, weights, 1 / (inner.upper + missed))
    upper = frame.output_power(weights)
    return Optimum(lower, upper, steps, weights, best.multipliers, is_saddle=True)


def _on_curve(frame: Frame, best: Tangents, most_merit: float, steps: int) -> Optimum:
    point = best.multipliers
    weights = frame.weights(point, best.cheapest)
    if weights is None:
        return Optimum(math.inf, math.inf, steps)
    certain = 1 - best.noise / point.dot(best.floor)
    lower = _allow_for_rounding(frame, weights, certain / most_merit)
    return Optimum(lower, frame.output_power(weights), steps, weights, point)


def _allow_for_rounding(frame: Frame, weights: Complex, lower: float) -> float:
    return lower * float(share_left_by_rounding(frame.rounding(weights), len(weights)))


def share_left_by_rounding(rounding: Real | float, sensors: int) -> Real:
    """What stays proved of a lower bound, if rounding R can change wᴴRw by this share."""
    return np.maximum(1 - 4 * rounding - 8 * EPSILON * sensors, EPSILON)
