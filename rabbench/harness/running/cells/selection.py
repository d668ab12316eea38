"""From `--scenario`, `--snr` and `--snapshots` to the cells that they mean."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

import numpy as np

from rabbench.base.errors import InputError, option, unknown_name
from rabbench.base.limits import MOST_SAMPLES
from rabbench.harness.results.cells import Cell
from rabbench.harness.results.fingerprints import digest
from rabbench.harness.running.cells.draws import checked_draw
from rabbench.model.contracts.scenario import Scenario
from rabbench.plugins.kinds import defect
from rabbench.plugins.registry import registry
from rabbench.plugins.scenarios.catalogue import SCENARIOS
from rabbench.plugins.scenarios.scenario_file import load_scenario

_SIGNED_RUNS = 3


@dataclass(frozen=True)
class SelectedCell:
    """A cell, as the subject of jobs."""

    cell: Cell = field(compare=False)
    fingerprint: str
    name: str
    suite: str
    sensors: int
    series: None = None


def select_cells(
    scenarios: Sequence[str | os.PathLike[str] | Scenario],
    snrs_db: Sequence[float],
    snapshots: Sequence[int],
    runs: int,
    seed: int,
) -> list[SelectedCell]:
    """Each scenario at each SNR and number of snapshots.

    No scenarios means all, and no snapshots each scenario's own number.
    """
    chosen: dict[str, tuple[Scenario, str]] = {}
    for scenario, source in map(_scenario, scenarios or list(registry().scenarios)):
        if chosen.setdefault(scenario.name, (scenario, source))[0].recipe != scenario.recipe:
            raise InputError(f"Two scenarios are called {scenario.name!r}. Give one another name.")
    cells = [
        cell
        for scenario, source in chosen.values()
        for cell in _cells(scenario, source, snrs_db, snapshots, runs, seed)
    ]
    return [SelectedCell(it, it.fingerprint, it.name, it.scenario, it.sensors) for it in cells]


def _scenario(choice: str | os.PathLike[str] | Scenario) -> tuple[Scenario, str]:
    """The scenario, and the name of its file if it has one."""
    known = registry().scenarios
    if isinstance(choice, Scenario):
        return known[choice.name], ""
    if not isinstance(choice, str | os.PathLike):
        raise InputError(f"A scenario is a name, a TOML file or a Scenario, not {choice!r}.")
    if choice in known:
        return known[str(choice)], ""
    if (path := Path(choice)).suffix.lower() != ".toml" and not path.is_file():
        raise InputError(f"{unknown_name('scenario', str(choice), known)} Or give a TOML file.")
    scenario = load_scenario(path)
    taken = scenario.name in known and f"the scenario name {scenario.name!r} is taken"
    if reason := taken or defect("scenario", scenario):
        raise InputError(f'In {path}, {reason}. Add a line such as: name = "mine"')
    return scenario, path.name


def _cells(
    scenario: Scenario,
    source: str,
    snrs_db: Sequence[float],
    snapshots: Sequence[int],
    runs: int,
    seed: int,
) -> Iterator[Cell]:
    fixed = [checked_draw(scenario, 0, run, 0.0, scenario.snapshots) for run in range(_SIGNED_RUNS)]
    again = checked_draw(scenario, 0, 0, 0.0, scenario.snapshots).observation.covariance
    if not np.array_equal(again, fixed[0].observation.covariance):
        raise InputError(
            f"The scenario {scenario.name!r} draws differently each time. It must take all its "
            "randomness from the generator that it is given."
        )
    sensors = max(draw.observation.sensors for draw in fixed)
    is_built_in = any(scenario is each for each in SCENARIOS)
    # Few digits, so that processors which round differently still agree.
    powers = [
        f"{np.trace(it).real:.5g}"
        for draw in fixed
        for it in (draw.observation.covariance, draw.interference_covariance)
    ]
    counts = dict.fromkeys(snapshots or [scenario.snapshots])
    for count, snr in product(counts, dict.fromkeys(snrs_db)):
        if runs * sensors * (count + 3 * sensors) > MOST_SAMPLES:
            raise InputError(
                f"{runs:,} runs of {count:,} snapshots on {sensors} sensors are too many for one "
                f"cell. Lower {option('runs')} or {option('snapshots')}."
            )
        yield Cell(
            f"{scenario.name}-snr{snr:.15g}-t{count}",
            scenario.name,
            snr,
            count,
            runs,
            seed,
            sensors,
            fixed[0].observation.array.kind,
            scenario.summary,
            scenario.version,
            signature="" if is_built_in or source else digest(powers),
            usual_snapshots=count == scenario.snapshots,
            built_in=is_built_in,
            source=source,
            recipe=dict(scenario.recipe) if source and scenario.recipe else None,
        )
