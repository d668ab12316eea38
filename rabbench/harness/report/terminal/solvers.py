"""The boards, and the changes between two runs, as terminal tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from rich.console import Console
from rich.text import Text

from rabbench.base.text import counted, printable
from rabbench.harness.report.columns import (
    FORMULATION_COLUMNS,
    SOLVER_COLUMNS,
    TIME_CHANGE_COLUMNS,
    Column,
)
from rabbench.harness.report.notes import conditions_in_words, notes, repetition_in_words
from rabbench.harness.report.terminal.sinr import print_sinr_board
from rabbench.harness.report.terminal.tables import print_table
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.scoring.board import Board, grouped
from rabbench.harness.scoring.changes import Changes
from rabbench.harness.scoring.formulations import formulation_scores
from rabbench.harness.scoring.loading import load_boards
from rabbench.harness.scoring.sinr.board import load_sinr_boards
from rabbench.harness.scoring.solvers import rankings

_SOLVER_KEY = (
    "Places go by wrong claims, then by problems verified, and then by time on the problems that "
    "both verified. = marks a tie."
)
_FORMULATION_KEY = (
    "Weights: how far their power lies above the optimum (∞ if they are not robust). Bound: how "
    "far it lies below. 0% is within the pass mark. Only verified answers count."
)


def print_boards(folders: Sequence[ResultsFolder], console: Console) -> None:
    """Print every table of these results folders."""
    for board in load_boards(folders):
        _print_board(board, console)
    for sinr_board in load_sinr_boards(folders):
        print_sinr_board(sinr_board, console)


def print_heading(board: Board, console: Console) -> None:
    """Print a board's name and its conditions."""
    console.print(Text.assemble((printable(board.name), "bold"), f": {conditions_in_words(board)}"))


def print_changes(changes: Changes, console: Console) -> None:
    """Print the changed verdicts, the time ratios, and whether they amount to a regression."""
    for change in sorted(changes.verdicts, key=lambda change: not change.is_lost):
        job = f"{change.problem} / {change.formulation} / {change.backend}"
        line = f"{job}: {change.old} -> {change.new}" + f" ({change.reason})" * bool(change.reason)
        label = ("lost: ", "bold red") if change.is_lost else "changed: "
        console.print(Text.assemble(label, printable(line)), soft_wrap=True)
    if changes.times:
        console.print(Text("\n" * bool(changes.verdicts) + "Time on verified answers", "bold"))
        sections = grouped(changes.times, lambda change: change.formulation)
        print_table(console, TIME_CHANGE_COLUMNS, sections)
        console.print()
    for note in changes.notes:
        console.print(Text(f"Note: {printable(note)}"))
    outcome = "Regression" if changes.lost or changes.slower else "No regression"
    tally = (
        f": of {counted(changes.jobs, 'job')}, {len(changes.verdicts)} changed verdict and "
        f"{changes.lost} lost it; {counted(changes.slower, 'pair')} slowed beyond the threshold."
    )
    console.print(Text.assemble((outcome, "bold"), tally))


def _print_board(board: Board, console: Console) -> None:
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
