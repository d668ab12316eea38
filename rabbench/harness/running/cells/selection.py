"""From `--scenario`, `--vary`, `--snr` and `--snapshots` to the cells that they mean."""

import os
import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any, Self
from uuid import UUID, uuid4

import numpy as np

from rabbench.base.errors import InputError, unknown_name
from rabbench.base.labels import Label
from rabbench.harness.results.cells import Cell
from rabbench.harness.results.fingerprints import digest
from rabbench.harness.running.cells.draws import (
    checked_draw,
    draw_runs,
    require_drawable,
    scenario_of,
    stored_recipe,
)
from rabbench.harness.running.cells.sweep import Sweep
from rabbench.model.contracts.scenario import STANDARD, Draw, Scenario
from rabbench.plugins.kinds import defect
from rabbench.plugins.registry import registry
from rabbench.plugins.scenarios.catalogue import SCENARIOS
from rabbench.plugins.scenarios.options import with_options
from rabbench.plugins.scenarios.scenario_file import load_scenario
from rabbench.plugins.versions import declared_versions

ScenarioChoice = str | os.PathLike[str] | Scenario

_SIGNED_RUNS = 3
# A path may hold brackets too, so only those at the end are options.
_WITH_OPTIONS = re.compile(r"(.*?)\s*(\[[^\[\]]*\])?\s*", re.DOTALL)


@dataclass(frozen=True)
class Chosen:
    """A scenario before its `options`, and the name of its file if it has one."""

    scenario: Scenario
    options: dict[str, Any] = field(default_factory=dict)
    source: str = ""

    def __str__(self) -> str:
        return str(Label(self.source or self.scenario.name, self.options))


@dataclass(frozen=True)
class SelectedCell:
    """A cell, as the subject of jobs. `choice` is what its user wrote after `--scenario`."""

    cell: Cell = field(compare=False)
    fingerprint: str
    name: str
    suite: str
    sensors: int
    series: None = None
    choice: str = field(default="", compare=False)
    # A measured scenario travels with its jobs, as no folder holds its table.
    given: tuple[Scenario, ...] = field(default=(), compare=False)
    # Each signature by which a folder may know its scenario.
    signatures: tuple[str, ...] = field(default=(), compare=False)
    # A process keeps its last draws by this, as a scenario may be edited under one fingerprint.
    token: UUID = field(default_factory=uuid4)

    @classmethod
    def of(cls, cell: Cell, given: Sequence[Scenario] = (), choice: str = "") -> Self:
        """A new or a stored cell. A measured one needs its scenario among those `given`."""
        names = cell.fingerprint, cell.name, cell.scenario
        needed = tuple(it for it in given if cell.table and it.name == cell.family)
        return cls(cell, *names, cell.sensors, choice=choice or cell.choice, given=needed)

    def known_as(self, stored: Container[tuple[str, str]]) -> Self:
        """Itself under the signature that a folder has. `stored` has (scenario's name, that)."""
        for signature in self.signatures:
            if (self.cell.family, signature) in stored:
                return self.of(replace(self.cell, signature=signature), self.given, self.choice)
        return self

    def draws(self) -> list[Draw]:
        """Every run, as the scenario draws it now."""
        return draw_runs(scenario_of(self.cell, self.given), self.cell)


def select_cells(
    scenarios: Sequence[ScenarioChoice],
    snrs_db: Sequence[float],
    snapshots: Sequence[int],
    runs: int,
    seed: int,
    sweep: Sweep | None = None,
) -> list[SelectedCell]:
    """Each scenario at each point of the sweep, each SNR and each number of snapshots.

    No scenarios means the standard ones and those of no group. No snapshots means each one's own.
    """
    sweep, snrs_db, snapshots = sweep or Sweep(), _distinct(snrs_db), _distinct(snapshots)
    known = registry().scenarios
    defaults = [name for name, scenario in known.items() if _runs_by_default(scenario)]
    chosen = [each for choice in scenarios or defaults for each in choose_scenarios(choice)]
    _require_distinct_names(chosen)
    sweep.require_feasible(len(chosen) * len(snrs_db) * max(len(snapshots), 1))

    # Every point is checked before any is drawn, so that a wrong one is refused at once.
    points: dict[str, tuple[Chosen, Scenario, Sequence[int]]] = {}
    for each in chosen:
        for options in sweep.scenario_options(Label(each.scenario.name, each.options)):
            scenario = with_options(each.scenario, options)
            counts: Sequence[int] = snapshots
            if not snapshots or "snapshots" in options:
                counts = [scenario.snapshots]
            require_drawable(scenario.sensors or 1, max(counts), runs)
            points.setdefault(scenario.name, (each, scenario, counts))

    signatures: dict[str, tuple[str, ...]] = {}
    selected = []
    for each, scenario, counts in points.values():
        sensors, geometry = _array_of(scenario, max(counts), runs)
        if each.scenario.name not in signatures:
            signatures[each.scenario.name] = _signatures(each)
        recipe, table = stored_recipe(each.scenario) if each.source else (None, ())
        for count, snr in product(counts, snrs_db):
            cell = Cell(
                f"{scenario.name}-snr{snr:.15g}-t{count}",
                scenario.name,
                snr,
                count,
                runs,
                seed,
                sensors,
                geometry,
                scenario.summary,
                each.scenario.version,
                signatures[each.scenario.name][0],
                usual_snapshots=count == scenario.snapshots,
                built_in=_is_built_in(each.scenario),
                source=each.source,
                recipe=recipe,
                group=scenario.group,
                table=table,
            )
            made = SelectedCell.of(cell, [each.scenario], str(each))
            selected.append(replace(made, signatures=signatures[each.scenario.name]))
    return selected


