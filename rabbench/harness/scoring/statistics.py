"""The statistics behind the boards: means of times, their intervals, and growth with size."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp, ndtr, stdtrit

# Added to each time in a score, so that jitter below a millisecond counts little.
SHIFT_SECONDS = 1e-3
CONFIDENCE = 0.95
RESAMPLES = 2000
# With fewer samples, not even their whole range is a 90% interval for their centre.
FEWEST_SAMPLES = 5

_DRAWS_AT_ONCE = 10**6
# Every rate gives a true bound. These span losses that differ by 0.001 dB to 100 dB.
_RATES = np.geomspace(1e-3, 1e4, 36)


class Interval(NamedTuple):
    """Where a figure lies, with the stated confidence."""

    low: float
    high: float


def shifted_geometric_mean(seconds: ArrayLike) -> float:
    """exp(mean(log(t + s))) − s, where s is the shift."""
    logarithms = np.log(np.asarray(seconds, float) + SHIFT_SECONDS)
    return float(np.exp(logarithms.mean()) - SHIFT_SECONDS)


def mean_interval(samples: ArrayLike) -> Interval | None:
    """The bootstrap interval of the samples' mean, if there are enough of them for one.

    The samples are drawn again many times, with replacement, and the interval holds most of the
    means of those draws.
    """
    values = np.sort(np.asarray(samples, float))
    count = len(values)
    if count < FEWEST_SAMPLES:
        return None
    generator = np.random.default_rng(0)
    batches = np.array_split(np.arange(RESAMPLES), 1 + RESAMPLES * count // _DRAWS_AT_ONCE)
    draws = (generator.integers(count, size=(len(batch), count)) for batch in batches)
    means = np.concatenate([values[drawn].mean(axis=1) for drawn in draws])
    # Plain percentiles are too narrow for few samples: widen them as Student's t would.
    tail = ndtr(math.sqrt(count / (count - 1)) * stdtrit(count - 1, (1 - CONFIDENCE) / 2))
    return Interval(*np.quantile(means, [tail, 1 - tail]).tolist())


def growth_exponent(sizes: Sequence[float], seconds: Sequence[float]) -> float:
    """The p of the least-squares fit of seconds ∝ sizeᵖ."""
    return float(np.polyfit(np.log(sizes), np.log(seconds), 1)[0])


def chance_at_most_zero(pools: ArrayLike, picks: int = 1) -> float:
    """A bound on the chance that `picks` random picks from each row of `pools` add up to 0 or less.

    It is Chernoff's bound, which assumes nothing of the numbers' distribution. It holds for picks
    with replacement and, by Hoeffding's theorem, without.
    """
    values = np.atleast_2d(np.asarray(pools, float))
    exponents = (logsumexp(-rate * values, axis=1, b=1 / values.shape[1]).sum() for rate in _RATES)
    return math.exp(min(0.0, picks * min(exponents)))
