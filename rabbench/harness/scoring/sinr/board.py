"""All the rows of one folder of `evaluate`, scored together."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.record import LOSS_DECIMALS, CellRow
from rabbench.harness.running.cells.draws import stored_truth
from rabbench.harness.scoring.limits import Limited, at_shortest_limits
from rabbench.harness.scoring.sinr.curves import Curves, sinr_curves
from rabbench.harness.scoring.sinr.losses import CellScore, cell_scores, counted_losses
from rabbench.harness.scoring.sinr.tables import SinrTable, sinr_tables
from rabbench.judge.assessment import Verdict

_NAME = "SINR"


@dataclass(frozen=True, eq=False)
class SinrBoard:
    """`name` tells it from the boards that it is shown with."""

    results: ResultsFolder
    name: str = _NAME

    @cached_property
    def limited(self) -> Limited[CellRow]:
        """The current rows, held to the shortest limits among them."""
        return at_shortest_limits(self.results, list(self.results.rows()))

    @cached_property
    def scores(self) -> list[CellScore]:
        """Each method on each cell that it ran."""
        return cell_scores(self.results.manifest.cells, map(self._with_fallback, self.limited.rows))

    def _with_fallback(self, row: CellRow) -> CellRow:
        """A row that only the board's limits make a failure was stored with no fallback losses."""
        if counted_losses(row) or row.fallback_losses or row.verdict == Verdict.SKIPPED:
            return row
        truth = stored_truth(self.results.path, self.results.manifest.cells[row.fingerprint])
        return replace(row, fallback_losses=tuple(truth.fallback_losses.round(LOSS_DECIMALS)))

    @cached_property
    def tables(self) -> list[SinrTable]:
        """One for each geometry."""
        return sinr_tables(self.results.manifest, self.scores)

    @cached_property
    def curves(self) -> list[Curves]:
        """Those of every scenario."""
        return sinr_curves(self.scores)

    @cached_property
    def methods(self) -> list[str]:
        """Every method that ran, best first."""
        return list(dict.fromkeys(it.method for table in self.tables for it in table.standings))


def load_sinr_boards(folders: Iterable[ResultsFolder]) -> list[SinrBoard]:
    """A board for each of these folders that `evaluate` made. All but the first get its name."""
    boards: list[SinrBoard] = []
    seen = Counter[str]()
    for results in (each for each in folders if each.manifest.is_evaluation):
        name = f"{_NAME}, {results.path.resolve().name}" if boards else _NAME
        seen[name] += 1
        boards.append(SinrBoard(results, f"{name} {seen[name]}" if seen[name] > 1 else name))
    return boards
