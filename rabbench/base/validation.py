"""Turns what a user passed into clean numbers and arrays, or says what is wrong with it."""

import functools
import inspect
import math
import re
from collections.abc import Callable
from fractions import Fraction
from typing import ParamSpec, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rabbench.base.errors import InputError, option, unknown_name
from rabbench.base.linalg import Complex, hermitian_part

# Single precision leaves about 1e-7 of asymmetry, and sums over many snapshots somewhat more.
ROUNDING = 1e-5
_LONGEST_RANGE = 10_000

_Given = ParamSpec("_Given")
_Result = TypeVar("_Result")


def real_number(name: str, value: object, *, at_least: float = -math.inf) -> float:
    """One finite real number."""
    array = _array(name, value)
    if array.size != 1 or array.dtype.kind not in "iufc" or array.item().imag != 0:
        raise InputError(f"{name} must be one real number, not {_describe(array)}.")
    number = float(array.item().real)
    if not math.isfinite(number):
        raise InputError(f"{name} is {'NaN' if math.isnan(number) else 'infinite'}.")
    if number < at_least:
        raise InputError(f"{name} must be at least {at_least:g}, not {number:g}.")
    return number


def size(name: str, value: object) -> tuple[float, bool]:
    """A number of at least 0, and whether it was written as a fraction of N, such as "0.3N"."""
    if not isinstance(value, str):
        return real_number(name, value, at_least=0), False
    text, unit = re.subn(r"\s*\*?\s*[Nn]$", "", value.strip())
    try:
        number = 1.0 if unit and not text else float(text)
    except ValueError:
        raise InputError(
            f"{name} must be a number, or a fraction of N such as 0.3N, not {value!r}."
        ) from None
    return real_number(name, number, at_least=0), bool(unit)


def numbers(name: str, value: object) -> tuple[float, ...]:
    """Finite real numbers, from a number, a sequence, or text such as "0,12" or "-10:5:30"."""
    if isinstance(value, str):
        text = re.sub(r"\s*:\s*", ":", value.replace("−", "-").strip())
        try:
            parts = re.split(r"\s*,\s*|\s+", text)
            value = [it for p in parts for it in (_range(name, p) if ":" in p else [float(p)])]
        except InputError:
            raise
        except ValueError:
            raise InputError(
                f"{name} must be numbers with commas between them, such as 0,12, not {value!r}."
            ) from None
    return tuple(real_number(name, part) for part in np.ravel(np.array(value, object)))


def _range(name: str, text: str) -> list[float]:
    """FROM:STEP:TO with both ends, or FROM:TO in steps of 1, as in MATLAB."""
    # In fractions, three steps of 0.1 are exactly 0.3.
    start, *steps, stop = (Fraction(repr(float(part))) for part in text.split(":"))
    step = steps[0] if steps else 1
    if len(steps) > 1 or not step or (stop - start) / step < 0:
        raise InputError(f"{name} has the range {text}. Write FROM:STEP:TO, such as -10:5:30.")
    if (count := (stop - start) // step + 1) > _LONGEST_RANGE:
        raise InputError(
            f"{name} has the range {text} of {count:,} values, and the limit is {_LONGEST_RANGE:,}."
        )
    return [float(start + index * step) for index in range(count)]


def amount(name: str, value: float | str, sensors: int) -> float:
    """An absolute amount, from a number or from a fraction of N such as "0.3N"."""
    number, is_fraction = size(name, value)
    return number * sensors if is_fraction else number


def norm_slack(value: float | str, sensors: int) -> float:
    """The absolute amount of the option eta, which sets both η₁ and η₂."""
    eta = amount(option("eta"), value, sensors)
    if eta >= sensors > 0:
        raise InputError(
            f"{option('eta', value)} must be below N = {sensors}, or the set allows a = 0. "
            "A bare number is absolute, and 0.2N is a fraction of N."
        )
    return eta


def degrees(angles: tuple[float, ...]) -> str:
    """Angles as an option takes them."""
    return ",".join(f"{angle:g}" for angle in angles)


def require_count(name: str, value: object, *, at_least: int) -> None:
    """Refuse all but a whole number."""
    if not isinstance(value, int | np.integer) or value < at_least:
        raise InputError(f"{name} must be a whole number of at least {at_least}, not {value!r}.")


def finite_array(name: str, value: ArrayLike) -> Complex:
    """A read-only complex copy with no NaN or infinity."""
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked entries. Fill them with the values that you mean.")
    array = _array(name, value)
    if array.dtype.kind not in "iufc":
        raise InputError(f"{name} must hold numbers, not {_describe(array)}.")
    array = array.astype(np.complex128, order="C")
    if not np.isfinite(array).all():
        place = tuple(int(index) for index in np.argwhere(~np.isfinite(array))[0])
        what = "a NaN" if np.isnan(array[place]) else "an infinite value"
        raise InputError(f"{name} has {what} at index {list(place)}, counted from 0.")
    array.flags.writeable = False
    return array


def vector(name: str, value: ArrayLike) -> Complex:
    """A finite vector; a single row or column counts as one."""
    array = finite_array(name, value)
    if array.ndim == 0 or array.size != max(array.shape):
        raise InputError(f"{name} must be a vector, but its shape is {array.shape}.")
    return array.reshape(-1)


def hermitian(name: str, value: ArrayLike) -> Complex:
    """A finite square matrix that is Hermitian to rounding, made exactly so."""
    matrix = finite_array(name, value)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.size == 0:
        raise InputError(f"{name} must be a square matrix, but its shape is {matrix.shape}.")
    asymmetry = np.abs(matrix - matrix.conj().T)
    if asymmetry.max() > ROUNDING * np.abs(matrix).max():
        row, column = np.unravel_index(asymmetry.argmax(), matrix.shape)
        raise InputError(
            f"{name} is not Hermitian: entry [{row}, {column}] is {matrix[row, column]:.4g} and "
            f"entry [{column}, {row}] is {matrix[column, row]:.4g}, which is not its conjugate."
        )
    matrix = hermitian_part(matrix)
    matrix.flags.writeable = False
    return matrix


def known_keywords(function: Callable[_Given, _Result]) -> Callable[_Given, _Result]:
    """Make a mistyped keyword an `InputError` that names the nearest one."""
    known = inspect.signature(function).parameters

    @functools.wraps(function)
    def checked(*values: _Given.args, **keywords: _Given.kwargs) -> _Result:
        if unknown := [name for name in keywords if name not in known]:
            raise unknown_name("keyword", unknown[0], known)
        return function(*values, **keywords)

    return checked


def _array(name: str, value: object) -> np.ndarray:
    try:
        return np.asarray(value)
    except ValueError as error:
        raise InputError(f"{name} has rows of different lengths.") from error


def _describe(array: np.ndarray) -> str:
    return repr(array.item()) if array.size == 1 else f"{array.dtype} of shape {array.shape}"
