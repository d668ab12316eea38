"""The runs of a cell: drawing them, and keeping their truth where it cannot be drawn again."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from rabbench.base import validation
from rabbench.base.archive import read_npz
from rabbench.base.atomic import replacing
from rabbench.base.errors import InputError, option
from rabbench.base.limits import MOST_SAMPLES
from rabbench.base.text import counted
from rabbench.harness.results.cells import Cell
from rabbench.harness.results.folder import stored_problem
from rabbench.harness.results.numeric_fingerprints import Numbers, agree, table_fingerprint
from rabbench.judge.truth import Truth
from rabbench.model.contracts.method import Observation
from rabbench.model.contracts.scenario import Draw, Scenario, run_stream
from rabbench.plugins.registry import registry
from rabbench.plugins.scenarios.catalogue import SCENARIOS
from rabbench.plugins.scenarios.options import with_options
from rabbench.plugins.scenarios.scenario_file import scenario_from_recipe

MOST_SNR_DB = 100


def scenario_of(cell: Cell, given: Sequence[Scenario] = ()) -> Scenario:
    """The scenario of a cell, with its options, or an InputError that says what it needs.

    A plugin's must be in the registry, and a measured one among those `given` from files.
    """
    if scenario := known_scenario(cell, given):
        return scenario
    if cell.table:
        raise InputError(
            f"The scenario {cell.family!r} has measured responses, which no results folder holds. "
            f"Name its file, as {option('scenario', cell.source)}."
        )
    if cell.family not in registry().scenarios:
        raise InputError(
            f"The scenario {cell.family!r} is a plugin's. Name its file with {option('plugin')}."
        )
    return with_options(registry().scenarios[cell.family], cell.options)


def known_scenario(cell: Cell, given: Sequence[Scenario] = ()) -> Scenario | None:
    """The scenario of a stored cell, if it can be drawn again with no plugin."""
    if cell.table:
        named = [it for it in given if it.name == cell.family]
        found = next((it for it in named if not _difference(cell, it)), None)
        if named and not found:
            difference = _difference(cell, named[0])
            raise InputError(f"The rows of {cell.family!r} were made with {difference}.")
    elif cell.recipe:
        found = scenario_from_recipe(cell.recipe)
    else:
        built_in = {(it.name, it.version): it for it in SCENARIOS} if cell.built_in else {}
        found = built_in.get((cell.family, cell.version))
    return found and with_options(found, cell.options)


def stored_recipe(scenario: Scenario) -> tuple[dict[str, Any], Numbers]:
    """What a folder keeps of a scenario's file: its keys, and only a fingerprint of any table."""
    recipe = dict(scenario.recipe or {})
    if table := recipe.get("responses"):
        return recipe | {"responses": "not stored"}, table_fingerprint(table)
    return recipe, ()


def _difference(cell: Cell, scenario: Scenario) -> str | None:
    (recipe, table), stored = stored_recipe(scenario), cell.recipe or {}
    if not agree(table, cell.table):
        return "another table of responses than its file names"
    keys = [key for key in stored | recipe if stored.get(key) != recipe.get(key)]
    return f"another {' and '.join(keys)} than its file has" if keys else None


def require_drawable(sensors: int, snapshots: int, runs: int) -> None:
    """Refuse a cell whose draws would not fit in memory together."""
    if runs * sensors * (snapshots + 3 * sensors) > MOST_SAMPLES:
        array = f" on {sensors:,} sensors" if sensors > 1 else ""
        raise InputError(
            f"{counted(runs, 'run')} of {counted(snapshots, 'snapshot')}{array} would be too many "
            f"numbers for a cell. Lower {option('runs')}, {option('snapshots')} or the sensors."
        )


def draw_runs(scenario: Scenario, cell: Cell) -> list[Draw]:
    """Every run of a cell."""
    require_drawable(scenario.sensors or cell.sensors, cell.snapshots, cell.runs)
    point = cell.snr_db, cell.snapshots
    return [checked_draw(scenario, cell.seed, run, *point) for run in range(cell.runs)]


def checked_draw(scenario: Scenario, seed: int, run: int, snr_db: float, snapshots: int) -> Draw:
    """One run of a board's series."""
    return draw_from(run_stream(seed, run), scenario, snr_db, snapshots)


def draw_from(rng: np.random.Generator, scenario: Scenario, snr_db: float, snapshots: int) -> Draw:
    """One run, or an InputError that says what is wrong with the scenario."""
    try:
        draw = scenario.draw(rng, snr_db, snapshots, **scenario.options)
        _require_well_formed(draw)
    except Exception as error:
        cause = error if isinstance(error, InputError) else repr(error)
        raise InputError(f"The scenario {scenario.name!r} failed: {cause}") from error
    return draw


def _require_well_formed(draw: object) -> None:
    if not (isinstance(draw, Draw) and isinstance(draw.observation, Observation)):
        raise InputError("Its draw must return a Draw that holds an Observation.")
    seen, truth = draw.observation, (draw.signal_covariance, draw.interference_covariance)
    # The checks below copy each matrix several times.
    require_drawable(seen.sensors, seen.count or 1, runs=1)
    shapes = [np.shape(it) for it in (seen.covariance, *truth)]
    if {*shapes} != {np.shape(seen.steering) * 2} or not np.isfinite(truth).all():
        raise InputError("Its three covariances must be finite and N × N, for N in steering.")
    for matrix in (seen.covariance, *truth):
        validation.hermitian("A covariance", matrix)
    if seen.snapshots is not None and len(seen.snapshots) != seen.sensors:
        raise InputError("Its snapshots must have a row for each sensor.")
    if np.trace(truth[0]).real <= 0:
        raise InputError("Its signal has no power.")
    np.linalg.cholesky(truth[1])


def stored_truth(folder: Path, cell: Cell, given: Sequence[Scenario] = ()) -> Truth:
    """The truth of a folder's cell, drawn again or read from the folder."""
    if cell.table or known_scenario(cell):
        return Truth.of(draw_runs(scenario_of(cell, given), cell))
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
