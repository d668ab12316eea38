"""Real numbers that are the in-phase and quadrature parts, I and Q, of complex samples."""

import numpy as np

from rabbench.base.errors import InputError, option
from rabbench.base.formats.variable import combine

_MOST_ROWS, _SAMPLE = 32, 4096
# A complex signal is taken to be proper if no part of it correlates more with its conjugate.
_IMPROPER = 0.75


def paired(
    data: np.ndarray, sensors: int | None, stack_axis: int | None = None
) -> tuple[np.ndarray, str]:
    """Complex samples from parts that take turns, I, Q, I, Q, and which axis they did so on."""
    if np.iscomplexobj(data):
        raise InputError(f"The data is complex already, so leave out {option('iq', True)}.")
    data = np.atleast_1d(np.squeeze(data) if stack_axis is None else data)
    axis = _axis(data, sensors, stack_axis if data.ndim > 2 else None)
    if data.shape[axis] % 2:
        raise InputError(
            f"{option('iq', True)} pairs the entries along axis {axis}, but there are "
            f"{data.shape[axis]}, an odd number."
        )
    parts = np.moveaxis(data, axis, 0)
    samples = combine(parts[::2], parts[1::2])
    return np.moveaxis(samples, 0, axis), f"I and Q paired along axis {axis}"


def looks_interleaved(rows: np.ndarray) -> bool:
    """Whether neighbouring real rows, paired, are unrelated to their conjugates, as I + jQ is."""
    if len(rows) % 2 or len(rows) < 4:
        return False
    sample = np.nan_to_num(rows[:_MOST_ROWS, :_SAMPLE].astype(float), posinf=0, neginf=0)
    sample /= np.abs(sample).max() or 1.0
    sample -= sample.mean(axis=1, keepdims=True)
    _, strengths, whitened = np.linalg.svd(sample[::2] + 1j * sample[1::2], full_matrices=False)
    whitened = whitened[strengths >= 1e-6 * strengths[0]]
    return bool(np.linalg.norm(whitened @ whitened.T, 2) < _IMPROPER)


def _axis(data: np.ndarray, sensors: int | None, stack_axis: int | None) -> int:
    """An axis of length 2, or the one that `sensors` or the numbers point to, or else the last."""
    lengths = {axis: data.shape[axis] for axis in reversed(range(data.ndim)) if axis != stack_axis}
    for wanted in (2 if data.ndim > 2 else None, sensors and 2 * sensors):
        if found := [axis for axis, length in lengths.items() if length == wanted]:
            return found[0]
    last, first = max(lengths), min(lengths)
    if len(lengths) != 2:
        return last
    if sensors in lengths.values():
        return last if lengths[first] == sensors else first
    matrix = data if stack_axis is None else data.take(0, stack_axis)
    return first if len(matrix) < matrix.shape[1] and looks_interleaved(matrix) else last
