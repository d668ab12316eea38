"""All that the site shows of a SINR board."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import TYPE_CHECKING, Any, NamedTuple

from rabbench.base.text import printable
from rabbench.harness.report.columns import Column
from rabbench.harness.report.sinr.columns import Across, columns_across, lines_across
from rabbench.harness.report.sinr.files import figure_names
from rabbench.harness.report.site.charts import history_charts
from rabbench.harness.report.site.sections import new_anchor, plain_charts
from rabbench.harness.scoring.board import grouped
from rabbench.harness.scoring.failures import Failure, failures
from rabbench.harness.scoring.sinr.board import SinrBoard
from rabbench.harness.scoring.sinr.curves import Curves
from rabbench.harness.scoring.versions import VersionScore, version_scores

if TYPE_CHECKING:
    from rabbench.harness.report.figures.drawing import Line, Picture

# The regrets, in dB, that the heat map's key shows. At the last, its colour is strongest.
_KEY_REGRETS = (0.0, 1.0, 5.0, 10.0, 20.0)


class Square(NamedTuple):
    """A method's means over the cells of one scenario, in dB."""

    loss: float
    regret: float

    @property
    def shade(self) -> float:
        """From 0 to 1. The square root keeps small regrets apart."""
        return round(min(self.regret / _KEY_REGRETS[-1], 1.0) ** 0.5, 2)


@dataclass(frozen=True)
class SinrSection:
    """One board. `anchor` names it in links and files. `heat_map` is by method and scenario.

    `scenarios` has the summary of each, by its ranking and its name.
    """

    anchor: str
    board: SinrBoard
    scenarios: dict[str, dict[str, str]]
    heat_map: dict[tuple[str, str], Square]
    versions: Sequence[VersionScore]
    failures: Sequence[Failure]

    @classmethod
    def of(cls, board: SinrBoard, taken: set[str]) -> "SinrSection":
        """Its anchor is added to those `taken`."""
        # The cells that count for a place, so that a column compares like with like.
        counted = (it for table in board.rankings for line in table.standings for it in line.scores)
        by_square = grouped(counted, lambda it: (it.row.method, it.cell.scenario))
        return cls(
            new_anchor(board.name, taken),
            board,
            {
                table.ranking: {it.cell.scenario: it.cell.summary for it in table.scores}
                for table in board.rankings
            },
            {
                square: Square(fmean(it.mean_loss for it in own), fmean(it.regret for it in own))
                for square, own in by_square.items()
            },
            version_scores(board.results, list(board.results.rows())),
            [failure for failure in failures(board.results.rows()) if failure.failed],
        )

    @property
    def key(self) -> dict[float, float]:
        """The heat map's shade at a few regrets."""
        return {regret: Square(0.0, regret).shade for regret in _KEY_REGRETS}

    def columns_across(self, is_named: bool = False) -> list[Column]:
        """Those of the rankings side by side. If `is_named`, headings say which ranking."""
        return columns_across(self.board.side_by_side, is_named)

    @property
    def lines_across(self) -> list[Across]:
        """Those of the rankings side by side."""
        return lines_across(self.board.side_by_side)

    def data(self, folder: str) -> dict[str, Any]:
        """What the page's script needs. Its charts are the pictures that the PDF files hold."""
        # Imported late, since Matplotlib is slow to load and `verify` draws nothing.
        from rabbench.harness.report.figures.sweeps import board_pictures

        board = self.board
        drawn = zip(board.curves, board_pictures(board), figure_names(board), strict=True)
        charts = [(self._chart(*each, folder), each[1].lines[1:]) for each in drawn]
        looks = {line.label: line.look for _, lines in charts for line in lines}
        return {
            "methods": list(map(printable, board.methods)),
            "looks": {
                printable(method): {
                    "colour": look.colour,
                    "outline": look.outline,
                    "isFilled": look.is_filled,
                    "dashes": look.dashes,
                    "word": shlex.quote(printable(method)),
                }
                for method, look in looks.items()
            },
            "curves": [chart for chart, _ in charts],
            "history": plain_charts(history_charts(self.versions)),
        }

    def _chart(self, curves: Curves, picture: "Picture", name: str, folder: str) -> dict[str, Any]:
        cells = [score.cell for score in curves.places.values()]
        optimum, *lines = picture.lines
        return {
            "scenarios": list(dict.fromkeys(printable(cell.scenario) for cell in cells)),
            "title": printable(picture.title),
            "caption": printable(cells[0].summary),
            "xLabel": printable(picture.xlabel),
            "yLabel": picture.ylabel,
            "xScale": picture.x_scale,
            "file": f"{self.anchor}-figures/{name}",
            "command": printable(_command(curves, folder)),
            "optimum": _short(optimum),
            "series": [
                {"method": printable(it.label), "caveat": it.caveat, "points": _short(it)}
                for it in lines
            ],
        }


def _command(curves: Curves, folder: str) -> str:
    """The page adds the methods that its reader chose."""
    scenario, snr_db, snapshots = curves.held
    words = ["rabbench", "plot", folder, "--out", "figure.pdf"]
    words += ["--scenario", scenario, "--x", curves.axis]
    words += [] if snr_db is None else ["--snr", f"{snr_db:.15g}"]
    words += [] if snapshots is None else ["--snapshots", str(snapshots)]
    return shlex.join(words)


def _short(line: "Line") -> list[tuple[float | str, float | None]]:
    return [(x, y and round(y, 3)) for x, y, _ in line.points]
