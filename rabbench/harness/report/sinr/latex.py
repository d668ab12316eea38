"""The SINR board as LaTeX tables, which fit the text's width and need only the package booktabs."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any

from rabbench.harness.report.columns import Column
from rabbench.harness.report.sinr.columns import (
    BRIEF_COLUMNS,
    MEAN_REGRET,
    SINR_COLUMNS,
    columns_across,
    lines_across,
)
from rabbench.harness.report.sinr.notes import conditions_in_words, key, notes, table_title
from rabbench.harness.scoring.sinr.board import SinrBoard
from rabbench.harness.scoring.sinr.tables import SinrTable

SIGNATURE = "% Written by rabbench. It needs \\usepackage{booktabs}."

# The width in points of the class `article`'s text, and the lines and rankings that its page holds.
_NARROWEST = 345
_MOST_LINES, _MOST_ACROSS = 28, 3
# The points that the figures take, with all the gaps: of a whole table, and of one ranking among
# several. The columns of names share the rest of the width.
_FIGURES_WIDTH, _BRIEF_WIDTH = 216, 60
_LONGEST_WORD = 12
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
    for start in range(0, len(beside), _MOST_ACROSS):
        lines += _across(beside[start : start + _MOST_ACROSS], conditions)
    for table in [*board.rankings, *board.tables]:
        has_failures = any(standing.failed for standing in table.standings)
        # The mean regret differs from the mean loss by a constant, and the page is narrow.
        columns = [
            it for it in SINR_COLUMNS if it != MEAN_REGRET and (has_failures or not it.is_alarming)
        ]
        caption = f"{table_title(table)}. {conditions} {key([table])}"
        lines += _floats(caption, columns, table.standings, _FIGURES_WIDTH)
    return "\n".join(lines) + "\n"


def latex_text(text: str) -> str:
    """Any text as ASCII that pdflatex can set. What its fonts lack is shown by its code point."""
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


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
    span = len(BRIEF_COLUMNS)
    names = (rf"\multicolumn{{{span}}}{{c}}{{{latex_text(it.ranking)}}}" for it in tables)
    rules = (rf"\cmidrule(l){{{2 + n * span}-{1 + (n + 1) * span}}}" for n in range(len(tables)))
    caption = f"{'; '.join(map(table_title, tables))}. {conditions} {key(tables)}"
    above = [_line(["", *names]), "".join(rules)]
    width = _BRIEF_WIDTH * len(tables)
    return _floats(caption, columns_across(tables), lines_across(tables), width, above)


def _floats(
    caption: str,
    columns: Sequence[Column],
    lines: Sequence[Any],
    figures_width: int,
    above: Sequence[str] = (),
) -> Iterator[str]:
    """The table, in as many floats as its length needs. A long name wraps."""
    names = sum(column.is_name for column in columns)
    # On a wider page, half of the extra room goes to the names, and half between the columns.
    room = rf"0.5\linewidth{_NARROWEST // 2 - figures_width:+}pt"
    name = rf"p{{\dimexpr({room})/{names}\relax}}"
    layout = "".join(name if column.is_name else "r" for column in columns)
    halves = [column.heading.partition(" ") for column in columns]
    for start in range(0, len(lines), _MOST_LINES):
        yield r"\begin{table*}"
        yield rf"\caption{{{'Continued.' if start else latex_text(caption)}}}"
        yield r"\centering\scriptsize\setlength{\tabcolsep}{2pt}"
        yield rf"\begin{{tabular*}}{{\linewidth}}{{@{{\extracolsep{{\fill}}}}{layout}@{{}}}}"
        yield from (r"\toprule", *above)
        yield _line([latex_text(first) if second else "" for first, _, second in halves])
        yield _line([latex_text(second or first) for first, _, second in halves])
        yield r"\midrule"
        for line in lines[start : start + _MOST_LINES]:
            yield _line([_cell(column, column.text(line)) for column in columns])
        yield from (r"\bottomrule", r"\end{tabular*}", r"\end{table*}")


def _cell(column: Column, text: str) -> str:
    if not column.is_name:
        return latex_text(text)
    words = re.split(r"([ -])", unicodedata.normalize("NFC", text))
    return rf"\raggedright {''.join(map(_breakable, words))}"


def _breakable(word: str) -> str:
    """A word may break between its options, and a long part of it anywhere, as a last resort."""
    parts = []
    for part in filter(None, re.split(r"(?=\[)|(?<=[,=.])", word)):
        is_long = len(part) > _LONGEST_WORD or _UNKNOWN in latex_text(part)
        parts.append((r"\penalty999 " if is_long else "").join(map(latex_text, part)))
    return r"\allowbreak{}".join(parts)


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \tabularnewline"
