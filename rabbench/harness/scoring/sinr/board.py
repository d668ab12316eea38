"""All the rows of one folder of `evaluate`, scored together."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.record import LOSS_DECIMALS, CellRow
from rabbench.harness.running.cells.draws import stored_truth
from rabbench.harness.scoring.limits import Limited, at_shortest_limits
from rabbench.harness.scoring.sinr.curves import Curves, sinr_curves
from rabbench.harness.scoring.sinr.losses import CellScore, cell_scores
from rabbench.harness.scoring.sinr.tables import (
    MAIN_RANKINGS,
    SinrTable,
    sinr_rankings,
    sinr_tables,
)
from rabbench.judge.assessment import Verdict

_NAME = "SINR"


@dataclass(frozen=True, eq=False)
class SinrBoard:
    """`name` tells it from the boards that it is shown with. The first of them has the `others`."""

    results: ResultsFolder
    name: str = _NAME
    others: Sequence["SinrBoard"] = ()

    @cached_property
    def limited(self) -> Limited[CellRow]:
        """The current rows, held to the shortest limits among them."""
        return at_shortest_limits(self.results, list(self.results.rows()))

    @cached_property
    def scores(self) -> list[CellScore]:
        """Each method on each cell that it ran."""
        return cell_scores(self.results.manifest.cells, map(self._with_fallback, self.limited.rows))

    def _with_fallback(self, row: CellRow) -> CellRow:
        """A row that only the board's limits make a failure was stored with no fallback losses.

        A measured cell cannot be drawn again, so there the other rows alone set the charge.
        """
        cell = self.results.manifest.cells[row.fingerprint]
        if (
            row.counted_losses
            or row.fallback_losses
            or row.verdict == Verdict.SKIPPED
            or cell.table
        ):
            return row
        truth = stored_truth(self.results.path, cell)
        return replace(row, fallback_losses=tuple(truth.fallback_losses.round(LOSS_DECIMALS)))

    @cached_property
    def rankings(self) -> list[SinrTable]:
        """The standard, hard and measured ones that it has, and then any others."""
        return sinr_rankings(self.results.manifest, self.scores)

    @cached_property
    def tables(self) -> list[SinrTable]:
        """One for each geometry, in each ranking that has several."""
        parts = (sinr_tables(self.results.manifest, it.scores) for it in self.rankings)
        return [table for tables in parts if len(tables) > 1 for table in tables]

    @cached_property
    def borrowed(self) -> dict[SinrTable, "SinrBoard"]:
        """Each main ranking that it lacks, from the first of the other boards to have it."""
        wanted = set(MAIN_RANKINGS) - {it.ranking for it in self.rankings}
        found = {
            table.ranking: (table, board)
            for board in reversed(self.others)
            for table in board.rankings
            if table.ranking in wanted
        }
        return dict(found.values())

    @cached_property
    def side_by_side(self) -> list[SinrTable]:
        """Its rankings with the borrowed ones, if that makes several."""
        tables = {it.ranking: it for it in [*self.rankings, *self.borrowed]}
        main = [tables.pop(name) for name in MAIN_RANKINGS if name in tables]
        return [*main, *tables.values()] if len(main) + len(tables) > 1 else []

    @cached_property
    def curves(self) -> list[Curves]:
        """Those of every scenario."""
        return sinr_curves(self.scores)

    @cached_property
    def methods(self) -> list[str]:
        """Every method that ran, best first."""
        return list(dict.fromkeys(it.method for table in self.rankings for it in table.standings))


def load_sinr_boards(folders: Iterable[ResultsFolder]) -> list[SinrBoard]:
    """A board for each of these folders of `evaluate`. All but the first get its name."""
    boards: list[SinrBoard] = []
    seen = Counter[str]()
    for results in folders:
        name = f"{_NAME}, {results.path.resolve().name}" if boards else _NAME
        seen[name] += 1
        boards.append(SinrBoard(results, f"{name} {seen[name]}" if seen[name] > 1 else name))
    return [replace(first, others=boards[1:]) for first in boards[:1]] + boards[1:]
