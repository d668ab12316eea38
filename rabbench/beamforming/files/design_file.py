"""A design from the file that a command was given: a problem file, or raw data with options."""

import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rabbench.base.errors import InputError, option
from rabbench.base.formats.contents import naming, read_variables
from rabbench.base.formats.variable import reading
from rabbench.base.linalg import Complex
from rabbench.beamforming.design.aim import describe_set
from rabbench.beamforming.design.channels import (
    channel_numbers,
    of_picked,
    on_all_channels,
    pick_channels,
)
from rabbench.beamforming.design.design import Design, design_problem, on_noise
from rabbench.beamforming.design.measurement import Measurement, stated_count
from rabbench.beamforming.design.options import DesignOptions
from rabbench.beamforming.design.pointing import Pointing, array_of, from_broadside
from rabbench.beamforming.design.rows import RowOptions
from rabbench.beamforming.design.stack import Stack
from rabbench.beamforming.files.audio import is_audio
from rabbench.beamforming.files.positions import Positions, load_positions
from rabbench.beamforming.files.recording import Reading, Recording, read_recording
from rabbench.beamforming.files.weights import read_steering
from rabbench.model.arrays.line import LineArray
from rabbench.model.arrays.positions import in_wavelength_unit, metres_per, sensor_rows
from rabbench.model.problems.problem import Problem
from rabbench.model.problems.problem_file import load_problem

# Wavelengths that differ by less than this share have much the same nulls.
_RETUNED = 0.01


@dataclass(frozen=True)
class DataOptions:
    """What a command was told about its data. `design` lacks the options that are in files."""

    design: DesignOptions
    reading: Reading
    positions: Path | None = None
    steering: Path | None = None
    noise: Path | None = None
    unit: str | None = None
    channels: str | None = None

    @classmethod
    def of(cls, flags: Mapping[str, Any]) -> "DataOptions":
        """Sort a command's flags, which are named as keywords are."""
        own, read = ({it.name for it in fields(kind)} & flags.keys() for kind in (cls, Reading))
        design = DesignOptions(**{name: flags[name] for name in flags.keys() - own - read})
        how = Reading(**{name: flags[name] for name in read})
        return cls(design, how, **{name: flags[name] for name in own})

    @property
    def files(self) -> list[Path]:
        """Those that are read beside the data."""
        return [path for path in (self.positions, self.steering, self.noise) if path]

    def given(self) -> dict[str, Any]:
        """The flags that were used, as keywords."""
        flags = given(self)
        return given(flags.pop("design")) | given(flags.pop("reading")) | flags


class StackDesign(NamedTuple):
    """A stack, the options of its rows, and `facts` about what was read and assumed."""

    stack: Stack
    rows: RowOptions
    facts: dict[str, str]


class Origin(NamedTuple):
    """The sensors are the `used` ones of a file's `total` channels, and recorded `snapshots`."""

    path: Path
    used: np.ndarray
    total: int
    snapshots: np.ndarray | None = None

    def on_channels(self, weights: Complex) -> Complex:
        """The sensors' weights as those of the file's channels."""
        return on_all_channels(weights, self.used, self.total)


def given(options: object) -> dict[str, Any]:
    """The fields of some options that their user has set."""
    return {name: it for name, it in vars(options).items() if it is not None and it is not False}


