"""The SINR board as LaTeX tables, which fit the text's width and need only the package booktabs."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

from rabbench.harness.report.columns import PLACE, Column
from rabbench.harness.report.sinr.columns import (
    MEAN_REGRET,
    SINR_COLUMNS,
    columns_across,
    lines_across,
)
from rabbench.harness.report.sinr.notes import conditions_in_words, key, notes, table_title
from rabbench.harness.scoring.board import grouped
from rabbench.harness.scoring.sinr.board import SinrBoard
from rabbench.harness.scoring.sinr.tables import SinrTable

SIGNATURE = "% Written by rabbench. It needs \\usepackage{booktabs}."

# The width in points of the class `article`'s text, and the lines and rankings that its page holds.
_NARROWEST = 345
_MOST_LINES, _MOST_ACROSS = 54, 3
_GAP = 4
# The points that characters take in the tables' type, rounded up. Any other takes the last.
_WIDTHS = {" .,:[]ijl": 2.4, "frst-()": 3.2, "0123456789*–abcdeghknopquvxyz_": 4.3, "": 8.2}
_UNKNOWN = "U+"

_ESCAPES = (
    {symbol: f"\\{symbol}" for symbol in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "–": "--", "—": "---"}
    # After a line's end, a bracket or a star would be read as its argument.
    | {"[": "{[}", "]": "{]}", "*": "{*}"}
    | {"°": r"$^\circ$", "±": r"$\pm$", "×": r"$\times$", "−": "$-$", "∞": r"$\infty$"}
    | {"ℓ": r"$\ell$", "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "ł": r"\l{}"}
    | {"²": "$^2$", "³": "$^3$", "₀": "$_0$", "₁": "$_1$", "₂": "$_2$"}
    | {
        letter: f"$\\{unicodedata.name(letter).split()[-1].lower().replace('lamda', 'lambda')}$"
        for letter in "αβγδεζηθικλμνξπρστυφχψω"
    }
    | {
        letter: f"$\\{unicodedata.name(letter).split()[-1].title().replace('Lamda', 'Lambda')}$"
        for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"
    }
)
# TeX's commands for the combining accents.
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def latex_tables(board: SinrBoard) -> str:
    """The rankings side by side, then each in full, and then each of their geometries."""
    lines = [SIGNATURE, *(f"% Note: {note}" for note in notes(board))]
    conditions = f"The whole run had {conditions_in_words(board)}."
    beside = board.side_by_side
    theirs = "".join(
        f" That of the {table.ranking} ranking had {conditions_in_words(other)}."
        for table, other in board.borrowed.items()
    )
    for start in range(0, len(beside), _MOST_ACROSS):
        lines += _across(beside[start : start + _MOST_ACROSS], conditions + theirs)
    for table in [*board.rankings, *board.tables]:
        has_failures = any(standing.failed for standing in table.standings)
        # The mean regret differs from the mean loss by a constant, and the page is narrow.
        columns = [
            it for it in SINR_COLUMNS if it != MEAN_REGRET and (has_failures or not it.is_alarming)
        ]
        caption = f"{table_title(table)}. {conditions} {key([table])}"
        lines += _floats(caption, columns, table.standings)
    return "\n".join(lines) + "\n"


def latex_text(text: str) -> str:
    """Any text as ASCII that pdflatex can set. What its fonts lack is shown by its code point."""
    return "".join(map(_character, _characters(text)))


def _characters(text: str) -> str:
    """Accents are joined to their letters, and the hyphen of a negative number becomes a minus."""
    return re.sub(r"(?<![^\s=*])-(?=\d)", "−", unicodedata.normalize("NFC", text))


def _character(character: str) -> str:
    if character in _ESCAPES or character.isascii():
        return _ESCAPES.get(character, character)
    if (plain := unicodedata.normalize("NFKC", character)) != character:
        return latex_text(plain)
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"({_UNKNOWN}{ord(character):04X})"


def _across(tables: Sequence[SinrTable], conditions: str) -> Iterator[str]:
    """It has no room for the places, which the whole tables give."""
    columns = [it for it in columns_across(tables) if it.heading != PLACE.heading]
    span = (len(columns) - 1) // len(tables)
    names = (rf"\multicolumn{{{span}}}{{l}}{{{latex_text(it.ranking)}}}" for it in tables)
    rules = (rf"\cmidrule{{{2 + n * span}-{1 + (n + 1) * span}}}" for n in range(len(tables)))
    caption = f"{'; '.join(map(table_title, tables))}. {conditions} {key(tables)}"
    return _floats(caption, columns, lines_across(tables), [_line(["", *names]), "".join(rules)])


def _floats(
    caption: str, columns: Sequence[Column], lines: Sequence[Any], above: Sequence[str] = ()
) -> Iterator[str]:
    """The table, in as many floats as its length needs. Names wrap in the room that is left."""
    figures = _GAP * len(columns) + sum(
        max(map(_width, [*column.heading.split(" ", 1), *map(column.text, lines)]))
        for column in columns
        if not column.is_name
    )
    # The first name is the method's, which has a larger share than a cell's.
    first_name = next(column for column in columns if column.is_name)
    shares = {it: 1.3 if it is first_name else float(it.is_name) for it in columns}
    parts = {it: share / sum(shares.values()) for it, share in shares.items()}
    rooms = {it: part * (_NARROWEST - figures) for it, part in parts.items()}
    # On a wider page, half of the extra room goes to the names, and half between the columns.
    layout = "".join(
        rf"p{{\dimexpr{part / 2:.3f}\linewidth{rooms[it] - part / 2 * _NARROWEST:+.1f}pt}}"
        if part
        else "r"
        for it, part in parts.items()
    )
    halves = [column.heading.partition(" ") for column in columns]
    heights = accumulate(
        max(math.ceil(1.1 * _width(it.text(line)) / room) for it, room in rooms.items() if room)
        for line in lines
    )
    pages = grouped(zip(heights, lines, strict=True), lambda it: it[0] // _MOST_LINES)
    for number, page in enumerate(pages.values()):
        yield r"\begin{table*}"
        yield rf"\caption{{{'Continued.' if number else latex_text(caption)}}}\smallskip"
        yield rf"\centering\scriptsize\setlength{{\tabcolsep}}{{{_GAP // 2}pt}}"
        yield rf"\begin{{tabular*}}{{\linewidth}}{{@{{\extracolsep{{\fill}}}}{layout}@{{}}}}"
        yield from (r"\toprule", *above)
        yield _line([latex_text(first) if second else "" for first, _, second in halves])
        yield _line([latex_text(second or first) for first, _, second in halves])
        yield r"\midrule"
        for _, line in page:
            yield _line([_cell(it.text(line), room) for it, room in rooms.items()])
        yield from (r"\bottomrule", r"\end{tabular*}", r"\end{table*}")


def _cell(text: str, room: float) -> str:
    """A figure has no `room` of its own. A name may break between its options, and a part that is
    still too wide anywhere, as a last resort.
    """
    if not room:
        return latex_text(text)
    cell = r"\raggedright "
    for part in re.split(r"(?=\[)|(?<=[ ,=-])", _characters(text)):
        can_break = cell[-1] in " -" or not part.strip()
        between = r"\penalty999{}" if _width(part.strip()) > room else ""
        cell += ("" if can_break else r"\allowbreak{}") + between.join(map(latex_text, part))
    return cell.replace(" dB", "~dB")


def _width(text: str) -> float:
    signs = _characters(text)
    shown = "".join(each if _UNKNOWN not in (it := latex_text(each)) else it for each in signs)
    return sum(next(w for some, w in _WIDTHS.items() if each in some or not some) for each in shown)


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \tabularnewline"
