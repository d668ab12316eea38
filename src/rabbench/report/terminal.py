"""The two boards as terminal tables."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from rabbench.report.board import Board, grouped, load_boards
from rabbench.report.columns import METHOD_COLUMNS, SOLVER_COLUMNS, Column
from rabbench.report.methods import merits
from rabbench.report.notes import conditions_in_words, notes
from rabbench.report.solvers import WRONG_CHARGE, races
from rabbench.report.statistics import SHIFT_SECONDS
from rabbench.report.words import NOTHING, duration, printable

# A longer name is folded before any column is given up for it.
_NAME_WIDTH = 20
_GUTTER = 2

_SOLVER_KEY = (
    f"Score: the geometric mean of time, shifted by {duration(SHIFT_SECONDS)}. A failed or skipped "
    f"problem costs the time limit, and a wrong claim {WRONG_CHARGE} times that. = marks a tie."
)
_METHOD_KEY = (
    "Weights: how far their power lies above the optimum (∞ if they are not robust). Bound: how "
    "far it lies below. 0% is within the pass mark. Only verified answers count."
)


def print_boards(folder: Path, console: Console) -> None:
    """Print the solver board and the method board of each suite in a results folder."""
    for board in load_boards([folder]):
        _print_board(board, console)


def print_table(
    console: Console, columns: Sequence[Column], sections: Mapping[str, Sequence[Any]]
) -> None:
    """Print lines under their sections' titles, in as many of the columns as there is room for."""
    lines = [line for section in sections.values() for line in section]
    widths = _fitted(columns, lines, console.width)
    for index, (title, section) in enumerate(sections.items()):
        if index == 0:
            headings = _grid(widths)
            headings.add_row(*(Text(column.heading, "dim") for column in widths))
            console.print(headings)
        table = _grid(widths, vertical="top")
        for line in section:
            table.add_row(*(Text(column.text(line)) for column in widths))
        if title:
            console.print(Text(printable(title), "bold cyan"))
        console.print(table)


def _print_board(board: Board, console: Console) -> None:
    contests = races(board)
    console.print(Text.assemble((printable(board.name), "bold"), f": {conditions_in_words(board)}"))
    parts: list[tuple[str, Sequence[Column], Mapping[str, Sequence[Any]], str]] = [
        (
            "Which backend is fastest, among verified answers?",
            SOLVER_COLUMNS,
            {race.formulation: race.standings for race in contests},
            _SOLVER_KEY,
        ),
        (
            "How close does each formulation come to the optimum?",
            METHOD_COLUMNS,
            grouped(merits(board), lambda merit: merit.set),
            _METHOD_KEY,
        ),
    ]
    for question, columns, sections, key in parts:
        if sections:
            console.print(Text(f"\n{question}", "bold"))
            print_table(console, columns, sections)
            console.print(Text(key, "dim"))
    console.print()
    for note in notes(board, contests):
        console.print(Text(f"Note: {note}"))


def _fitted(columns: Sequence[Column], lines: Sequence[Any], room: int) -> dict[Column, int]:
    """The columns to show, with their widths. One that says nothing takes no room."""
    widths = {}
    for column in columns:
        cells = {column.text(line) for line in lines}
        if not column.spare or cells - {NOTHING, "0"}:
            widths[column] = max(map(cell_len, [*cells, *column.heading.split()]))

    def excess(name_width: int) -> int:
        needed = (min(size, name_width) if it.is_name else size for it, size in widths.items())
        return sum(needed) + _GUTTER * (len(widths) - 1) - room

    while excess(_NAME_WIDTH) > 0 and (last := max(widths, key=lambda it: it.spare)).spare:
        del widths[last]
    name_width = next((size for size in range(room, 4, -1) if excess(size) <= 0), 4)
    return {it: min(size, name_width) if it.is_name else size for it, size in widths.items()}


def _grid(widths: Mapping[Column, int], vertical: Any = "bottom") -> Table:
    table = Table.grid(padding=(0, _GUTTER, 0, 0))
    for column, width in widths.items():
        justify: Any = "left" if column.is_name else "right"
        table.add_column(width=width, justify=justify, vertical=vertical, overflow="fold")
    return table