def read_design(
    path: Path, options: DataOptions, complete: Callable[[DesignOptions], DesignOptions] = replace
) -> tuple[Design | StackDesign, Origin]:
    """`complete` adds the options that a method brings to a design from raw data."""
    how = options.reading
    if how.variable is None and _is_problem_file(path):
        if unusable := [option(name) for name in options.given() if name != "snapshots"]:
            raise InputError(
                f"{path} is a problem file, which fixes its own design, so "
                f"{', '.join(unusable)} cannot apply. To design anew from "
                "its data, name that with --variable, as in --variable covariance."
            )
        problem = load_problem(path)
        origin = Origin(path, np.arange(problem.sensors), problem.sensors)
        return _fixed_design(problem, how.snapshots), origin

    positions = load_positions(options.positions, options.unit) if options.positions else None
    steering = None if options.steering is None else read_steering(options.steering)
    hint = max(positions.table.shape, default=None) if positions else None
    hint = hint or (len(steering) if steering is not None and steering.ndim == 1 else None)
    recording = read_recording(path, replace(how, snapshots=None) if options.noise else how, hint)
    total = recording.data.channels
    used = np.arange(total) if options.channels is None else pick_channels(options.channels, total)
    data = _on_channels(recording.data, used)
    if isinstance(data, Stack):
        snapshots = data.matrices if data.has_snapshots else None
    else:
        snapshots = data.snapshots
    origin = Origin(path, used, total, snapshots)

    geometry = _Geometry(recording, origin, replace(options.design, numbers=used))
    geometry.add(positions, steering, options.unit)
    chosen, notes = complete(geometry.options), [*recording.notes, *geometry.notes]
    facts = {"file": str(path)} | ({"notes": " ".join(notes)} if notes else {})
    if options.channels is not None:
        facts["channels"] = channel_numbers(used)
    data = replace(data, doubts=(*data.doubts, *geometry.doubts))
    noise = (
        _on_channels(_read_noise(options.noise, how, recording), used) if options.noise else None
    )

    if isinstance(data, Measurement):
        if isinstance(noise, Stack):
            raise InputError(f"{options.noise} is a stack, and the data is one matrix.")
        design = design_problem(on_noise(data, noise) if noise else data, chosen)
        return replace(design, facts=facts | design.facts), origin
    rows = RowOptions.of(chosen, len(data))
    stack = data if noise is None else _stack_on_noise(data, noise)
    aim = rows.aim(0, np.ones(len(used), bool))
    return StackDesign(stack, rows, facts | {"data": stack.summary} | aim.facts), origin


@dataclass
class _Geometry:
    """Adds the positions, the wavelength and the steering to the options, wherever each is."""

    recording: Recording
    origin: Origin
    options: DesignOptions
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def add(self, positions: Positions | None, steering: Complex | None, unit: str | None) -> None:
        """The user's own files come first. The data's file fills what they leave open."""
        extras, options, (path, used, total, _) = self.recording.extras, self.options, self.origin
        has_positions = positions is not None or "positions" in extras
        is_open = {
            "steering": options.look is None and steering is None,
            "positions": options.spacing is None and positions is None,
            "wavelength": options.spacing is None and options.wavelength is None and has_positions,
        }
        taken = {name: value for name, value in extras.items() if is_open[name]}
        if taken:
            self.notes.append(f"Taken from the file: {', '.join(taken)}.")
        if passed := [name for name in extras if name not in taken]:
            self.notes.append(f"In the file, but not used by this design: {', '.join(passed)}.")

        wavelength = taken.get("wavelength", options.wavelength)
        if "steering" in taken and taken["steering"].size == total:
            steering = taken["steering"].ravel()[used]
        elif (steering := taken.get("steering", steering)) is not None:
            # A table has a vector for each matrix of a stack, in its rows or in its columns.
            vectors = steering.T if steering.shape[-1] in (len(used), total) else steering
            steering = of_picked(vectors, used, total).T
        self.options = replace(options, wavelength=wavelength, steering=steering)
        if positions:
            self.notes += positions.notes
            rows, doubt = positions.in_order_of(used).rows(len(used))
            self.doubts += filter(None, [doubt])
            self._place(of_picked(rows, used, total), positions.unit, "wavelength" in taken)
        elif "positions" in taken:
            _require_geometry(path, replace(self.options, positions=taken["positions"]), total)
            rows = sensor_rows(taken["positions"], total)[0][used]
            self._place(rows, None if self.recording.in_metres else unit, "wavelength" in taken)
        elif unit is not None:
            raise InputError(f"{option('unit')} is that of {option('positions')}. Give them too.")

    def _place(self, rows: np.ndarray, unit: str | None, has_own_wavelength: bool) -> None:
        """Take these positions, in the unit of the wavelength."""
        if len(rows) != (sensors := len(self.origin.used)):
            raise InputError(
                f"There are {len(rows)} positions, and the data has {sensors} sensors. Give a row "
                f"for each sensor, or name those that have a position with {option('channels')}."
            )
        if unit and has_own_wavelength and self.recording.in_metres:
            rows = rows * metres_per(unit)
            self.notes.append(f"The positions are in {unit}.")
        elif unit and self.options.wavelength is not None:
            rows, note, doubt = in_wavelength_unit(rows, unit, self.options.wavelength)
            self.notes.append(note)
            self.doubts += filter(None, [doubt])
        self.options = from_broadside(replace(self.options, positions=rows), sensors)


