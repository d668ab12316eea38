"""The plan of `evaluate`: each method on each cell."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from rabbench.base.errors import InputError, option
from rabbench.base.labels import Label
from rabbench.harness.results.cells import Cell, MethodEntry, cell_objection
from rabbench.harness.results.folder import ResultsFolder, stored_problem
from rabbench.harness.results.history import KnownDraws, changed_scenario
from rabbench.harness.results.manifest import Manifest, Run
from rabbench.harness.results.numeric_fingerprints import draws_fingerprint
from rabbench.harness.results.record import NO_BACKEND, CellRow, Pair
from rabbench.harness.running.cells.draws import draw_runs, save_truth, scenario_of, stored_truth
from rabbench.harness.running.cells.job import CellJob
from rabbench.harness.running.cells.selection import SelectedCell
from rabbench.harness.running.labels import method_packages
from rabbench.harness.running.plan import Plan
from rabbench.judge.truth import Truth
from rabbench.model.contracts.method import Method
from rabbench.plugins.choice import choose_method
from rabbench.plugins.registry import registry

_ROUNDING = 1e-6


@dataclass(frozen=True)
class CellPlan(Plan[SelectedCell]):
    """Each of its pairs is a method's label, and no backend."""

    JOB = CellJob
    ROW = CellRow

    @property
    def grid_in_words(self) -> str:
        return f"Cells {len(self.problems)} × methods {len(self.pairs)}"

    def own_packages(self, pair: Pair) -> set[str]:
        """Those that the method came from."""
        return method_packages(pair[0])

    def fitted_to(self, results: ResultsFolder) -> Self:
        """All the cells of a folder have the same runs, and a scenario's name has one meaning."""
        stored = results.manifest.cells.values()
        signatures = {(cell.family, cell.signature) for cell in stored}
        problems = [it.known_as(signatures) for it in self.problems]
        if objection := cell_objection(stored, (it.cell for it in problems)):
            raise InputError(
                f"{objection}. Go back to what it had, or use another {option('out')}."
            )
        families = {it.cell.family for it in self.problems if _is_a_plugins(it.cell)}
        if editable := [it for it in stored if it.family in families and _is_a_plugins(it)]:
            known = KnownDraws(results.all_rows())
            for cell in editable:
                _require_same_draws(results, cell, known)
        return replace(self, problems=problems)

    def entered_in(self, manifest: Manifest, run: Run) -> Manifest:
        """With its cells, and what boards say of its methods."""
        methods = {Label.name_in(label): choose_method(label).plugin for label, _ in self.pairs}
        return replace(
            manifest.with_run(run),
            cells=manifest.cells | {it.fingerprint: it.cell for it in self.problems},
            methods=manifest.methods
            | {
                name: MethodEntry(it.summary, it.citation, it.own, it.proves_gain)
                for name, it in methods.items()
            },
            format=2,
        )

    def store(self, folder: Path) -> None:
        """Write the truth of each cell that only a plugin could draw again."""
        for cell in (item.cell for item in self.problems):
            path = stored_problem(folder, cell.fingerprint)
            if _is_a_plugins(cell) and not path.exists():
                save_truth(Truth.of(draw_runs(scenario_of(cell), cell)), path)


def choose_methods(methods: Sequence[str | Method]) -> list[Pair]:
    """A pair for each method. Naming none means all."""
    labels = (choose_method(each).label for each in methods or list(registry().methods))
    return [(label, NO_BACKEND) for label in dict.fromkeys(labels)]


def _is_a_plugins(cell: Cell) -> bool:
    return not (cell.built_in or cell.recipe)


def _require_same_draws(results: ResultsFolder, cell: Cell, known: KnownDraws) -> None:
    """Rows of rabbench 0.2 do not record their draws, but the folder has a part of them."""
    draws = draw_runs(scenario_of(cell), cell)
    known.require(cell.fingerprint, cell.scenario, draws_fingerprint(draws))
    if stored_problem(results.path, cell.fingerprint).exists():
        before, now = stored_truth(results.path, cell), Truth.of(draws)
        for part in ("sensors", "steering", "signal", "interference"):
            old, new = getattr(before, part), getattr(now, part)
            if not np.allclose(old, new, rtol=0, atol=_ROUNDING * np.abs(old).max()):
                raise changed_scenario(cell.scenario, f"the {part}")
