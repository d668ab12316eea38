"""The runs of a cell: drawing them, and keeping their truth where it cannot be drawn again."""

from dataclasses import fields
from pathlib import Path

import numpy as np

from rabbench.base import validation
from rabbench.base.archive import read_npz
from rabbench.base.atomic import replacing
from rabbench.base.errors import InputError
from rabbench.harness.results.cells import Cell
from rabbench.harness.results.folder import stored_problem
from rabbench.judge.truth import Truth
from rabbench.model.contracts.method import Observation
from rabbench.model.contracts.scenario import Draw, Scenario
from rabbench.plugins.registry import registry
from rabbench.plugins.scenarios.catalogue import SCENARIOS
from rabbench.plugins.scenarios.scenario_file import scenario_from_recipe


def scenario_of(cell: Cell) -> Scenario:
    """The scenario of a cell that is being run."""
    return scenario_from_recipe(cell.recipe) if cell.recipe else registry().scenarios[cell.scenario]


def draw_runs(scenario: Scenario, cell: Cell) -> list[Draw]:
    """Every run of a cell."""
    point = cell.snr_db, cell.snapshots
    return [checked_draw(scenario, cell.seed, run, *point) for run in range(cell.runs)]


def checked_draw(scenario: Scenario, seed: int, run: int, snr_db: float, snapshots: int) -> Draw:
    """One run, or an InputError that says what is wrong with the scenario."""
    try:
        draw = scenario.draw_run(seed, run, snr_db, snapshots)
        if not (isinstance(draw, Draw) and isinstance(draw.observation, Observation)):
            raise TypeError("draw must return a Draw that holds an Observation")
        seen, truth = draw.observation, (draw.signal_covariance, draw.interference_covariance)
        shapes = [np.shape(it) for it in (seen.covariance, *truth)]
        if {*shapes} != {np.shape(seen.steering) * 2} or not np.isfinite(truth).all():
            raise ValueError("its three covariances must be finite and N × N, for N in steering")
        for matrix in (seen.covariance, *truth):
            validation.hermitian("A covariance", matrix)
        if seen.snapshots is not None and len(seen.snapshots) != seen.sensors:
            raise ValueError("its snapshots must have a row for each sensor")
        if np.trace(truth[0]).real <= 0:
            raise ValueError("its signal has no power")
        np.linalg.cholesky(truth[1])
    except Exception as error:
        raise InputError(f"The scenario {scenario.name!r} failed: {error!r}") from error
    return draw


def known_scenario(cell: Cell) -> Scenario | None:
    """The scenario of a stored cell, if it can be drawn again with no plugin."""
    if cell.recipe:
        return scenario_from_recipe(cell.recipe)
    own = {(each.name, each.version): each for each in SCENARIOS}
    return own.get((cell.scenario, cell.version)) if cell.built_in else None


def stored_truth(folder: Path, cell: Cell) -> Truth:
    """The truth of a folder's cell, drawn again or read from the folder."""
    if scenario := known_scenario(cell):
        return Truth.of(draw_runs(scenario, cell))
    return _load_truth(stored_problem(folder, cell.fingerprint), cell.runs)


def save_truth(truth: Truth, path: Path) -> None:
    """Write it, whole or not at all."""
    path.parent.mkdir(exist_ok=True)
    with replacing(path) as stream:
        np.savez_compressed(stream, **{it.name: getattr(truth, it.name) for it in fields(Truth)})


def _load_truth(path: Path, runs: int) -> Truth:
    """Read what `save_truth` wrote of so many runs."""
    arrays = read_npz(path)
    most = np.shape(arrays.get("steering", ()))[-1:]
    shapes = {"signal": most * 2, "interference": most * 2, "steering": most, "sensors": ()}
    if any(np.shape(arrays.get(name, ())) != (runs, *shape) for name, shape in shapes.items()):
        raise InputError(f"{path} does not hold the truth of {runs} runs.")
    return Truth(**{name: arrays[name] for name in shapes})
