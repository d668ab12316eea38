"""The QMI over the set A1 for many problems at once, each with its proof.

On A1 everything depends on two angles to the ball's centre â: that of the weights, φ, and that of
their worst steering vector, α. The gain is then √r·cos(φ + α) in amplitude, with r that vector's
squared norm. The best weights are (R + λI)⁻¹â, at the λ that makes Rw point along the worst vector.
If even λ = ∞ leaves Rw nearer to â than that, they are â itself.

`model/problems/secular.py` solves the same equation for one problem, with the multipliers that
A4 and A5 need. It is written for plain floats, which are faster there.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from rabbench.base.linalg import EPSILON, Complex, Real
from rabbench.spectral.direct import share_left_by_rounding

# λ is sought this far beyond R's eigenvalues, in natural logarithms.
_MARGIN = 25.0
_TINY = 1e-280
# Nearer to the edge of feasibility than this share of ‖â‖, rounding could spoil the gain.
_EDGE = 1e-5
_ROOT_TOLERANCE = 1e-11
_MOST_STEPS = 80


class StackOptimum(NamedTuple):
    """For each problem, weights of worst-case gain 1, and lower ≤ the optimum ≤ upper = wᴴRw.

    The bounds are NaN where nothing is proved. `is_centre` says where the weights are along â.
    """

    weights: Complex
    lower: Real
    upper: Real
    is_centre: np.ndarray


class _Sizes(NamedTuple):
    """ε, and the least and the largest squared norm, in units of ‖â‖²."""

    epsilon: Real
    least: Real
    most: Real

    def worst_vector(self, cosine: Real | float, sine: Real | float) -> tuple[Real, Real]:
        """Its parts along â and away from the weights, for weights at this angle to â."""
        radius = np.sqrt(self.epsilon)
        along, across = 1 - radius * cosine, radius * sine
        free = along * along + across * across
        norm = np.clip(free, self.least, self.most)
        reach = (np.sqrt(norm) + 1) ** 2
        height = (self.epsilon - (norm - 1) ** 2 / reach) * (reach - self.epsilon)
        is_free = norm == free
        return (
            np.where(is_free, along, (norm + 1 - self.epsilon) / 2),
            np.where(is_free, across, np.sqrt(np.maximum(height, 0)) / 2),
        )


class _Loaded(NamedTuple):
    """At one λ, w = passed·â and Rw = blocked·â, eigenvector by eigenvector, up to their scales."""

    passed: Real
    blocked: Real
    shares: Real

    @classmethod
    def at(cls, log_loading: Real, powers: Real, shares: Real) -> "_Loaded":
        ratios = powers * np.exp(-log_loading)
        passed = 1 / (1 + ratios)
        return cls(passed, ratios * passed, shares)

    def mean(self, values: Real) -> Real:
        return np.einsum("nb,nb->b", self.shares, values)

    def angles(self) -> tuple[Real, Real, Real]:
        """The parts of w and of Rw along â, and the norm of what w has besides."""
        passed, blocked = self.mean(self.passed), self.mean(self.blocked)
        # As passed + blocked = 1 this is passed less its mean, with no digits lost at either end.
        besides = self.passed * blocked - self.blocked * passed
        return passed, blocked, np.sqrt(self.mean(besides * besides) + _TINY)


def solve_balls(
    powers: Real, centres: Complex, epsilon: Real, norms: tuple[Real, Real]
) -> StackOptimum:
    """Solve B problems, each in its covariance's eigenbasis, where the weights are too.

    `powers` and `centres` are B × N: R's rising eigenvalues, and â. The sizes have one value for
    each problem, or one for all. The norm bounds must hold ‖â‖².
    """
    # A column for each problem makes the sums over the sensors fast.
    squares = np.ascontiguousarray((centres.real**2 + centres.imag**2).T)
    total, unit = squares.sum(axis=0), powers[:, -1]
    shares, scaled = squares / total, np.ascontiguousarray(powers.T) / unit
    sizes = _Sizes(epsilon / total, norms[0] / total, norms[1] / total)
    # Rounding must not leave â itself outside the norm bounds.
    sizes = sizes._replace(least=np.minimum(sizes.least, 1), most=np.maximum(sizes.most, 1))
    with np.errstate(all="ignore"):
        is_centre = _is_centre_best(scaled, shares, sizes)
        loaded = _Loaded.at(_best_loading(scaled, shares, sizes, ~is_centre), scaled, shares)
        passed, lower, upper = _proved(loaded, scaled, sizes, is_centre)
        rounding = EPSILON * loaded.mean(passed * passed) / upper
        lower = np.minimum(lower, upper) * share_left_by_rounding(rounding, len(shares))
    weights = centres * (passed / total).T
    return StackOptimum(weights, lower * unit / total, upper * unit / total, is_centre)


def _is_centre_best(powers: Real, shares: Real, sizes: _Sizes) -> np.ndarray:
    """Whether Râ is within the angle α of â. Turning w from â then costs more gain than power."""
    mean = np.einsum("nb,nb->b", shares, powers)
    spread = np.sqrt(np.einsum("nb,nb->b", shares, (powers - mean) ** 2))
    along, across = sizes.worst_vector(1.0, 0.0)
    return np.asarray(spread * along <= mean * across)


def _best_loading(powers: Real, shares: Real, sizes: _Sizes, wanted: np.ndarray) -> Real:
    """log λ for the `wanted` problems. The proof does not depend on how well it is found."""

    def excess(log_loading: Real, problems: np.ndarray) -> Real:
        """The logarithm of tan(angle of Rw) / tan α, which rises with λ."""
        own = powers.take(problems, axis=1), shares.take(problems, axis=1)
        passed, blocked, spread = _Loaded.at(log_loading, *own).angles()
        length = np.hypot(passed, spread)
        own_sizes = _Sizes(*(size[problems] for size in sizes))
        along, across = own_sizes.worst_vector(passed / length, spread / length)
        return np.log(np.maximum(spread * along, _TINY) / np.maximum(blocked * across, _TINY))

    # A ball that is one point needs no loading.
    log_loading = np.log(powers[0]) - _MARGIN
    problems = np.flatnonzero(wanted & (sizes.epsilon > 0))
    low, guess = log_loading[problems], np.log(powers[0, problems]) / 2
    log_loading[problems] = _rising_roots(excess, problems, low, np.full_like(low, _MARGIN), guess)
    return log_loading


def _proved(
    loaded: _Loaded, powers: Real, sizes: _Sizes, is_centre: np.ndarray
) -> tuple[Real, Real, Real]:
    """The weights over â at gain 1, and the two bounds, for ‖â‖ = 1.

    Any robust w has |wᴴa| ≥ 1 for the worst vector a, so wᴴRw ≥ 1/(aᴴR⁻¹a): the lower bound.
    """
    passed, blocked, spread = loaded.angles()
    length = np.hypot(passed, spread)
    cosine, sine = np.where(is_centre, 1, passed / length), np.where(is_centre, 0, spread / length)
    along, across = sizes.worst_vector(cosine, sine)
    gain = along * cosine - across * sine
    weights = np.where(is_centre, 1, loaded.passed / length) / np.where(gain > _EDGE, gain, np.nan)
    upper = loaded.mean(powers * weights * weights)
    slope = across / spread
    worst = (along - slope * blocked) + slope * loaded.blocked
    return weights, np.where(is_centre, upper, 1 / loaded.mean(worst * worst / powers)), upper


def _rising_roots(
    function: Callable[[Real, np.ndarray], Real], which: np.ndarray, low: Real, high: Real, x: Real
) -> Real:
    """Where ``function(x, which)`` turns positive between `low` and `high`, from the guesses `x`.

    It takes secant steps, and halves the bracket wherever one would leave it or run away. SciPy's
    `find_root` does this too, but its own work is three times that of a small stack's.
    """
    roots, open_places = x.copy(), np.arange(len(x))
    value = function(x, which)
    # The first step takes the slope to be 1.
    before, value_before, longest = x - 1, value - 1, high - low
    for _ in range(_MOST_STEPS):
        low, high = np.where(value < 0, x, low), np.where(value < 0, high, x)
        secant = x - value * (x - before) / (value - value_before)
        is_good = (low <= secant) & (secant <= high) & (np.abs(secant - x) < longest)
        following = roots[open_places] = np.where(is_good, secant, (low + high) / 2)
        is_open = np.abs(following - x) > _ROOT_TOLERANCE
        if not is_open.any():
            break
        stride = np.where(is_good, 2 * np.abs(following - x), high - low)
        state: tuple[Any, ...] = open_places, which, low, high, x, value, following, stride
        open_places, which, low, high, before, value_before, x, longest = (
            part[is_open] for part in state
        )
        value = function(x, which)
    return roots
