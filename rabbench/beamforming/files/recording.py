"""A user's data file: the covariances or snapshots in it, and any geometry beside them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rabbench.base import validation
from rabbench.base.errors import InputError
from rabbench.base.formats.contents import (
    choose,
    listing,
    naming,
    read_variables,
)
from rabbench.base.formats.sigmf import is_sigmf
from rabbench.base.formats.variable import Variable, Variables
from rabbench.beamforming.design.measurement import Measurement, measure, sensor_axis, shift
from rabbench.beamforming.design.stack import Stack, is_stack, stack_of

# The names under which a file can give a part of the design, in any case and inside any struct.
_NAMES = {
    "positions": ("positions", "position", "pos", "xyz", "sensor_positions", "antenna_positions"),
    "wavelength": ("wavelength", "lambda"),
    "steering": ("steering", "steering_vector"),
}
# Numbers rounded by more than this share of the largest, such as 1 and 2, are taken as exact.
_COARSEST = 0.01


@dataclass(frozen=True, eq=False)
class Recording:
    """`extras` has the file's positions, wavelength and steering, where it gives them.

    `in_metres` says that its format fixes their unit.
    """

    data: Measurement | Stack
    extras: dict[str, np.ndarray]
    notes: tuple[str, ...]
    in_metres: bool


@dataclass(frozen=True)
class Reading:
    """The options of `rabbench solve` that say how to read its data, under the same names."""

    variable: str | None = None
    sensors: int | None = None
    iq: bool = False
    stack_axis: int | None = None
    snapshots: int | None = None


def read_recording(path: Path, how: Reading | None = None, hint: int | None = None) -> Recording:
    """Read the only matrix or stack in a file, or the named one. Its size is checked first.

    `hint` is the number of sensors that another file suggests.
    """
    how = how or Reading()
    with naming(path):
        variables = read_variables(path)
        found = {role: variables_named(variables, role) for role in _NAMES}
        reserved = {name for names in found.values() for name in names}
        matrices = [name for name, array in variables.items() if _is_matrix(array.lengths)]
        # A vector may be a single snapshot.
        vectors = [it for it in variables if len(variables[it].lengths) == 1]
        if not matrices and (how.sensors is not None or len(variables) == 1):
            matrices = vectors
        fitting = [name for name in matrices if name not in reserved] or matrices
        name = choose(
            variables, fitting, "a matrix of data", "Choose with --variable.", how.variable
        )
        data = variables[name]
        content = _load(data, how, hint)
        channels, used = content.channels, {}
        for role, names in found.items():
            able = [each for each in names if _could_be(role, variables[each].lengths, channels)]
            if set(able) - {name}:
                used[role] = _nearest(able, name)
        extras = {role: variables[source].load() for role, source in used.items()}

    notes = list(data.notes)
    if name:
        notes.insert(0, f"The data is the variable {listing(variables, [name])}.")
    if unused := [other for other in variables if other != name and other not in used.values()]:
        notes.append(f"Not used: {listing(variables, unused)}.")
    content = replace(content, doubts=(*data.warnings, *content.doubts))
    return Recording(content, extras, tuple(notes), is_sigmf(path))


def _load(data: Variable, how: Reading, hint: int | None) -> Measurement | Stack:
    how = replace(how, sensors=how.sensors or (None if how.iq else data.sensors))
    if is_stack(data.shape, iq=how.iq) or (how.stack_axis is not None and len(data.shape) == 3):
        axis, count = how.stack_axis, how.snapshots
        return stack_of(data.load(), how.sensors, axis, iq=how.iq, count=count, hint=hint)
    if how.stack_axis is not None:
        raise InputError("It holds one matrix, and --stack-axis is for a stack of them.")
    if not how.iq:
        sensor_axis(data.shape, how.sensors)
    found = measure(data.load(), how.sensors, iq=how.iq, count=how.snapshots)
    if data.rounding and found.snapshots is None and data.shape == found.covariance.shape:
        return _allowing_for_rounding(found, data.rounding)
    return found


def _allowing_for_rounding(found: Measurement, rounding: Callable[[], np.ndarray]) -> Measurement:
    """Mend a covariance that only its few digits make indefinite. Any other is left as it is.

    Errors of at most E in the entries change the power vᴴRv by at most |v|ᵀE|v|, and so any
    eigenvalue by at most ‖E‖. With ‖E‖ on the diagonal, no power is below the unrounded one.
    """
    powers, vectors = np.linalg.eigh(found.covariance)
    if powers[0] >= -validation.ROUNDING * abs(powers[-1]):
        return found
    errors = shift(rounding().astype(complex), -found.decades).real
    explained = np.sum(np.abs(vectors) * (errors @ np.abs(vectors)), axis=0)
    if errors.max() > _COARSEST * np.abs(found.covariance).max() or (powers < -explained).any():
        return found
    added = float(np.linalg.norm(errors, 2))
    warning = (
        f"The covariance has the eigenvalue {shift(powers[0], found.decades):.2g}, which the "
        f"rounding of its digits explains. To cover that, {shift(added, found.decades):.2g} is "
        "added to its diagonal. Save more digits for deeper nulls."
    )
    covariance = found.covariance + added * np.eye(found.channels)
    return replace(found, covariance=covariance, doubts=(*found.doubts, warning))


def _is_matrix(lengths: tuple[int, ...]) -> bool:
    return len(lengths) > 1 and 0 not in lengths


def _could_be(role: str, lengths: tuple[int, ...], channels: int) -> bool:
    """False for a namesake, such as a site's one position or eigenvalues called lambda.

    Positions of the wrong count pass, to be refused: ignoring them would assume a line array.
    """
    if role == "wavelength":
        return not lengths
    return channels in lengths or math.prod(lengths) > 3


def variables_named(variables: Variables, role: str) -> list[str]:
    """Those whose names say that they are the "positions", "wavelength" or "steering"."""
    return [name for name in variables if name.rpartition(".")[2].lower() in _NAMES[role]]


def _nearest(names: list[str], data: str) -> str:
    """The only one of these names, or the only one in the same struct as the data."""
    others = [name for name in names if name != data]
    beside = [name for name in others if name.rpartition(".")[0] == data.rpartition(".")[0]]
    if len(beside or others) > 1:
        raise InputError(f"{others[0]!r} and {others[1]!r} name the same thing. Keep one.")
    return (beside or others)[0]
