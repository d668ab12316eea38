"""Scenes on a real array: its responses were measured, and the waveforms and noise are drawn."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from rabbench.base import validation
from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex, Real
from rabbench.base.text import counted
from rabbench.model.arrays.sectors import sector_around
from rabbench.model.arrays.sensors import SensorArray
from rabbench.model.arrays.spatial import unit_vector
from rabbench.model.contracts.scenario import Draw
from rabbench.model.simulation.mismatch import Mismatch
from rabbench.plugins.scenarios.setting import Setting, as_direction

# The kinds of error that can be added to a response without knowing where it came from.
MEASURED_ERRORS = ("gain", "phase", "coupling", "correlation", "noise")
# Degrees. Places that are exactly the separation apart count as far enough, however they round.
_ROUNDING = 1e-6
_PROBES = 64
# A difference in the mean squared cosine that chance does not explain.
_CLEARLY = 0.15


@dataclass(frozen=True, eq=False)
class ResponseTable:
    """What each of M places of a source gives at the N sensors of a nominal `array`.

    `responses` is G × M × N, for G such tables, and each response has squared norm N. `directions`
    has the places' nominal directions in degrees: M angles on a line, and otherwise M × 2.
    """

    responses: Complex
    directions: Real
    array: SensorArray

    @classmethod
    def read(cls, path: Path) -> Self:
        """The table of an .npz or .mat file, or an InputError that names what is wrong with it."""
        # The readers load libraries that listing the scenarios does not need.
        from rabbench.base.formats.contents import choose, listing, naming, read_variables

        with naming(path):
            try:
                found = read_variables(path)
            except OSError as error:
                raise InputError(f"It cannot be read: {error.strerror}.") from None
            arrays = []
            for key in ("responses", "directions", "positions"):
                # It may be a struct's field, or two parts that are joined as KEY_re+j·KEY_im.
                fitting = [it for it in found if re.fullmatch(rf"(.*\.)?{key}(.*\+j·.*)?", it)]
                if not fitting:
                    held = listing(found, [name for name in found if name]) or "no named array"
                    raise InputError(f"It lacks {key}. It holds {held}. Only numbers are read.")
                name = key if key in found else choose(found, fitting, key, "Keep one.")
                arrays.append(validation.finite_array(key, found[name].load()))
            responses, directions, positions = arrays
            if positions.imag.any():
                raise InputError("positions must be real numbers.")
            array = SensorArray(np.squeeze(positions))
            angles = _checked_directions(directions, array)
            return cls(_checked_responses(responses, len(angles), array.sensors), angles, array)

    def places_apart(self, place: int, separation: float) -> np.ndarray:
        """Whether each other place is at least `separation` degrees from this one."""
        chords = np.linalg.norm(self._towards - self._towards[place], axis=1)
        is_apart = chords >= 2 * np.sin(np.radians(min(separation, 180) - _ROUNDING) / 2)
        is_apart[place] = False
        return np.asarray(is_apart & (separation <= 180))

    def doubt(self) -> str | None:
        """A likely slip, if the responses are little more like the nominal ones than chance."""
        nominal, sensors = self.array.steering(self.directions.T).T, self.array.sensors
        likeness, conjugated = (
            float(np.mean(np.abs(np.einsum("gmn,mn->gm", self.responses, it) / sensors) ** 2))
            for it in (nominal.conj(), nominal)
        )
        if conjugated > likeness + _CLEARLY:
            cure = f"Their conjugates have {conjugated:.2f}: is the sign of the phase wrong?"
        elif likeness < 1 / sensors + _CLEARLY:
            cure = "Are the positions in wavelengths, and the directions in degrees?"
        else:
            return None
        return (
            f"the responses have a mean squared cosine of {likeness:.2f} with the nominal. {cure}"
        )

    @cached_property
    def _towards(self) -> Real:
        if self.array.is_line:
            return unit_vector(self.directions, 0.0).T
        return unit_vector(*self.directions.T).T


@dataclass(frozen=True)
class MeasuredSetting:
    """A signal at any place of a table, and interferers at least `separation` degrees from it."""

    table: ResponseTable
    interferer_count: int
    separation: float
    inr_db: float | tuple[float, ...]
    errors: Mismatch

    def __post_init__(self) -> None:
        # A few places clear most of the others, so that a large table needs no look at every pair.
        places = len(self.table.directions)
        probes = range(0, places, 1 + places // (_PROBES + 8 * self.interferer_count))
        partners = sum(self.table.places_apart(probe, self.separation) for probe in probes)
        for place in np.flatnonzero(partners < self.interferer_count).tolist():
            count = int(self.table.places_apart(place, self.separation).sum())
            if count < self.interferer_count:
                raise InputError(
                    f"There are too few places for a separation of {self.separation:g}°: "
                    f"{_place(place, self.table.directions)} has {counted(count, 'other')} that "
                    f"far away, and interferer_count is {self.interferer_count}. Lower one of them."
                )

    @property
    def array(self) -> SensorArray:
        """The nominal array."""
        return self.table.array

    def draw(self, rng: np.random.Generator, snr_db: float, snapshots: int) -> Draw:
        """One run. The look direction is the nominal one of the signal's place."""
        table = self.table
        layer, place = (int(rng.integers(size)) for size in table.responses.shape[:2])
        # All the places are shuffled, so that another separation or count changes the least.
        order = rng.permutation(len(table.directions))
        others = order[table.places_apart(place, self.separation)[order]][: self.interferer_count]
        chosen = np.r_[place, others]
        responses = self.errors.receiver(rng, self.array) @ table.responses[layer, chosen].T
        look, *interferers = map(as_direction, directions := table.directions[chosen])
        sector = sector_around(validation.numbers("look", look))
        setting = Setting(self.array, look, sector, None, (*interferers,), self.inr_db, self.errors)
        signal = responses[:, :1] * 10 ** (snr_db / 20)
        standing = (np.column_stack([each, each]) for each in responses.T[1:])
        return setting.receive(rng, signal, standing, directions, snapshots)


