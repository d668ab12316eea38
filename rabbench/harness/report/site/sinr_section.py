"""All that the site shows of a SINR board."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

from rabbench.base.text import printable
from rabbench.harness.report.sinr.files import figure_names
from rabbench.harness.report.site.charts import history_charts
from rabbench.harness.report.site.sections import new_anchor, plain_charts
from rabbench.harness.scoring.board import grouped
from rabbench.harness.scoring.failures import Failure, failures
from rabbench.harness.scoring.sinr.board import SinrBoard
from rabbench.harness.scoring.sinr.curves import CurvePoint, Curves
from rabbench.harness.scoring.versions import VersionScore, version_scores

# The regret, in dB, at which the heat map is darkest.
DARKEST_REGRET = 20.0


class Square(NamedTuple):
    """A method's means over the cells of one scenario, in dB."""

    loss: float
    regret: float

    @property
    def shade(self) -> float:
        """From 0 to 1. The square root keeps small regrets apart."""
        return round(min(self.regret / DARKEST_REGRET, 1.0) ** 0.5, 2)


@dataclass(frozen=True)
class SinrSection:
    """One board. `anchor` names it in links and files. `heat_map` is by method and scenario."""

    anchor: str
    board: SinrBoard
    scenarios: dict[str, str]
    heat_map: dict[tuple[str, str], Square]
    versions: Sequence[VersionScore]
    failures: Sequence[Failure]

    @classmethod
    def of(cls, board: SinrBoard, taken: set[str]) -> "SinrSection":
        """Its anchor is added to those `taken`."""
        # The cells that count for a place, so that a column compares like with like.
        counted = (it for table in board.tables for line in table.standings for it in line.scores)
        by_square = grouped(counted, lambda it: (it.row.method, it.cell.scenario))
        return cls(
            new_anchor(board.name, taken),
            board,
            {it.cell.scenario: it.cell.summary for table in board.tables for it in table.scores},
            {
                square: Square(fmean(it.mean_loss for it in own), fmean(it.regret for it in own))
                for square, own in by_square.items()
            },
            version_scores(board.results, list(board.results.rows())),
            [failure for failure in failures(board.results.rows()) if failure.failed],
        )

    def data(self) -> dict[str, Any]:
        """What the page's script needs."""
        named = zip(self.board.curves, figure_names(self.board), strict=True)
        return {
            "methods": list(map(printable, self.board.methods)),
            "curves": [self._chart(curves, name) for curves, name in named],
            "history": plain_charts(history_charts(self.versions)),
        }

    def _chart(self, curves: Curves, name: str) -> dict[str, Any]:
        return {
            "kind": "sinr",
            "scenario": printable(curves.scenario),
            "title": printable(curves.title),
            "caption": printable(self.scenarios[curves.scenario]),
            "axis": curves.axis_label,
            "file": f"{self.anchor}-figures/{name}",
            "optimum": _short(curves.optimum),
            "series": [
                {"backend": printable(method), "points": _short(points), "exponent": None}
                for method in self.board.methods
                if (points := curves.methods.get(method))
            ],
        }


def _short(points: Sequence[CurvePoint]) -> list[list[float]]:
    return [[point.x, round(point.sinr_db, 2)] for point in points]
