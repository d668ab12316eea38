"""The SINR board in the terminal."""

from collections.abc import Sequence
from pathlib import Path

from rich.console import Console
from rich.text import Text

from rabbench.base.text import printable
from rabbench.harness.report.sinr.columns import SINR_COLUMNS
from rabbench.harness.report.sinr.notes import KEY, conditions_in_words, notes, table_title
from rabbench.harness.report.terminal.failures import print_failures, print_whereabouts
from rabbench.harness.report.terminal.tables import print_table
from rabbench.harness.report.words import decibels
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.scoring.sinr.board import SinrBoard
from rabbench.harness.scoring.sinr.tables import SinrTable

# With more lines than this, the tables after the first are shown by their leaders.
_FEW_LINES = 20
_LEADERS = 3


def print_sinr_summary(folder: Path, console: Console, files: Sequence[Path] = ()) -> None:
    """Print what `evaluate` ends with: the board, what failed, and where the files are."""
    board = SinrBoard(ResultsFolder.open(folder))
    is_short = sum(len(table.standings) for table in board.tables) <= _FEW_LINES
    print_sinr_board(board, console, whole_tables=len(board.tables) if is_short else 1)
    print_failures(board.results, list(board.results.rows()), console, files)
    console.print()
    print_whereabouts(board.results, console)
    console.print(Text("For a paper: sinr.csv, sinr.tex and sinr-figures/*.pdf, in that folder."))


def print_sinr_board(board: SinrBoard, console: Console, whole_tables: int | None = None) -> None:
    """Print its tables and notes. Any after the first `whole_tables` get one line each."""
    whole = board.tables[:whole_tables]
    console.print(Text.assemble((printable(board.name), "bold"), f": {conditions_in_words(board)}"))
    if whole:
        console.print()
        print_table(console, SINR_COLUMNS, {table_title(it): it.standings for it in whole})
        for table in board.tables[len(whole) :]:
            console.print(Text.assemble((table_title(table), "bold cyan"), f": {_leaders(table)}"))
        console.print(Text(f"\n{KEY}", "dim"))
    for note in notes(board):
        console.print(Text(f"Note: {note}", "dim"))


def _leaders(table: SinrTable) -> str:
    first = table.standings[:_LEADERS]
    return printable(", ".join(f"{it.method} {decibels(it.mean_loss)}" for it in first))
