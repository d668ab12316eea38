"""The least value of a diagonal quadratic form over the norm bounds and the ball."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from rabbench.base.linalg import Complex, Real, squared_norm

# The range of the shift λ, relative to the diagonal's spread. Below it nothing changes, and
# above it λ would magnify the rounding of ‖c‖² into the bound.
_LOG_SHIFT_MIN, _LOG_SHIFT_MAX = math.log(1e-60), math.log(2e15)
# A centre with no part along the lowest axis is given this much, so that no case is special.
_NUDGE = 1e-25
# Below this, 1 − cos² has lost too many digits to serve as sin².
_SMALL_ANGLE = 0.01


class SecularSolution(NamedTuple):
    """A minimiser, and the multipliers y and μ that prove the form to be at least `bound`."""

    point: Complex
    bound: float
    y: float
    mu: float


class _State(NamedTuple):
    """At one λ: `excess` is positive while the angle to the centre is more than the ball allows."""

    excess: float
    norm: float
    bound: float
    mean_inverse: float


def least_in_ball(
    diagonal: Real, centre: Complex, epsilon: float, norms: tuple[float, float]
) -> SecularSolution:
    """Minimise Σ dᵢ|aᵢ|² subject to ‖a − c‖² ≤ ε and L ≤ ‖a‖² ≤ U, which must have a solution.

    The minimiser points along c/(d − y) for some y = min d − λ. As λ grows, its angle to c falls,
    and λ is where that angle is just what the ball allows at the best squared norm r. Both sin² and
    cos² of each angle are kept, so that nothing cancels for a tiny ball or for a huge one.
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

    kappa = total - epsilon
    mixed = np.array([shares, shares * gaps])

    @cache
    def state(log_shift: float) -> _State:
        shift = scale * math.exp(log_shift)
        inverse = 1 / (gaps + shift)
        mean_inverse, weighted_gap = mixed.dot(inverse).tolist()
        mean_square = float(shares.dot(inverse * inverse))
        cosine = mean_inverse**2 / mean_square
        sine = 1 - cosine
        if sine < _SMALL_ANGLE:
            spread = (gaps - weighted_gap / mean_inverse) * inverse
            sine = cosine * float(shares.dot(spread * spread))
        mean = least + weighted_gap / mean_inverse
        free = total + epsilon - 2 * total * mean_inverse * mean
        norm = norms[0] if shift <= least else min(max(free, norms[0]), norms[1])
        least_cosine = max(norm + kappa, 0.0) ** 2 / (4 * norm * total)
        if least_cosine < 0.5:
            most_sine = 1 - least_cosine
            bound = norm * (least - shift + least_cosine / mean_inverse)
        else:
            reach = (math.sqrt(norm) + math.sqrt(total)) ** 2
            most_sine = (
                (epsilon - (norm - total) ** 2 / reach) * (reach - epsilon) / (4 * norm * total)
            )
            bound = norm * (mean - most_sine / mean_inverse)
        return _State(sine * least_cosine - most_sine * cosine, norm, bound, mean_inverse)

    guess = math.log(max(abs(least) / scale, 1e-3))
    log_shift = _falling_root(lambda x: state(x).excess, guess)
    found, shift = state(log_shift), scale * math.exp(log_shift)
    point = centre * (shift / (gaps + shift))
    point *= math.sqrt(found.norm / squared_norm(point))
    return SecularSolution(point, found.bound, least - shift, 1 / (total * found.mean_inverse))


def least_on_shell(diagonal: Real, norms: tuple[float, float]) -> SecularSolution:
    """Minimise Σ dᵢ|aᵢ|² subject to L ≤ ‖a‖² ≤ U alone."""
    lowest = int(diagonal.argmin())
    least = float(diagonal[lowest])
    norm = norms[least < 0]
    point = np.zeros(len(diagonal), complex)
    point[lowest] = math.sqrt(norm)
    return SecularSolution(point, norm * least, least, 0.0)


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