def _on_channels(data: Measurement | Stack, used: np.ndarray) -> Measurement | Stack:
    if np.array_equal(used, np.arange(data.channels)):
        return data
    if isinstance(data, Stack):
        rows = data.matrices[:, used]
        return replace(data, matrices=rows if data.has_snapshots else rows[:, :, used])
    return replace(
        data,
        covariance=data.covariance[np.ix_(used, used)],
        snapshots=None if data.snapshots is None else data.snapshots[used],
        stuck=None if data.stuck is None else data.stuck[used],
    )


def _read_noise(path: Path, how: Reading, data: Recording) -> Measurement | Stack:
    """It is read as the data was, as far as that applies to it."""
    if is_audio(path):
        raise InputError(f"{path} is sound, and the data is not. Record both in the same way.")
    with naming(path):
        variables = read_variables(path)
    how = replace(
        how,
        sensors=data.data.channels,
        variable=how.variable if how.variable in variables else None,
        stack_axis=how.stack_axis if any(len(it.shape) > 2 for it in variables.values()) else None,
    )
    noise = read_recording(path, how)
    doubts = [f"The noise: {text}" for text in noise.data.doubts]
    own, other = (it.extras.get("wavelength") for it in (noise, data))
    if (
        own is not None
        and other is not None
        and abs(own.mean() - other.mean()) > _RETUNED * own.mean()
    ):
        doubts.append(
            f"The noise was recorded at a wavelength of {own.mean():.4g}, and the data at "
            f"{other.mean():.4g}, so the nulls will miss. Record both at one frequency."
        )
    return replace(noise.data, doubts=tuple(doubts))


def _stack_on_noise(data: Stack, noise: Measurement | Stack) -> Stack:
    """The stack to design on. One matrix of noise serves every row."""
    if isinstance(noise, Measurement):
        matrix = noise.covariance if noise.snapshots is None else noise.snapshots
        noise = Stack(
            matrix[None], noise.snapshots is not None, noise.count, noise.summary, noise.doubts
        )
    if len(noise) not in (1, len(data)):
        raise InputError(
            f"The noise has {len(noise):,} matrices, and the data {len(data):,}. Give one, or one "
            "for each."
        )
    summary = f"{data.summary}. The covariances are the noise's: {noise.summary}"
    return replace(noise, summary=summary, doubts=(*data.doubts, *noise.doubts))


def _require_geometry(path: Path, options: DesignOptions, channels: int) -> None:
    """The user asked for no positions, so an error about them must say where they came from."""
    try:
        array_of(options, channels)
    except InputError as error:
        raise InputError(
            f"{path} has a variable named like the sensors' positions. {error} "
            "To pass it over and take the sensors as a uniform line, give --spacing 0.5."
        ) from None


def _is_problem_file(path: Path) -> bool:
    """Whether it is an npz file that names a set."""
    if not path.is_file() or not zipfile.is_zipfile(path):
        return False
    with naming(path), reading("an npz file"), zipfile.ZipFile(path) as archive:
        return not {"set.npy", "eta1.npy"}.isdisjoint(archive.namelist())


def _fixed_design(problem: Problem, count: int | None) -> Design:
    facts = {
        "data": f"a problem file with {problem.sensors} sensors",
        "set": describe_set(problem.uncertainty),
        "loading": f"{problem.loading:.6g}",
    }
    live = np.ones(problem.sensors, bool)
    measured = Measurement(problem.covariance, count=stated_count(None, count))
    return Design(problem, live, _line_pointing(problem, live), measured, None, facts)


def _line_pointing(problem: Problem, live: np.ndarray) -> Pointing | None:
    """A problem file has no geometry, but a steering with even phase steps betrays a line."""
    steering = problem.uncertainty.steering
    if steering is None:
        return None
    step = np.angle(np.vdot(steering[:-1], steering[1:]))
    array, look = LineArray(problem.sensors), float(np.degrees(np.arcsin(step / np.pi)))
    fits = np.allclose(steering, steering[0] * array.steering(look), atol=1e-6)
    return Pointing(array, live, look=(look,)) if fits else None
