"""The least value of a diagonal quadratic form over the norm bounds and the ball."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from rabbench.linalg import Complex, Real, squared_norm

# The range of the shift λ, relative to the diagonal's spread. Beyond it nothing changes.
_LOG_SHIFT_MIN, _LOG_SHIFT_MAX = math.log(1e-60), math.log(1e18)
# A centre with no part along the lowest axis is given this much, so that no case is special.
_NUDGE = 1e-25


class SecularSolution(NamedTuple):
    """A minimiser, and the multipliers y and μ that prove the form to be at least `bound`."""

    point: Complex
    bound: float
    y: float
    mu: float


def least_in_ball(
    diagonal: Real, centre: Complex, epsilon: float, norms: tuple[float, float]
) -> SecularSolution:
    """Minimise Σ dᵢ|aᵢ|² subject to ‖a − c‖² ≤ ε and L ≤ ‖a‖² ≤ U, which must have a solution.

    The minimiser points along c/(d − y) for some y = min d − λ. As λ grows, its angle to c falls,
    and λ is where that angle is just what the ball allows at the best squared norm r. The formulas
    are arranged so that nothing cancels as ε goes to 0 and λ to infinity.
    """
    lowest = int(diagonal.argmin())
    least = float(diagonal[lowest])
    gaps = diagonal - least
    scale = max(float(gaps.max()), abs(least)) or 1.0
    total = squared_norm(centre)
    if abs(centre[lowest]) ** 2 < _NUDGE**2 * total:
        centre = centre.copy()
        centre[lowest] = _NUDGE * math.sqrt(total)
    shares = (centre.real**2 + centre.imag**2) / total

    def state(log_shift: float) -> tuple[float, float, float, float, float]:
        shift = scale * math.exp(log_shift)
        inverse = 1 / (gaps + shift)
        weights = shares * inverse
        mean_inverse = float(shares.dot(inverse))
        mean_gap = float(weights.dot(gaps)) / mean_inverse
        spread = (gaps - mean_gap) * inverse
        sine = float(shares.dot(spread * spread)) * mean_inverse**2 / float(weights.dot(inverse))
        mean = least + mean_gap
        free = total + epsilon - 2 * total * mean_inverse * mean
        norm = norms[0] if shift <= least else min(max(free, norms[0]), norms[1])
        return sine, _allowed_sine(norm, total, epsilon), norm, mean, mean_inverse

    def excess(log_shift: float) -> float:
        sine, allowed, *_ = state(log_shift)
        return sine - allowed

    guess = math.log(max(abs(least) / scale, 1e-3))
    log_shift = _falling_root(excess, guess)
    _, allowed, norm, mean, mean_inverse = state(log_shift)
    shift = scale * math.exp(log_shift)
    point = centre * (shift / (gaps + shift))
    point *= math.sqrt(norm / squared_norm(point))
    bound = norm * (mean - allowed / mean_inverse)
    return SecularSolution(point, bound, least - shift, 1 / (total * mean_inverse))


def least_on_shell(diagonal: Real, norms: tuple[float, float]) -> SecularSolution:
    """Minimise Σ dᵢ|aᵢ|² subject to L ≤ ‖a‖² ≤ U alone."""
    lowest = int(diagonal.argmin())
    least = float(diagonal[lowest])
    norm = norms[least < 0]
    point = np.zeros(len(diagonal), complex)
    point[lowest] = math.sqrt(norm)
    return SecularSolution(point, norm * least, least, 0.0)


def _allowed_sine(norm: float, total: float, epsilon: float) -> float:
    """The largest sin² of the angle to the centre that a vector of this squared norm may have."""
    if norm + total <= epsilon:
        return 1.0
    reach = (math.sqrt(norm) + math.sqrt(total)) ** 2
    return (epsilon - (norm - total) ** 2 / reach) * (reach - epsilon) / (4 * norm * total)


def _falling_root(function: Callable[[float], float], guess: float) -> float:
    """Where a function of log λ turns from positive to negative, or the end that it runs into."""
    positive = function(guess) > 0
    step = 1.5 if positive else -1.5
    while True:
        further = min(max(guess + step, _LOG_SHIFT_MIN), _LOG_SHIFT_MAX)
        if further == guess:
            return guess
        if (function(further) > 0) != positive:
            return float(brentq(function, guess, further, xtol=1e-14, maxiter=500, disp=False))
        guess, step = further, 2 * step
