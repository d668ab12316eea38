"""A design from the file that a command was given: a problem file, or raw data with options."""

import zipfile
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rabbench.base.errors import InputError, option
from rabbench.beamforming.design.aim import describe_set
from rabbench.beamforming.design.design import Design, design_problem
from rabbench.beamforming.design.measurement import Measurement, stated_count
from rabbench.beamforming.design.options import DesignOptions
from rabbench.beamforming.design.pointing import Pointing, array_of
from rabbench.beamforming.design.stack import Stack
from rabbench.beamforming.files.arrays.contents import naming
from rabbench.beamforming.files.arrays.variable import reading
from rabbench.beamforming.files.positions import read_positions
from rabbench.beamforming.files.recording import Reading, read_recording
from rabbench.beamforming.files.weights import read_vector
from rabbench.model.arrays.line import LineArray
from rabbench.model.problems.problem import Problem
from rabbench.model.problems.problem_file import load_problem

_READING = [part.name for part in fields(Reading)]


class StackDesign(NamedTuple):
    """A stack, its options, and `facts` about the file."""

    stack: Stack
    options: DesignOptions
    facts: dict[str, str]


def read_design(path: Path, given: Mapping[str, Any]) -> Design | StackDesign:
    """`given` has the options that the user gave: those of `Reading`, and those of `DesignOptions`
    with paths for `positions` and `steering`.
    """
    if "variable" not in given and is_problem_file(path):
        if unusable := [option(name) for name in given if name != "snapshots"]:
            raise InputError(
                f"{path} is a problem file, which fixes its own design, so "
                f"{', '.join(unusable)} cannot apply. To design anew from "
                "its data, name that with --variable, as in --variable covariance."
            )
        return _fixed_design(load_problem(path), given.get("snapshots"))

    options = {name: value for name, value in given.items() if name not in _READING}
    if "positions" in options:
        options["positions"] = read_positions(options["positions"])
    if "steering" in options:
        options["steering"] = read_vector(options["steering"], "steering")
    hints = (max(np.shape(options[it])) for it in ("positions", "steering") if it in options)
    how = Reading(**{name: given[name] for name in _READING if name in given})
    recording = read_recording(path, how, next(hints, None))
    taken = {name: recording.extras[name] for name in _gaps(options, recording.extras)}
    options.update(taken)
    chosen = DesignOptions(**options)
    if "positions" in taken:
        _require_geometry(path, chosen, recording.data.channels)

    notes = list(recording.notes)
    if taken:
        notes.append(f"Taken from the file: {', '.join(taken)}.")
    if passed := [name for name in recording.extras if name not in taken]:
        notes.append(f"In the file, but not used by this design: {', '.join(passed)}.")
    read = {"file": str(path)} | ({"notes": " ".join(notes)} if notes else {})
    if isinstance(recording.data, Stack):
        return StackDesign(recording.data, chosen, read | {"data": recording.data.summary})
    design = design_problem(recording.data, chosen)
    return replace(design, facts=read | design.facts)


def _require_geometry(path: Path, options: DesignOptions, channels: int) -> None:
    """The user asked for no positions, so an error about them must say where they came from."""
    try:
        array_of(options, channels)
    except InputError as error:
        raise InputError(
            f"{path} has a variable named like the sensors' positions. {error} "
            "To pass it over and take the sensors as a uniform line, give --spacing 0.5."
        ) from None


def is_problem_file(path: Path) -> bool:
    """Whether it is an npz file that names a set."""
    if not path.is_file() or not zipfile.is_zipfile(path):
        return False
    with naming(path), reading("an npz file"), zipfile.ZipFile(path) as archive:
        return not {"set.npy", "eta1.npy"}.isdisjoint(archive.namelist())


def _gaps(options: Mapping[str, Any], extras: Mapping[str, np.ndarray]) -> list[str]:
    """The parts of the design that the file gives and the options leave open."""
    is_open = {
        "steering": "look" not in options,
        "positions": "spacing" not in options,
        "wavelength": "spacing" not in options and "positions" in {*options, *extras},
    }
    return [name for name in extras if name not in options and is_open[name]]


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
