"""The one screen that `compare` ends with."""

from collections.abc import Sequence
from pathlib import Path

from rich.console import Console
from rich.text import Text

from rabbench.harness.report.columns import FORMULATION_COLUMNS, SOLVER_COLUMNS, WINNER_COLUMNS
from rabbench.harness.report.notes import notes, repetition_in_words
from rabbench.harness.report.terminal.boards import print_heading
from rabbench.harness.report.terminal.failures import print_failures, print_whereabouts
from rabbench.harness.report.terminal.tables import print_table
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.record import NO_BACKEND
from rabbench.harness.scoring.board import Board, grouped
from rabbench.harness.scoring.formulations import formulation_scores
from rabbench.harness.scoring.loading import load_boards
from rabbench.harness.scoring.solvers import Ranking, rankings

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
