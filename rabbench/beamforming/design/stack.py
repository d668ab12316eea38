"""Many covariances, or many blocks of snapshots, in one array."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rabbench.base import validation
from rabbench.base.errors import InputError, option
from rabbench.base.limits import MOST_SENSORS, too_many_sensors
from rabbench.base.linalg import Complex
from rabbench.beamforming.design import measurement
from rabbench.beamforming.design.iq import paired
from rabbench.beamforming.design.measurement import Measurement, measure

MOST_STACK_BYTES = 2**31
# So many matrices are looked at to tell covariances from snapshots.
_SAMPLED = 9


@dataclass(frozen=True, eq=False)
class Stack:
    """`matrices` is B × N × N covariances, or B × N × T snapshots, as the user gave them.

    `count` is the number of snapshots behind each covariance, if that is known.
    """

    matrices: np.ndarray
    has_snapshots: bool
    count: int | None
    summary: str = ""
    doubts: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.matrices)

    @property
    def channels(self) -> int:
        """N, with any dead channels."""
        return int(self.matrices.shape[1])

    @property
    def resolution(self) -> float:
        """As for one measurement."""
        if self.has_snapshots:
            return measurement.DOUBLE_RESOLUTION
        return measurement.resolution_of(self.matrices)

    def covariances(self, rows: slice) -> Complex:
        """Those of some rows, in double precision and unchecked."""
        matrices = np.asarray(self.matrices[rows], complex)
        if not self.has_snapshots:
            return matrices
        products = matrices @ matrices.conj().swapaxes(1, 2) / matrices.shape[2]
        return measurement.without_stuck(products, matrices.mean(axis=2))[0]

    def measure(self, row: int) -> Measurement:
        """One row with every check, or an InputError that says what is wrong with it."""
        if self.has_snapshots:
            return measure(self.matrices[row], self.channels)
        return measure(validation.hermitian("The matrix", self.matrices[row]), count=self.count)


def is_stack(shape: tuple[int, ...], *, iq: bool) -> bool:
    """Whether an array of this shape holds more than one matrix."""
    lengths = [length for length in shape if length != 1]
    return len(lengths) - (iq and 2 in lengths) > 2


def stack_of(
    data: ArrayLike,
    sensors: int | None = None,
    axis: int | None = None,
    *,
    iq: bool = False,
    count: int | None = None,
    hint: int | None = None,
) -> Stack:
    """Find out which axis is which. A single matrix makes a stack of one.

    `hint` is the number of sensors that the positions or the steering suggest.
    """
    array, pairing = measurement.as_numbers(data), []
    axis = None if axis is None else _checked_axis(axis)
    if iq:
        array, how = paired(array, sensors, axis)
        array, pairing = np.squeeze(array) if axis is None or 1 in array.shape[1:] else array, [how]
    array = np.squeeze(array) if array.ndim > 3 else array
    if array.ndim < 3:
        one = measure(array, sensors, count=count)
        matrix = array if one.snapshots is None else one.snapshots
        return Stack(matrix[None], one.snapshots is not None, one.count, one.summary, one.doubts)
    if array.ndim > 3 or not array.size:
        raise InputError(
            f"The data is {_size(array)}, and a stack has three axes, none of them empty."
            + measurement.iq_hint(array.shape)
        )
    axis = _stack_axis(array, sensors or hint) if axis is None else axis
    matrices, (first, second) = np.moveaxis(array, axis, 0), sorted({0, 1, 2} - {axis})
    kind, along = measurement.kind_of(array), f"{len(matrices):,} along axis {axis}"
    if _are_covariances(matrices):
        summary = f"{kind} covariances of {matrices.shape[1]} sensors, {along}"
        own_count, doubts = None, []
    else:
        wanted = sensors or (hint if hint in matrices.shape[1:] else None)
        if _sensor_axis(matrices, wanted):
            matrices, first, second = matrices.swapaxes(1, 2), second, first
        own_count = matrices.shape[2]
        doubts = [] if wanted else list(measurement.layout_doubts(matrices[0]))
        if len(matrices) == 2 and not np.iscomplexobj(array):
            doubts.append(
                "The data is taken as two real blocks." + measurement.iq_hint(array.shape)
            )
        summary = (
            f"blocks of {kind} snapshots, {along}, with {matrices.shape[1]} sensors along axis "
            f"{first} and {own_count:,} snapshots along axis {second}"
        )
    if sensors not in (None, matrices.shape[1]):
        raise InputError(f"The data is {_size(array)}, so it cannot have {sensors} sensors.")
    _require_solvable(len(matrices), matrices.shape[1])
    count = measurement.stated_count(own_count, count)
    summary = ", ".join([f"a stack of {summary}", *pairing])
    return Stack(matrices, own_count is not None, count, summary, tuple(doubts))


def _require_solvable(rows: int, sensors: int) -> None:
    if sensors > MOST_SENSORS:
        raise too_many_sensors(sensors)
    if sensors < 2:
        raise InputError("The stack has one sensor, and a beamformer needs at least two.")
    require_memory(f"The stack's {rows:,} covariances", rows * sensors**2)


def require_memory(what: str, entries: int) -> None:
    """Refuse so many complex numbers that they would pass a stack's limit."""
    if (size := 16 * entries) > MOST_STACK_BYTES:
        raise InputError(
            f"{what} take {size / 2**30:.3g} GiB, and the limit is "
            f"{MOST_STACK_BYTES // 2**30} GiB. Solve it in parts."
        )


