"""From a user's matrix, a covariance or snapshots either way round, to a covariance."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rabbench.base import validation
from rabbench.base.errors import InputError, option
from rabbench.base.limits import MOST_SENSORS, too_many_sensors
from rabbench.base.linalg import Complex
from rabbench.base.text import counted
from rabbench.beamforming.design.channels import are_stuck
from rabbench.beamforming.design.iq import looks_interleaved, paired

# Powers beyond 10^±100 are rescaled, because solvers square them.
WIDEST_DECADES = 100
_BLOCK_ENTRIES = 2**20
# Below this share of the largest eigenvalue, double precision cannot tell one from zero.
DOUBLE_RESOLUTION = 1e-13
_PARTS = " If real and imaginary parts take turns in it, give {}, or head columns re1,im1,…"
# With fewer snapshots than this for each sensor, the two axes are easily confused.
_NEARLY_SQUARE = 2

_Values = TypeVar("_Values", float, Complex)


@dataclass(frozen=True, eq=False)
class Measurement:
    """The data's covariance is `covariance` × 10^`decades`, with `decades` 0 at any usual scale.

    `snapshots` has a row a sensor, in the data's own units and type. It is None where the data was
    a covariance, and so is their `count` unless a user gave it. `resolution` is the share of the
    largest eigenvalue below which the data's precision hides the others. The `stuck` channels are
    zeroed in the covariance.
    """

    covariance: Complex
    summary: str = ""
    decades: int = 0
    resolution: float = DOUBLE_RESOLUTION
    count: int | None = None
    snapshots: np.ndarray | None = None
    stuck: np.ndarray | None = None
    doubts: tuple[str, ...] = ()

    @property
    def channels(self) -> int:
        """N, with any dead channels."""
        return len(self.covariance)


def sensor_axis(shape: tuple[int, ...], sensors: int | None = None) -> int:
    """0 if the rows of such a matrix are the sensors, and 1 if its columns are."""
    lengths = [length for length in shape if length != 1]
    size = " × ".join(map(str, shape)) or "one number"
    if 0 in shape:
        raise InputError(f"The data is empty: its shape is {size}.")
    if len(lengths) > 2:
        raise InputError(
            f"The data is a stack of matrices ({size}), and this takes one. "
            "rabbench.beamform_many takes a stack." + iq_hint(shape)
        )
    if len(lengths) == 1 and sensors and lengths[0] == sensors:
        lengths.append(1)
    if len(lengths) < 2:
        raise InputError(
            f"The data is not a matrix ({size}). Give a covariance or snapshots of at least two "
            f"sensors. If it is a single snapshot, say {option('sensors', max(shape, default=2))}."
        )
    if sensors is not None and sensors not in lengths:
        parts = _PARTS.format(option("iq", True)) if 2 * sensors in lengths else ""
        raise InputError(f"The data is {size}, so it cannot have {sensors} sensors.{parts}")
    count = sensors or min(lengths)
    if count > MOST_SENSORS:
        raise too_many_sensors(count)
    return lengths.index(count)


def iq_hint(shape: tuple[int, ...]) -> str:
    """A sentence for data that may have its two parts on an axis of their own."""
    hint = f" If its axis of length 2 holds real and imaginary parts, give {option('iq', True)}."
    return hint if 2 in shape else ""


def measure(
    data: ArrayLike, sensors: int | None = None, *, iq: bool = False, count: int | None = None
) -> Measurement:
    """A Hermitian matrix is a covariance. In any other, the longer axis is time, unless `sensors`
    is the length of that one. `count` is the number of snapshots behind a covariance.
    """
    matrix, pairing = as_numbers(data), ""
    if sensors is not None:
        validation.require_count(option("sensors"), sensors, at_least=1)
    if iq:
        matrix, pairing = paired(matrix, sensors)
    found = _measure(matrix, sensors)
    summary = ", ".join(filter(None, [found.summary, pairing]))
    return replace(found, summary=summary, count=stated_count(found.count, count))


def stated_count(own: int | None, given: int | None) -> int | None:
    """The number of snapshots, from the data itself or from its user."""
    if given is None:
        return own
    validation.require_count(option("snapshots"), given, at_least=1)
    if own not in (None, given):
        raise InputError(
            f"{option('snapshots')} is for a covariance. This data has {own:,} snapshots itself."
        )
    return given


def _measure(matrix: np.ndarray, sensors: int | None) -> Measurement:
    axis = sensor_axis(matrix.shape, sensors)
    matrix = np.squeeze(matrix)
    matrix = matrix[:, None] if matrix.ndim == 1 else matrix
    peak = _peak(matrix)
    if matrix.shape[0] == matrix.shape[1]:
        try:
            return _from_covariance(matrix, peak)
        except InputError as error:
            if sensors is None:
                raise InputError(
                    f"{error} If it is a covariance, form it as X·Xᴴ/T with the conjugate "
                    "transpose. If it is snapshots with a row a sensor, say "
                    f"{option('sensors', len(matrix))}."
                ) from error
    rows = matrix.T if axis else matrix
    if sensors is None:
        _refuse_covariance_with_more(rows)
    found = _from_snapshots(rows, peak, "column" if axis else "row")
    return found if sensors else replace(found, doubts=tuple(layout_doubts(rows)))


def layout_doubts(rows: np.ndarray) -> Iterator[str]:
    """Other ways to read snapshots that were taken to have a row a sensor."""
    sensors, count = rows.shape
    if count < _NEARLY_SQUARE * sensors:
        yield (
            f"The data is nearly square, and is taken as {count} snapshots of {sensors} sensors. "
            f"If it has {count} sensors, say {option('sensors', count)}."
        )
    if not np.iscomplexobj(rows) and looks_interleaved(rows):
        yield (
            f"The data is taken as {sensors} real sensors, but they could be I and Q of "
            f"{sensors // 2}, taking turns. If so, give {option('iq', True)}."
        )


def shift(values: _Values, decades: int) -> _Values:
    """values × 10^decades, in steps that each stay within double precision."""
    for part in (decades // 3, decades // 3, decades - 2 * (decades // 3)):
        values = values * 10.0**part if part else values
    return values


def as_numbers(data: ArrayLike) -> np.ndarray:
    """An array of numbers of any shape and type, which is not copied."""
    if np.ma.is_masked(data):
        raise InputError("The data has masked entries. Remove those snapshots, or fill them.")
    try:
        matrix = np.asarray(data)
    except ValueError as error:
        raise InputError("The data has rows of different lengths.") from error
    if matrix.dtype.kind not in "iufc":
        raise InputError(f"The data must be an array of numbers, not of {matrix.dtype}.")
    return matrix


def _peak(matrix: np.ndarray) -> float:
    """The largest real or imaginary part. Integers are not negated, as that can overflow."""
    parts = (matrix.real, matrix.imag) if np.iscomplexobj(matrix) else (matrix,)
    extremes = [abs(float(extreme)) for part in parts for extreme in (part.min(), part.max())]
    if not np.isfinite(matrix).all():
        row, column = np.unravel_index(np.isfinite(matrix).argmin(), matrix.shape)
        what = "a NaN" if np.isnan(matrix[row, column]) else "an infinite value"
        raise InputError(
            f"The data has {what} at row {row}, column {column}, counted from 0. Remove that "
            "snapshot, or set a dead channel to zero."
        )
    if max(extremes) == 0:
        raise InputError("The data is all zeros.")
    return max(extremes)


def _decades(log_power: float) -> int:
    return 2 * round(log_power / 2) if abs(log_power) > WIDEST_DECADES else 0


def _from_covariance(matrix: np.ndarray, peak: float) -> Measurement:
    decades = _decades(math.log10(peak))
    covariance = shift(validation.hermitian("The square matrix", matrix), -decades)
    summary = f"a {len(matrix)} × {len(matrix)} {kind_of(matrix)} covariance"
    return Measurement(covariance, summary, decades, resolution_of(matrix))


def resolution_of(covariance: np.ndarray) -> float:
    """The share of its largest eigenvalue below which its type cannot tell one from zero."""
    rounding = float(np.finfo(covariance.dtype).eps) if covariance.dtype.kind in "fc" else 0.0
    return max(2 * rounding, DOUBLE_RESOLUTION)


def _from_snapshots(rows: np.ndarray, peak: float, layout: str) -> Measurement:
    """Sums in blocks of double precision: integers cannot overflow, and the data is not copied."""
    sensors, count = rows.shape
    decades = _decades(2 * math.log10(peak))
    covariance, sums = np.zeros((sensors, sensors), complex), np.zeros(sensors, complex)
    step = _BLOCK_ENTRIES // sensors
    for start in range(0, count, step):
        block = shift(rows[:, start : start + step].astype(complex), -decades // 2)
        covariance += block @ block.conj().T
        sums += block.sum(axis=1)
    covariance, stuck = without_stuck(covariance / count, sums / count)
    summary = f"{counted(count, kind_of(rows) + ' snapshot')} of {sensors} sensors"
    if count > 1:
        summary += f", a {layout} a sensor"
    return Measurement(covariance, summary, decades, count=count, snapshots=rows, stuck=stuck)


def without_stuck(covariance: Complex, means: Complex) -> tuple[Complex, np.ndarray]:
    """One covariance or a stack with the stuck channels zeroed, and which those are."""
    powers = np.einsum("...nn->...n", covariance).real
    stuck = are_stuck(powers, powers - np.abs(means) ** 2)
    return np.where(stuck[..., None] | stuck[..., None, :], 0, covariance), stuck


def _refuse_covariance_with_more(rows: np.ndarray) -> None:
    """Snapshots never start with a Hermitian block by chance, but stacked covariances do."""
    block = rows[:, : len(rows)].astype(complex)
    asymmetry = np.abs(block - block.conj().T).max()
    if asymmetry <= validation.ROUNDING * np.abs(block).max() and 2 < len(block) < len(
        np.unique(block)
    ):
        raise InputError(
            f"The data starts with a {len(block)} × {len(block)} Hermitian matrix and has more "
            "beside it, like a stack of covariances, or a real part and an imaginary one. Save "
            f"one complex matrix. If it is snapshots, say {option('sensors', len(block))}."
        )


def kind_of(matrix: np.ndarray) -> str:
    """The word for its numbers."""
    return "complex" if np.iscomplexobj(matrix) else "real"