def _checked_directions(directions: Complex, array: SensorArray) -> Real:
    # MATLAB saves a vector as a row or a column.
    is_vector = directions.size == max(directions.shape, default=1)
    is_pairs = directions.ndim == 2 and directions.shape[1] == 2
    if (
        not directions.size
        or directions.imag.any()
        or not (is_vector if array.is_line else is_pairs)
    ):
        wanted = (
            "M real angles from broadside, as positions has one number for each sensor"
            if array.is_line
            else "M × 2 real numbers (azimuth, elevation), as positions has several coordinates"
        )
        raise InputError(f"directions must be {wanted}, but its shape is {directions.shape}.")
    angles = directions.real.ravel() if array.is_line else directions.real
    if (beyond := np.abs(angles if array.is_line else angles[:, 1]) > 90).any():
        what = "An angle from broadside" if array.is_line else "An elevation"
        place = _place(int(beyond.argmax()), angles)
        raise InputError(f"{what} is from -90 to 90 degrees, but directions has {place}.")
    return angles


def _checked_responses(responses: Complex, places: int, sensors: int) -> Complex:
    if responses.ndim > 3 or responses.shape[-2:] != (places, sensors) or not responses.size:
        raise InputError(
            f"responses must be {places} × {sensors} or G × {places} × {sensors}, for "
            f"{counted(places, 'direction')} and {sensors} positions, but its shape is "
            f"{responses.shape}."
        )
    tables = responses.reshape(-1, places, sensors)
    peaks = np.abs(tables.view(float)).max(axis=-1, keepdims=True)
    if not peaks.all():
        layer, place, _ = np.argwhere(peaks == 0)[0]
        where = f" of table {layer}" if responses.ndim == 3 else ""
        raise InputError(
            f"Place {place}{where}, counted from 0, is dead: its responses are all zero. Remove it."
        )
    # By its peak first, so that no unit is too large or too small to be squared.
    tables = (tables.view(float) / peaks).view(complex)
    return np.asarray(tables * np.sqrt(sensors) / np.linalg.norm(tables, axis=-1, keepdims=True))


def _place(place: int, directions: Real) -> str:
    angles = validation.degrees(tuple(np.ravel(directions[place])))
    return f"place {place} (counted from 0, at {angles}°)"
