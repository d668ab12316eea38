"""Fingerprints of computed numbers: of a cell's draws, and of a table of responses.

A hash would change with the last bits, which differ between processors. Each of these is a few
weighted sums, which are compared within a tolerance. They are far too few to rebuild anything from.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from rabbench.base.linalg import Complex
from rabbench.model.contracts.scenario import Draw
from rabbench.plugins.scenarios.measured import ResponseTable

Numbers = tuple[float, ...]

# A relative change of this size shows. The rounding of single precision stays below it.
_TOLERANCE = 1e-6
_DECIMALS = 9
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
# What each pair of numbers in the fingerprint of draws covers.
_PARTS = (
    "what the methods are told of the array and the signal",
    "the data that the methods are shown",
    "the true covariances",
)


def draws_fingerprint(draws: Sequence[Draw]) -> Numbers:
    """Six numbers that cover all that the methods are shown in these runs, and the truth."""
    told: list[Any] = []
    shown: list[Any] = []
    truth: list[Any] = []
    for draw in draws:
        seen = draw.observation
        angles = [it if it is None else _with_unit(it) for it in (seen.look, seen.sector)]
        told += [seen.steering, seen.noise_power, seen.array.positions, *angles]
        shown += [seen.covariance, seen.snapshots, seen.count]
        truth += [draw.signal_covariance, draw.interference_covariance]
    return (*_sums(told), *_sums(shown), *_sums(truth))


def draws_difference(one: Sequence[float], other: Sequence[float]) -> str | None:
    """What differs between two cells' draws, in words, or None.

    A row from before these were recorded has an empty fingerprint, which differs from none.
    """
    if not one or not other:
        return None
    pairs = {part: slice(2 * index, 2 * index + 2) for index, part in enumerate(_PARTS)}
    return " and ".join(it for it, at in pairs.items() if not agree(one[at], other[at])) or None


def table_fingerprint(table: ResponseTable) -> Numbers:
    """Four numbers that cover the responses, and the nominal array and directions."""
    nominal = [table.array.positions, _with_unit(table.directions)]
    return *_sums(list(table.responses)), *_sums(nominal)


def agree(one: Sequence[float], other: Sequence[float]) -> bool:
    """Whether two fingerprints are of the same numbers."""
    return len(one) == len(other) and all(
        abs(first - second) <= _TOLERANCE for first, second in zip(one, other, strict=True)
    )


def _with_unit(degrees: Any) -> Any:
    """Angles beside a full radian, so that an angle of 1e-17 counts as one of 0."""
    return np.append(np.radians(degrees), 1.0)


def _sums(arrays: Sequence[Any]) -> Numbers:
    """Each array counts alike, whatever its unit: by its direction, and by the log of its size."""
    terms = np.zeros(len(arrays), complex)
    for index, array in enumerate(arrays):
        values = np.ravel(np.asarray(0 if array is None else array, complex))
        if peak := np.abs(values).max(initial=0):
            size = np.linalg.norm(values := values / peak)
            terms[index] = _weights(len(values)) @ values / size + np.log(size) + np.log(peak)
    total = complex(_weights(len(terms)) @ terms) / math.sqrt(len(terms))
    return round(total.real, _DECIMALS), round(total.imag, _DECIMALS)


@lru_cache(maxsize=32)
def _weights(count: int) -> Complex:
    """Phases with no pattern that an array could share, and from no generator that could change."""
    return np.exp(2j * np.pi * (np.arange(1.0, count + 1) ** 2 * _GOLDEN_RATIO % 1))
