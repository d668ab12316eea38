"""The roots of many rising functions at once.

SciPy's `find_root` does this too, but its own work is three times that of a small stack's.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from rabbench.base.linalg import Real

_TOLERANCE = 1e-11
_MOST_STEPS = 80


def rising_roots(
    function: Callable[[Real, np.ndarray], Real], which: np.ndarray, low: Real, high: Real, x: Real
) -> Real:
    """Where ``function(x, which)`` turns positive between `low` and `high`, from the guesses `x`.

    It takes secant steps, and halves the bracket wherever one would leave it or run away.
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
        is_open = np.abs(following - x) > _TOLERANCE
        if not is_open.any():
            break
        stride = np.where(is_good, 2 * np.abs(following - x), high - low)
        state: tuple[Any, ...] = open_places, which, low, high, x, value, following, stride
        open_places, which, low, high, before, value_before, x, longest = (
            part[is_open] for part in state
        )
        value = function(x, which)
    return roots
