"""The SINR board in the terminal."""

import re
from collections.abc import Sequence
from pathlib import Path

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from rabbench.base.text import printable
from rabbench.harness.report.sinr.columns import BRIEF_COLUMNS, SINR_COLUMNS, lines_across
from rabbench.harness.report.sinr.notes import conditions_in_words, key, notes, table_title
from rabbench.harness.report.terminal.failures import print_failures, print_whereabouts
from rabbench.harness.report.terminal.tables import print_table
from rabbench.harness.report.words import NOTHING, decibels
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.scoring.sinr.board import SinrBoard
from rabbench.harness.scoring.sinr.tables import MethodStanding, SinrTable

_LEADERS = 3
# The place, the mean loss and the worst regret of one ranking among several.
_FIGURES = "{:>3} {:>5} {:>6}"
_GUTTER = 2


def print_sinr_summary(folder: Path, console: Console, files: Sequence[Path] = ()) -> None:
    """Print what `evaluate` ends with: the board, what failed, and where the files are."""
    board = SinrBoard(ResultsFolder.open(folder))
    print_sinr_board(board, console, is_brief=True)
    print_failures(board.results, list(board.results.rows()), console, files)
    console.print()
    print_whereabouts(board.results, console)
    console.print(Text("For a paper: sinr.csv, sinr.tex and sinr-figures/*.pdf, in that folder."))


def print_sinr_board(board: SinrBoard, console: Console, is_brief: bool = False) -> None:
    """Print its tables and notes. A brief board has one table, and the leaders on each geometry."""
    console.print(Text.assemble((printable(board.name), "bold"), f": {conditions_in_words(board)}"))
    if board.side_by_side:
        console.print()
        _print_across(board.side_by_side, console)
    whole = [*board.rankings, *board.tables]
    if is_brief:
        whole = [] if board.side_by_side else board.rankings
    if whole:
        console.print()
        print_table(console, SINR_COLUMNS, {table_title(it): it.standings for it in whole})
    for table in board.tables if is_brief else ():
        console.print(Text.assemble((table_title(table), "bold cyan"), f": {_leaders(table)}"))
    if board.rankings:
        console.print(Text(f"\n{key([*board.side_by_side, *board.rankings])}", "dim"))
    for note in notes(board):
        console.print(Text(f"Note: {note}", "dim"))


def _print_across(tables: Sequence[SinrTable], console: Console) -> None:
    """Where the terminal is narrow, the cell of a worst regret goes beneath its figures."""
    lines = [(printable(method), list(map(_brief, own))) for method, own in lines_across(tables)]
    heading = _FIGURES.format("#", "loss", "regret"), "where"
    columns = zip(*(own for _, own in lines), strict=True)
    widths = [max(cell_len(" ".join(cell)) for cell in [heading, *it]) for it in columns]
    needed = max(cell_len(method) for method, _ in lines) + sum(widths) + _GUTTER * len(widths)
    between = " " if needed <= console.width else "\n"
    grid = Table.grid(padding=(0, _GUTTER, 0, 0))
    for _ in range(1 + len(tables)):
        grid.add_column(overflow="fold")
    grid.add_row("", *(Text(re.sub("[.,] ", "\n", table_title(it)), "bold cyan") for it in tables))
    headings = between.join((_FIGURES.format("", "mean", "worst") + "\n" + heading[0], heading[1]))
    grid.add_row(Text("\nmethod", "dim"), *(Text(headings, "dim") for _ in tables))
    for method, own in lines:
        cells = (Text.assemble(figures, between, (where, "dim")) for figures, where in own)
        grid.add_row(Text(method), *cells)
    console.print(grid)


def _brief(standing: MethodStanding | None) -> tuple[str, str]:
    *figures, where = (it.text(standing) if standing else NOTHING for it in BRIEF_COLUMNS)
    return _FIGURES.format(*figures), "" if where == NOTHING else where


def _leaders(table: SinrTable) -> str:
    first = table.standings[:_LEADERS]
    return printable(", ".join(f"{it.method} {decibels(it.mean_loss)}" for it in first))
