"""A numeric array in a user's file, whose shape is known before it is loaded."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from rabbench.base.archive import MOST_BYTES
from rabbench.base.errors import InputError

# How the names of a real part and of its imaginary part differ, the most telling first.
_PART_WORDS = (("real", "imaginary"), ("real", "imag"), ("re", "im"), ("r", "i"), ("i", "q"))


@dataclass(frozen=True)
class Captions:
    """The words around a table, in lower case.

    `headings` name its columns of numbers. `labels` are the columns that were left out, each as its
    heading and its cells, and `above` are the lines before the numbers.
    """

    headings: tuple[str, ...] = ()
    labels: tuple[tuple[str, tuple[str, ...]], ...] = ()
    above: tuple[str, ...] = ()


@dataclass(frozen=True)
class Variable:
    """`size` is its bytes once unpacked. `notes` say what the reader assumed, and `warnings` what
    the user should look into.
    """

    shape: tuple[int, ...]
    size: int
    fetch: Callable[[], np.ndarray]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    captions: Captions = Captions()
    # Of a table in text: how far the rounding of its digits may have moved each entry.
    rounding: Callable[[], np.ndarray] | None = None
    # Given only by a format that says which axis is time.
    sensors: int | None = None

    @classmethod
    def holding(cls, array: np.ndarray, notes: Iterable[str] = ()) -> "Variable":
        """An array that is in memory already."""
        return cls(array.shape, array.nbytes, lambda: array, tuple(notes))

    @classmethod
    def stored(
        cls, shape: Iterable[int], dtype: np.dtype, fetch: Callable[[], np.ndarray]
    ) -> "Variable":
        """An array that is still in its file."""
        lengths = tuple(int(length) for length in shape)
        return cls(lengths, math.prod(lengths) * dtype.itemsize, fetch)

    @property
    def lengths(self) -> tuple[int, ...]:
        """The shape without axes of length 1: none for a scalar, and one for a vector."""
        return tuple(length for length in self.shape if length != 1)

    def load(self) -> np.ndarray:
        """The numbers, with records of a real and an imaginary field made complex."""
        require_fits(self.size)
        array = self.fetch()
        if fields := part_fields(array.dtype):
            return combine(array[fields[0]], array[fields[1]])
        return array


Variables = dict[str, Variable]


def require_fits(size: int) -> None:
    """Refuse data that is too large to load."""
    if size > MOST_BYTES:
        raise InputError(
            f"The data takes {size / 2**30:.3g} GiB once unpacked, and the limit is 2 GiB. "
            "Save fewer snapshots, or their covariance."
        )


def is_numeric(dtype: np.dtype) -> bool:
    """Whether it holds numbers, plain or as (real, imaginary) records."""
    return dtype.kind in "iufc" or part_fields(dtype) is not None


def part_fields(dtype: np.dtype) -> tuple[str, str] | None:
    """The real and the imaginary field of a record type that has just those two."""
    names = dtype.names or ()
    if len(names) != 2 or any(dtype[name].kind not in "iuf" for name in names):
        return None
    return next(iter(pair_parts(names).items()), None)


def pair_parts(names: Iterable[str]) -> dict[str, str]:
    """The imaginary part's name for each real part's, as in X_re and X_im, or I1 and Q1."""
    free = {name.lower(): name for name in names}
    pairs = {}
    for real, imaginary in _PART_WORDS:
        for name in list(free):
            for found in re.finditer(real, name):
                other = name[: found.start()] + imaginary + name[found.end() :]
                if name in free and other in free:
                    first = free.pop(name)
                    pairs[first] = free.pop(other)
    return pairs


def combine(real: np.ndarray, imaginary: np.ndarray) -> np.ndarray:
    """A complex array in the precision of its parts."""
    array = real.astype(np.result_type(real, imaginary, np.complex64))
    array.imag = imaginary
    return array


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a broken file into one message."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"It is {kind} that is damaged or cut short ({error or type(error).__name__}). "
            "Save or copy it again."
        ) from error