def choose_scenarios(choice: ScenarioChoice) -> list[Chosen]:
    """What a name, a group, a TOML file or an object means. Options may follow in brackets."""
    known = registry().scenarios
    if isinstance(choice, Scenario):
        return [Chosen(known[choice.name])]
    if not isinstance(choice, str | os.PathLike):
        raise InputError(f"A scenario is a name, a TOML file or a Scenario, not {choice!r}.")
    name, options = os.fspath(choice), {}
    if not os.path.isfile(name) and (match := _WITH_OPTIONS.fullmatch(name)):  # noqa: PTH113
        name = match[1]
        options = dict(Label.parse(f"{Path(name).stem}{match[2]}").options) if match[2] else {}
    if isinstance(choice, str):
        members = [known[name]] if name in known else list(_members(name))
        if members:
            return [Chosen(scenario, options) for scenario in members]
    if (path := Path(name)).suffix.lower() != ".toml" and not os.path.isfile(name):  # noqa: PTH113
        groups = _distinct([it.group for it in known.values() if it.group])
        raise InputError(
            f"{unknown_name('scenario', name, [*known, *groups])} Or give a TOML file."
        )
    scenario = load_scenario(path)
    # Other names are free, so that a new built-in scenario breaks nobody's file.
    is_taken = scenario.name in known and _runs_by_default(known[scenario.name])
    taken = is_taken and f"the scenario name {scenario.name!r} is taken"
    if reason := taken or defect("scenario", scenario):
        raise InputError(f'In {path}, {reason}. Add a line such as: name = "mine"')
    return [Chosen(scenario, options, path.name)]


def doubts(cells: Sequence[SelectedCell]) -> list[str]:
    """A warning for each table of responses that is unlike its nominal array."""
    tables = {it.name: (it.recipe or {})["responses"] for cell in cells for it in cell.given}
    return [f"In {name}, {doubt}" for name, table in tables.items() if (doubt := table.doubt())]


def _members(group: str) -> Iterator[Scenario]:
    return (it for it in registry().scenarios.values() if group and it.group == group)


def _runs_by_default(scenario: Scenario) -> bool:
    return scenario.group in (STANDARD, "")


def _is_built_in(scenario: Scenario) -> bool:
    return any(scenario is each for each in SCENARIOS)


def _distinct(values: Sequence[Any]) -> list[Any]:
    return list(dict.fromkeys(values))


def _require_distinct_names(chosen: Sequence[Chosen]) -> None:
    recipes: dict[str, object] = {}
    for each in chosen:
        name, recipe = each.scenario.name, each.source and stored_recipe(each.scenario)
        if recipes.setdefault(name, recipe) != recipe:
            raise InputError(f"Two scenarios are called {name!r}. Give one another name.")


def _array_of(scenario: Scenario, snapshots: int, runs: int) -> tuple[int, str]:
    """The most sensors in its first draws, and the kind of its first array."""
    arrays = []
    for run in range(1 if scenario.sensors else _SIGNED_RUNS):
        seen = checked_draw(scenario, 0, run, 0.0, scenario.snapshots).observation
        require_drawable(seen.sensors, snapshots, runs)
        arrays.append((seen.sensors, seen.array.kind))
    return max(sensors for sensors, _ in arrays), arrays[0][1]


def _signatures(chosen: Chosen) -> tuple[str, ...]:
    """A hash of a few fixed draws of a plugin's scenario, and then the one that it used to get."""
    scenario = chosen.scenario
    if chosen.source or _is_built_in(scenario):
        return ("",)
    fixed = [checked_draw(scenario, 0, run, 0.0, scenario.snapshots) for run in range(_SIGNED_RUNS)]
    again = checked_draw(scenario, 0, 0, 0.0, scenario.snapshots).observation.covariance
    if not np.array_equal(again, fixed[0].observation.covariance):
        raise InputError(
            f"The scenario {scenario.name!r} draws differently each time. It must take all its "
            "randomness from the generator that it is given."
        )
    powers = [
        float(np.trace(it).real)
        for draw in fixed
        for it in (draw.observation.covariance, draw.interference_covariance)
    ]
    # Few digits, so that processors agree. A power such as 100005 lies on the edge between two
    # such roundings, so it is first freed of its last bits, which rabbench 0.2 did not do.
    settled = [float(f"{power:.9g}") for power in powers]
    named = sorted(declared_versions(scenario).items())
    return tuple(digest([*(f"{it:.5g}" for it in each), *named]) for each in (settled, powers))
