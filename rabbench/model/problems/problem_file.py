"""Problem files: an .npz in absolute units, with no pickles."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from rabbench.base import validation
from rabbench.base.archive import read_npz
from rabbench.base.atomic import replacing
from rabbench.base.errors import InputError
from rabbench.base.limits import MOST_SENSORS, too_many_sensors
from rabbench.model.problems.problem import Problem, require_problem, sample_covariance
from rabbench.model.problems.uncertainty import UncertaintySet

FORMAT = 1
_SET_FIELDS = ("eta1", "eta2", "steering", "epsilon", "sector_matrix", "threshold")


def load_problem(path: str | os.PathLike[str]) -> Problem:
    """Read a problem file, as `save_problem` or ``rabbench solve --save-problem`` writes one.

    Parameters
    ----------
    path : str or path
        An ``.npz`` file, from this release or an earlier one.

    Returns
    -------
    Problem
        In the units that it was saved in.

    Raises
    ------
    InputError
        If the file is absent or damaged, or states no valid problem. The message names the cause.
    """
    try:
        arrays = read_npz(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from error
    try:
        return problem_from_arrays(arrays)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def save_problem(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write a problem file, whole or not at all.

    Parameters
    ----------
    problem : Problem
        What to save.
    path : str or path
        The file, which is replaced if it exists. No suffix is added, so end it in ``.npz``.

    Raises
    ------
    InputError
        If `problem` is not a `Problem`.
    OSError
        If the file cannot be written.
    """
    require_problem(problem)
    arrays = problem_arrays(problem)
    with replacing(path) as stream:
        np.savez_compressed(stream, **arrays)


def problem_arrays(problem: Problem) -> dict[str, Any]:
    """The entries of a problem's file."""
    parts = {name: getattr(problem.uncertainty, name) for name in _SET_FIELDS}
    return {
        "format": FORMAT,
        "set": problem.uncertainty.name,
        "covariance": problem.covariance,
        "loading": problem.loading,
        **{name: part for name, part in parts.items() if part is not None},
    }


def problem_from_arrays(arrays: Mapping[str, Any]) -> Problem:
    """The problem that a file's entries state. Entries with other names are left alone."""
    version = validation.real_number("format", arrays.get("format", FORMAT))
    if version != FORMAT:
        raise InputError(
            f"This problem file has format {version:g}, and this rabbench reads format {FORMAT}. "
            "A newer rabbench may read it."
        )
    if "set" not in arrays:
        raise InputError(
            f"This is not a problem file: it has no entry 'set', only {sorted(arrays)}. "
            "`rabbench solve FILE --save-problem` makes one from raw data."
        )
    parts: dict[str, Any] = {name: arrays.get(name) for name in _SET_FIELDS}
    uncertainty = UncertaintySet(_text(arrays["set"]), **parts)
    return Problem(
        _covariance(arrays, uncertainty.sensors), uncertainty, arrays.get("loading", 0.0)
    )


def _text(value: object) -> str:
    array = np.asarray(value)
    item = array.item() if array.size == 1 else array
    return item.decode(errors="replace") if isinstance(item, bytes) else str(item)


def _covariance(arrays: Mapping[str, Any], sensors: int) -> Any:
    if sensors > MOST_SENSORS:
        raise too_many_sensors(sensors)
    if ("covariance" in arrays) == ("snapshots" in arrays):
        raise InputError("A problem file needs either 'covariance' or 'snapshots', and not both.")
    if "covariance" in arrays:
        return arrays["covariance"]
    shape = np.shape(arrays["snapshots"])
    if shape[:1] != (sensors,):
        raise InputError(
            f"The shapes disagree: snapshots is {shape}, and must have a row for each of the set's "
            f"{sensors} sensors."
        )
    return sample_covariance(arrays["snapshots"])
