"""The solver board in the terminal."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.text import Text

from rabbench.base.text import printable
from rabbench.harness.report.columns import (
    FORMULATION_COLUMNS,
    SOLVER_COLUMNS,
    WINNER_COLUMNS,
    Column,
)
from rabbench.harness.report.notes import conditions_in_words, notes, repetition_in_words
from rabbench.harness.report.terminal.failures import print_failures, print_whereabouts
from rabbench.harness.report.terminal.tables import print_table
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.record import NO_BACKEND
from rabbench.harness.scoring.board import Board, grouped
from rabbench.harness.scoring.formulations import formulation_scores
from rabbench.harness.scoring.loading import load_boards
from rabbench.harness.scoring.solvers import Ranking, rankings

_SOLVER_KEY = (
    "Places go by wrong claims, then by problems verified, and then by time on the problems that "
    "both verified. = marks a tie."
)
_FORMULATION_KEY = (
    "Weights: how far their power lies above the optimum (∞ if they are not robust). Bound: how "
    "far it lies below. 0% is within the pass mark. Only verified answers count."
)

# Tables with no more lines than this are shown whole, and larger ones by their winners.
_FEW_LINES = 16


def print_summary(folder: Path, console: Console, files: Sequence[Path] = ()) -> None:
    """Print who won, what failed and why, and where the full tables are."""
    results = ResultsFolder.open(folder)
    for board in load_boards([results]):
        tables = rankings(board)
        print_heading(board, console)
        console.print()
        _print_winners([ranking for ranking in tables if not ranking.repeats], console)
        _print_baselines(board, console)
        print_failures(results, board.entered, console, files)
        console.print()
        for note in [*filter(None, map(repetition_in_words, tables)), *notes(board, tables)]:
            console.print(Text(f"Note: {note}", "dim"))
    print_whereabouts(results, console)


def _print_winners(tables: Sequence[Ranking], console: Console) -> None:
    if sum(1 + len(ranking.standings) for ranking in tables) > _FEW_LINES:
        print_table(console, WINNER_COLUMNS, {"": tables})
    elif tables:
        print_table(console, SOLVER_COLUMNS, {it.formulation: it.standings for it in tables})


def _print_baselines(board: Board, console: Console) -> None:
    """They are in no ranking of backends, so nothing else would name them."""
    baselines = {row.formulation for row in board.rows if row.backend == NO_BACKEND}
    scores = [score for score in formulation_scores(board) if score.formulation in baselines]
    if 0 < len(scores) <= _FEW_LINES:
        print_table(console, FORMULATION_COLUMNS, grouped(scores, lambda score: score.set))


def print_heading(board: Board, console: Console) -> None:
    """Print a board's name and its conditions."""
    console.print(Text.assemble((printable(board.name), "bold"), f": {conditions_in_words(board)}"))


def print_board(board: Board, console: Console) -> None:
    """Print its tables and notes."""
    tables = rankings(board)
    print_heading(board, console)
    parts: list[tuple[str, Sequence[Column], Mapping[str, Sequence[Any]], str]] = [
        (
            "Which backend is the most reliable, and which the fastest?",
            SOLVER_COLUMNS,
            {ranking.formulation: ranking.standings for ranking in tables if not ranking.repeats},
            _SOLVER_KEY,
        ),
        (
            "How close does each formulation come to the optimum?",
            FORMULATION_COLUMNS,
            grouped(formulation_scores(board), lambda score: score.set),
            _FORMULATION_KEY,
        ),
    ]
    for question, columns, sections, key in parts:
        if sections:
            console.print(Text(f"\n{question}", "bold"))
            print_table(console, columns, sections)
            console.print(Text(key, "dim"))
    console.print()
    for note in [*filter(None, map(repetition_in_words, tables)), *notes(board, tables)]:
        console.print(Text(f"Note: {note}"))
