"""Where the numbers of a text table are: below which lines, and between which columns."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import dropwhile, takewhile
from typing import NamedTuple

from rabbench.base.errors import InputError
from rabbench.base.formats.text_cells import Dialect, find_dialect
from rabbench.base.formats.variable import pair_parts
from rabbench.base.limits import MOST_SENSORS, too_many_sensors

# Lines and characters enough to tell the dialect.
_SAMPLE_LINES = 60
_SAMPLE_WIDTH = 2000
_SPREADSHEET_ERROR = r"#N/A|#[A-Z/0]+[!?]"
_COMMENT = re.compile(rf"\s*(?!{_SPREADSHEET_ERROR}|##+[,;\t])[#%`]")
# What stands in a number's place, though it cannot be read as one.
_MISWRITTEN = re.compile(rf"\W*\d[\W\deij]*|n/?a|null|none|{_SPREADSHEET_ERROR}|##+", re.IGNORECASE)
_DATE_OR_TIME = re.compile(r"\d+([-/.])\d+\1\d+(?![ij\d.])|\d+:")
_LABEL_HEADING = re.compile(
    r"(unnamed: \d+|#|index|idx|id|name|label|row|no\.?|nr\.?|t|time(stamp)?|date(time)?|sample"
    r"|snapshot|sensor|channel|element|antenna)([ _]*(\(.*\)|\[.*\])|[ _]([mun]?s|index|id))?"
)


class Line(NamedTuple):
    """A line with its number in the file."""

    number: int
    text: str


@dataclass(frozen=True)
class Layout:
    """The `body` has the rows of numbers, each of `width` cells, and `labels` are the columns that
    hold none of the data. `header` has a name for every column, in lower case, or is empty.
    `above` are the lines before the body.
    """

    dialect: Dialect
    body: list[Line]
    width: int
    header: list[str]
    labels: set[int]
    above: list[Line]


def find_layout(text: str) -> Layout:
    """Pass over titles, headers, comments and empty rows, but never over a row with a slip."""
    lines = [
        Line(number, line)
        for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1)
        if line.strip(" \t,;\"'[]")
    ]
    rows = [line for line in lines if not _COMMENT.match(line.text)]
    sample = [line.text for line in rows[:: len(rows) // _SAMPLE_LINES + 1]]
    dialect = find_dialect([line[:_SAMPLE_WIDTH] for line in sample])
    widths = [len(cells) for cells in map(dialect.split, sample) if _mostly_numbers(cells, dialect)]
    width = Counter(widths).most_common(1)[0][0] if widths else 0
    if min(width, len(rows)) > MOST_SENSORS + 1:
        raise too_many_sensors(min(width, len(rows)))
    body = list(dropwhile(lambda line: not _is_data(line, width, dialect), rows))
    if not widths or not body:
        raise InputError("It has no rows of numbers such as 1.5, 1+2i or (1+2j).")
    above = [line for line in lines if line.number < body[0].number]
    header = _header(above, body, width, dialect)
    return Layout(dialect, body, width, header, _label_columns(header, body, width, dialect), above)


def counts(values: list[complex | None]) -> bool:
    """Whether these are 0, 1, 2, … or 1, 2, 3, …"""
    return values in (list(range(len(values))), list(range(1, len(values) + 1)))


def _is_label(cell: str, dialect: Dialect) -> bool:
    """A name, a date or nothing, as opposed to a number, however it is written."""
    if dialect.number(cell) is not None:
        return False
    return bool(_DATE_OR_TIME.match(cell)) or not _MISWRITTEN.fullmatch(cell)


def _mostly_numbers(cells: list[str], dialect: Dialect) -> bool:
    filled = [cell for cell in cells if cell]
    return 0 < len(filled) <= 2 * sum(not _is_label(cell, dialect) for cell in filled)


def _is_data(line: Line, width: int, dialect: Dialect) -> bool:
    cells = dialect.split(line.text)
    values = [dialect.number(cell) for cell in cells]
    # pandas heads columns 0, 1, 2, … after its index's name, which print leaves out.
    headings = list(dropwhile(lambda value: value is None, values))
    if counts(headings) and 0 < len(headings) < width and (len(headings) > 1 or not cells[0]):
        return False
    if len(cells) == width:
        return _mostly_numbers(cells, dialect)
    return sum(value is not None for value in values) > max(1, len(cells) / 2)


def _header(above: list[Line], body: list[Line], width: int, dialect: Dialect) -> list[str]:
    """The columns' names, from the line above the numbers that says the most about them."""
    # numpy.savetxt puts "# " before a header, and a spreadsheet may head a column with "#".
    texts = (re.sub(r"^\s*[#%]+ *(?![,;\t])", "", line.text) for line in above)
    rows = [[cell.lower() for cell in dialect.split(text)] for text in texts]
    if rows and width < len(rows[-1]) == body[0].text.count(dialect.separator) + 1:
        raise InputError(f"The column {rows[-1][width]!r} is empty. Fill it in, or remove it.")
    fitting = [row for row in reversed(rows) if len(row) == width]
    return max(fitting, key=lambda row: (len(pair_parts(row)), len(set(row))), default=[])


def _label_columns(header: list[str], body: list[Line], width: int, dialect: Dialect) -> set[int]:
    """The columns that the header calls an index or a time, and outer ones with no number."""
    once = [name if header.count(name) == 1 else "?" for name in header]
    labels = {column for column, name in enumerate(once) if _LABEL_HEADING.fullmatch(name)}
    labels |= {0} if header[:1] == [""] else set()

    def holds_labels(column: int) -> bool:
        cells = (cell for line in body for cell in dialect.split(line.text)[column : column + 1])
        return column in labels or all(_is_label(cell, dialect) for cell in cells)

    for columns in (range(width), reversed(range(width))):
        labels |= set(takewhile(holds_labels, columns))
    return labels if len(labels) < width else set()