def _checked_axis(axis: int) -> int:
    if isinstance(axis, bool) or axis not in range(-3, 3):
        raise InputError(f"{option('stack_axis')} is 0, 1 or 2, not {axis!r}.")
    return int(axis) % 3


def _stack_axis(array: np.ndarray, sensors: int | None) -> int:
    """The one axis along which the matrices are Hermitian. Snapshots must have time as their last
    and longest axis. The stack's is then the first, unless `sensors` says that it cannot be.
    """
    shape = array.shape
    fitting = [axis for axis in range(3) if _are_covariances(np.moveaxis(array, axis, 0))]
    if not fitting and shape[0] != shape[1] and shape[2] > max(shape[:2]):
        fitting = [int(shape[0] == sensors)]
    if len(fitting) == 1 or shape[0] == 1:
        return (fitting or [0])[0]
    raise InputError(
        f"The data is a stack of matrices ({_size(array)}), and more than one axis could count "
        f"them. Say which does with {option('stack_axis')}: 0, 1 or 2."
        + ("" if np.iscomplexobj(array) else measurement.iq_hint(shape))
    )


def _are_covariances(matrices: np.ndarray) -> bool:
    """Snapshots are never Hermitian by chance, so one such matrix of a sample settles it."""
    if matrices.shape[1] != matrices.shape[2]:
        return False
    sample = matrices[np.unique(np.linspace(0, len(matrices) - 1, _SAMPLED).astype(int))]
    sample = np.nan_to_num(sample.astype(complex), posinf=0, neginf=0)
    peaks = np.abs(sample).max(axis=(1, 2))
    asymmetry = np.abs(sample / 2 - sample.conj().swapaxes(1, 2) / 2).max(axis=(1, 2))
    return bool(np.any(asymmetry < validation.ROUNDING * peaks) or not peaks.any())


def _sensor_axis(matrices: np.ndarray, sensors: int | None) -> int:
    rows, columns = matrices.shape[1:]
    if sensors is None and rows == columns:
        raise InputError(
            "The matrices are square, but not Hermitian as covariances are. If they are snapshots "
            f"with a row a sensor, say {option('sensors', rows)}."
        )
    return int(columns == sensors != rows if sensors else columns < rows)


def _size(array: np.ndarray) -> str:
    return " × ".join(map(str, array.shape))
