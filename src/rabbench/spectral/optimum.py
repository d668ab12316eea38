"""The global optimum of the QMI, with its proof.

Without the condition λ₂(M) ≤ 0, the compact LMI is the convex min-max problem: minimise aᴴR⁻¹a
over the set. If its multipliers meet the condition, they solve the QMI too. If not, an optimum lies
on the curve λ₂(M) = 0, because the way from any beamformer to them crosses it and never gets worse.
"""

import math
from dataclasses import dataclass

from rabbench.linalg import EPSILON, Complex
from rabbench.problems.multipliers import Multipliers
from rabbench.problems.problem import Problem
from rabbench.spectral.boundary import Boundary
from rabbench.spectral.covering import Tangents, cover
from rabbench.spectral.frame import Frame
from rabbench.spectral.minimum import Minimum, minimise


@dataclass(frozen=True, eq=False)
class Optimum:
    """lower ≤ the optimum ≤ upper = wᴴRw. All three are infinite or None if there is no beamformer.

    The `multipliers` prove that the weights' gain is at least 1. `is_saddle` says that the min-max
    problem has the same value, and `steps` counts the points that the search looked at.
    """

    lower: float
    upper: float
    steps: int
    weights: Complex | None = None
    multipliers: Multipliers | None = None
    is_saddle: bool = False


def find_optimum(problem: Problem, tolerance: float) -> Optimum:
    """Solve the QMI to a relative gap of `tolerance`, or as near as rounding allows."""
    frame = Frame.of(problem)
    boundary = Boundary(frame.uncertainty)
    if problem.uncertainty.ball and problem.uncertainty.sector:
        return _with_both_parts(frame, boundary, tolerance)
    return _with_one_part(frame, boundary, tolerance)


def _with_one_part(frame: Frame, boundary: Boundary, tolerance: float) -> Optimum:
    """On A1 to A3 the curve is one point, and the slope in y there says which case holds."""
    s, mu = boundary.s_unit, boundary.mu_unit
    corner = Multipliers(s, boundary.ceiling(s, 0.0), mu)
    tangents = Tangents.at(corner, frame)
    if not tangents.merit or tangents.margin(tangents.merit)[1] <= 0:
        return _on_boundary(frame, corner, tangents.merit, steps=1)
    guess = s / corner.dot(tangents.cost)
    inner = minimise(1 / frame.powers, frame.uncertainty, tolerance, guess)
    found = inner.best.multipliers
    if found.y > found.s * corner.y / (s or 1.0):
        return _on_boundary(frame, corner, inner.upper, inner.probes + 1)
    return _at_saddle(frame, inner, inner.probes + 1)


def _with_both_parts(frame: Frame, boundary: Boundary, tolerance: float) -> Optimum:
    inner = minimise(1 / frame.powers, frame.uncertainty, tolerance)
    s, y, mu = inner.best.multipliers
    if y <= boundary.ceiling(s, mu):
        return _at_saddle(frame, inner, inner.probes)
    covering = cover(frame, boundary, tolerance, inner.upper)
    # The argument from the curve needs a point beyond it that is better than the whole curve.
    most_merit = covering.most_merit if covering.most_merit < inner.best.bound else inner.upper
    return _on_boundary(
        frame, covering.best.multipliers, most_merit, inner.probes + covering.points
    )


def _at_saddle(frame: Frame, inner: Minimum, steps: int) -> Optimum:
    """The minimiser a has Ma = R⁻¹a, so that is the direction of the weights."""
    best = inner.best
    weights = best.point / frame.powers / math.sqrt(best.bound * best.cost)
    return _finish(frame, weights, best.multipliers, 1 / inner.upper, steps, is_saddle=True)


def _on_boundary(frame: Frame, point: Multipliers, most_merit: float, steps: int) -> Optimum:
    weights = frame.weights(point) if most_merit else None
    if weights is None:
        return Optimum(math.inf, math.inf, steps)
    cancellation = point.floor_terms(frame.uncertainty) / point.floor(frame.uncertainty)
    lower = (1 - 4 * EPSILON * cancellation) / most_merit
    return _finish(frame, weights, point, lower, steps, is_saddle=False)


def _finish(
    frame: Frame, weights: Complex, point: Multipliers, lower: float, steps: int, *, is_saddle: bool
) -> Optimum:
    lower *= 1 - 4 * frame.rounding(weights) - 8 * EPSILON * len(weights)
    upper = frame.output_power(weights)
    return Optimum(lower, upper, steps, frame.basis @ weights, point, is_saddle)
