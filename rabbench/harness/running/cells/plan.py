"""The plan of `evaluate`: each method on each cell."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from rabbench.base.errors import InputError, option
from rabbench.base.labels import Label
from rabbench.harness.results.cells import MethodEntry, cell_objection
from rabbench.harness.results.folder import stored_problem
from rabbench.harness.results.manifest import Manifest, Run
from rabbench.harness.results.record import NO_BACKEND, CellRow, Pair
from rabbench.harness.running.cells.draws import draw_runs, save_truth, scenario_of
from rabbench.harness.running.cells.job import CellJob
from rabbench.harness.running.cells.selection import SelectedCell
from rabbench.harness.running.labels import method_packages
from rabbench.harness.running.plan import Plan
from rabbench.judge.truth import Truth
from rabbench.model.contracts.method import Method
from rabbench.plugins.choice import choose_method
from rabbench.plugins.registry import registry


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

    def fitted_to(self, manifest: Manifest) -> Self:
        """All the cells of a folder have the same runs, and a scenario's name has one meaning."""
        if objection := cell_objection(manifest.cells.values(), (it.cell for it in self.problems)):
            raise InputError(
                f"{objection}. Go back to what it had, or use another {option('out')}."
            )
        return self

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
            if not (cell.built_in or cell.recipe or path.exists()):
                save_truth(Truth.of(draw_runs(scenario_of(cell), cell)), path)


def choose_methods(methods: Sequence[str | Method]) -> list[Pair]:
    """A pair for each method. Naming none means all."""
    labels = (choose_method(each).label for each in methods or list(registry().methods))
    return [(label, NO_BACKEND) for label in dict.fromkeys(labels)]
