"""Tables that fit a terminal of any width, by giving up columns and never by cutting text."""

from collections.abc import Mapping, Sequence
from typing import Any

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from rabbench.base.text import printable
from rabbench.harness.report.columns import Column
from rabbench.harness.report.words import NOTHING

# A longer name is folded before any column is given up for it.
_NAME_WIDTH = 20
_SHORT_HEADING = 7
_GUTTER = 2


def print_table(
    console: Console, columns: Sequence[Column], sections: Mapping[str, Sequence[Any]]
) -> None:
    """Print lines under their sections' titles, in as many of the columns as there is room for."""
    lines = [line for section in sections.values() for line in section]
    widths = _fitted(columns, lines, console.width)
    headings = _grid(widths, vertical="bottom")
    headings.add_row(*(Text(column.heading, "dim") for column in widths))
    console.print(headings)
    for title, section in sections.items():
        table = _grid(widths, vertical="top")
        for line in section:
            table.add_row(*(Text(column.text(line)) for column in widths))
        if title:
            console.print(Text(printable(title), "bold cyan"))
        console.print(table)


def _fitted(columns: Sequence[Column], lines: Sequence[Any], room: int) -> dict[Column, int]:
    """The columns to show, with their widths. One that says nothing takes no room."""
    widths = {}
    for column in columns:
        cells = {column.text(line) for line in lines}
        if not column.spare or cells - {NOTHING, "0"}:
            heading = (
                column.heading.split() if len(column.heading) > _SHORT_HEADING else [column.heading]
            )
            widths[column] = max(1, *map(cell_len, [*cells, *heading]))

    def excess(name_width: int) -> int:
        needed = (min(size, name_width) if it.is_name else size for it, size in widths.items())
        return sum(needed) + _GUTTER * (len(widths) - 1) - room

    while excess(_NAME_WIDTH) > 0 and (last := max(widths, key=lambda it: it.spare)).spare:
        del widths[last]
    name_width = next((size for size in range(room, 4, -1) if excess(size) <= 0), 4)
    return {it: min(size, name_width) if it.is_name else size for it, size in widths.items()}


def _grid(widths: Mapping[Column, int], vertical: Any) -> Table:
    table = Table.grid(padding=(0, _GUTTER, 0, 0))
    for column, width in widths.items():
        justify: Any = "left" if column.is_name else "right"
        table.add_column(width=width, justify=justify, vertical=vertical, overflow="fold")
    return table
