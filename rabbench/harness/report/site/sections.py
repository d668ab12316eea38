"""All that the site shows of each solver board, worked out once for the page and the files."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rabbench.base.labels import Label
from rabbench.base.text import printable
from rabbench.harness.report.site.charts import Chart, charts, history_charts, sweep_charts
from rabbench.harness.results.manifest import BackendEntry
from rabbench.harness.results.record import NO_BACKEND, Row
from rabbench.harness.scoring.board import Board
from rabbench.harness.scoring.failures import Failure, failures
from rabbench.harness.scoring.formulations import FormulationScore, formulation_scores
from rabbench.harness.scoring.solvers import Ranking, rankings
from rabbench.harness.scoring.versions import VersionScore, version_scores
from rabbench.judge.assessment import Verdict

_PAGE_IDS = ("scoring", "data", "job-title", "download")

_WORDS = (
    "problem",
    "set",
    "formulation",
    "backend",
    "verdict",
    "reason",
    "status",
    "claim",
    "blas",
)
_COUNTS = ("sensors", "repeat", "steps", "iterations")
_DIGITS = {
    "seconds": 3,
    "build_seconds": 3,
    "solve_seconds": 3,
    "peak_memory": 3,
    "error": 2,
    "primal_residual": 2,
    "dual_residual": 2,
    "duality_gap": 2,
    "optimality_gap": 3,
    "value": 9,
    "known_value": 9,
    "objective": 9,
}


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

    def data(self, folder: str) -> dict[str, Any]:
        """What the page's script needs. `folder` is what commands call the results folder."""
        return {
            "jobs": packed_jobs(self.board, folder),
            "charts": [plain_charts(charts(self.board, ranking)) for ranking in self.tables],
            "sweep": plain_charts(sweep_charts(self.board)),
            "history": plain_charts(history_charts(self.versions)),
        }


def backend_solvers(sections: Sequence[Section]) -> list[tuple[str, str]]:
    """Every backend with its solver, those with no modelling layer first."""
    entries = {}
    for section in sections:
        described = section.board.results.manifest.backends
        for label in {row.backend for row in section.board.entered} - {NO_BACKEND}:
            entries[label] = described.get(Label.name_in(label), BackendEntry())
    labels = sorted(entries, key=lambda label: (entries[label].layer, label))
    return [(printable(it), printable(entries[it].solver or Label.name_in(it))) for it in labels]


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
                    "isLeast": each.is_least,
                    "points": [[rounded(x, 4), rounded(y, 3)] for x, y in each.points],
                    "labels": list(map(printable, each.labels)),
                }
                for each in chart.series
            ],
        }
        for chart in drawn
    ]


def packed_jobs(board: Board, folder: str) -> dict[str, Any]:
    """A list for each field. One of text is given as its distinct `words` and each job's `codes`.

    A job's command is its `command_start` and then its `command_end`, which many jobs share.
    """
    swept = board.results.manifest.swept
    rows = sorted(
        board.stored, key=lambda it: (it.backend in swept, it.sensors, it.problem, it.key)
    )
    commands = [board.results.command(row, folder).rpartition(" --formulation ") for row in rows]
    texts = {name: [printable(getattr(row, name) or "") for row in rows] for name in _WORDS}
    texts["purpose"] = ["sweep" if row.backend in swept else "ranking" for row in rows]
    texts["command_start"] = [start for start, _, _ in commands]
    texts["command_end"] = [flag + end for _, flag, end in commands]
    return (
        {name: _coded(column) for name, column in texts.items()}
        | {name: [getattr(row, name) for row in rows] for name in _COUNTS}
        | {"reproducible": [int(_has_reproducer(board, row)) for row in rows]}
        | {
            name: [rounded(getattr(row, name), digits) for row in rows]
            for name, digits in _DIGITS.items()
        }
    )


def _has_reproducer(board: Board, row: Row) -> bool:
    has_failed = row.verdict not in (Verdict.VERIFIED, Verdict.SKIPPED)
    return has_failed and bool(board.results.reproducer_command(row))


def rounded(value: float | None, digits: int) -> float | None:
    """To significant digits, which is how JSON gets short."""
    return value and float(f"{value:.{digits}g}")


def _coded(column: list[str]) -> dict[str, Any]:
    codes = {word: code for code, word in enumerate(sorted(set(column)))}
    return {"words": list(codes), "codes": [codes[word] for word in column]}
