"""All that the site shows of each solver board, worked out once for the page and the files."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rabbench.base.text import printable
from rabbench.harness.report.site.charts import Chart, charts, history_charts, sweep_charts
from rabbench.harness.report.site.jobs import packed_jobs, rounded
from rabbench.harness.scoring.board import Board
from rabbench.harness.scoring.failures import Failure, failures
from rabbench.harness.scoring.formulations import FormulationScore, formulation_scores
from rabbench.harness.scoring.solvers import Ranking, rankings
from rabbench.harness.scoring.versions import VersionScore, version_scores

_PAGE_IDS = ("scoring", "data", "job-title")


@dataclass(frozen=True)
class Section:
    """One board. `anchor` names it in links. `tables` are the rankings that repeat no other."""

    anchor: str
    board: Board
    rankings: Sequence[Ranking]
    formulation_scores: Sequence[FormulationScore]
    versions: Sequence[VersionScore]
    failures: Sequence[Failure]
    verdicts: Counter[str]

    @classmethod
    def of(cls, board: Board, taken: set[str]) -> "Section":
        """Its anchor is added to those `taken`."""
        return cls(
            new_anchor(board.name, taken),
            board,
            rankings(board),
            formulation_scores(board),
            version_scores(board.results, board.entered),
            [failure for failure in failures(board.entered) if failure.failed],
            Counter(str(row.verdict) for row in board.entered),
        )

    @property
    def tables(self) -> list[Ranking]:
        """The rankings that are shown."""
        return [ranking for ranking in self.rankings if not ranking.repeats]

    def data(self) -> dict[str, Any]:
        """What the page's script needs."""
        return {
            "jobs": packed_jobs(self.board),
            "charts": [plain_charts(charts(self.board, ranking)) for ranking in self.tables],
            "sweep": plain_charts(sweep_charts(self.board)),
            "history": plain_charts(history_charts(self.versions)),
        }


def new_anchor(name: str, taken: set[str]) -> str:
    """An id for a board that no other part of the page has."""
    anchor = "-".join(re.findall(r"[a-z0-9]+", name.lower())) or "board"
    while anchor in taken or anchor in _PAGE_IDS:
        anchor += "-again"
    taken.add(anchor)
    return anchor


def plain_charts(drawn: Sequence[Chart]) -> list[dict[str, Any]]:
    """Charts as short JSON."""
    return [
        vars(chart)
        | {
            "title": printable(chart.title),
            "series": [
                {
                    "backend": printable(each.backend),
                    "exponent": rounded(each.exponent, 3),
                    "points": [[rounded(x, 4), rounded(y, 3)] for x, y in each.points],
                    "labels": list(map(printable, each.labels)),
                }
                for each in chart.series
            ],
        }
        for chart in drawn
    ]
