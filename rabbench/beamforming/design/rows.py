"""Design options of which some may have a value for each row of a stack."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rabbench.base import validation
from rabbench.base.errors import InputError, option
from rabbench.base.linalg import Complex, Real
from rabbench.beamforming.design.aim import Aim, measured_steering, take_aim
from rabbench.beamforming.design.options import DesignOptions
from rabbench.beamforming.design.pointing import parse_look


class Balls(NamedTuple):
    """The sets A1 of many rows, as arrays with one entry for each row or one for them all."""

    centres: Complex
    epsilon: Real
    norm_min: Real
    norm_max: Real


@dataclass(frozen=True, eq=False)
class RowOptions:
    """`each` has, by name, the options that differ between the rows. The others are `shared`."""

    shared: DesignOptions
    each: dict[str, np.ndarray]
    rows: int

    @classmethod
    def of(cls, options: DesignOptions, matrices: int) -> "RowOptions":
        """A stack of one matrix has as many rows as the options have values."""
        each = {}
        # The number of axes that one row's value has.
        usual = {"look": int(options.positions is not None), "steering": 1}
        for name, axes in (usual | {"wavelength": 0, "loading": 0, "gain_error": 0}).items():
            value = getattr(options, name)
            if value is not None and not isinstance(value, str):
                values = validation.finite_array(option(name), value)
                is_column = name == "steering" and values.shape[1:] == (1,)
                if values.ndim > axes and not is_column:
                    each[name] = _one_for_each(name, values, axes)
        lengths = {name: len(values) for name, values in each.items()}
        rows = max([matrices, *lengths.values()]) if matrices == 1 else matrices
        if wrong := next((name for name in each if lengths[name] not in (1, rows)), None):
            raise InputError(
                f"{option(wrong)} has {lengths[wrong]:,} values, and there are {rows:,} rows. Give "
                "one value, or one for each row."
            )
        first = replace(options, **{name: values[0] for name, values in each.items()})
        varying = {name: values for name, values in each.items() if len(values) > 1}
        if "look" in varying:
            furthest = np.abs(varying["look"].reshape(rows, -1)[:, -1]).argmax()
            parse_look(varying["look"][furthest], on_line=options.positions is None)
        return cls(first, varying, rows)

    def row(self, index: int) -> DesignOptions:
        """The options of one row."""
        own = {name: values[index] for name, values in self.each.items()}
        return replace(self.shared, **own) if own else self.shared

    def aim(self, index: int, live: np.ndarray) -> Aim:
        """The set of one row. It is built once if the rows share it."""
        return take_aim(self.row(index) if self.each.keys() - {"loading"} else self.shared, live)

    def loadings(self, rows: np.ndarray) -> Real | None:
        """What the user gave for these rows, if anything."""
        if self.shared.loading is None:
            return None
        values = np.ravel(
            self.each["loading"][rows] if "loading" in self.each else self.shared.loading
        )
        validation.real_number(option("loading"), min(values), at_least=0)
        return np.broadcast_to(values.real.astype(float), rows.shape)

    def balls(self, rows: np.ndarray, live: np.ndarray) -> Balls:
        """The sets of these rows, which must be A1."""
        sizes_differ = "look" in self.each and bool(self.shared.pointing_error)
        if sizes_differ or self.each.keys() & {"wavelength", "gain_error"}:
            return _stacked(self.aim(row, live) for row in rows)
        aim = take_aim(self.shared, live)
        balls = _stacked([aim])
        if "steering" in self.each:
            return balls._replace(centres=measured_steering(self.each["steering"][rows], live))
        if "look" in self.each:
            angles = self.each["look"][rows].reshape(len(rows), -1).T
            return balls._replace(centres=aim.pointing.steering(*angles).T)
        return balls


def _one_for_each(name: str, values: Complex, axes: int) -> np.ndarray:
    if name == "steering":
        if values.ndim == 2 and not values.any(axis=1).all():
            raise InputError(f"{option(name)} is all zeros in row {values.any(axis=1).argmin()}.")
    elif values.imag.any():
        raise InputError(f"{option(name)} must be real.")
    if values.shape[axes + 1 :] not in ((), (1,)):
        raise InputError(
            f"{option(name)} has the shape {values.shape}. Give one value, or one for each row."
        )
    return values if name == "steering" else values.real


def _stacked(aims: Iterable[Aim]) -> Balls:
    sets = (aim.uncertainty for aim in aims)
    parts = zip(*((it.steering, it.epsilon, *it.norms) for it in sets), strict=True)
    return Balls(*map(np.array, parts))
