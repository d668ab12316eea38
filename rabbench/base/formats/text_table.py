"""A matrix from text as people save it: under a title and a header, beside an index column."""

import cmath
import math
import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from rabbench.base.errors import InputError
from rabbench.base.formats.text_cells import decode
from rabbench.base.formats.text_layout import Layout, Line, counts, find_layout
from rabbench.base.formats.variable import Captions, Variable, combine, pair_parts, require_fits

_POLAR_HEADING = re.compile(r"(?<![a-z])(?<!in.)(phase|angle|arg)(?![a-z])")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_SMALL_INTEGER = re.compile(r"[+-]?[0-9]{1,3}")
_DIGITS = re.compile(r"(?=[.,]?[0-9])([0-9]*)[.,]?([0-9]*)(?:e([+-]?[0-9]{1,3}))?")
# Noise does not rise for this long, so a column that does is a clock, even one with jitter.
_LONG_RISE = 32


def read_table(path: Path, *, find_counters: bool) -> Variable:
    """The table's numbers, with a note for everything that was left out or joined."""
    require_fits(path.stat().st_size)
    layout = find_layout(decode(path.read_bytes()))
    names = [name for column, name in enumerate(layout.header) if column not in layout.labels]
    if polar := next(filter(_POLAR_HEADING.search, names), None):
        raise InputError(
            f"The heading {polar!r} suggests magnitudes and phases. Save complex numbers, or "
            "columns headed real and imag."
        )
    _refuse_grouped_digits(layout)
    table = np.array([_row(line, layout) for line in layout.body])
    table = table if table.imag.any() else table.real

    first = layout.body[0].number
    notes = [f"The numbers start on line {first}."] if first > 1 else []
    notes += [f"Column {c + 1} holds labels, and is left out." for c in sorted(layout.labels)]
    if pairs := pair_parts(names):
        notes.append("Columns are paired by their headings, as real and imaginary parts.")
        table = _join_columns(table, names, pairs)
    elif find_counters:
        table = _without_counters(table, notes)
    else:
        return replace(Variable.holding(table, notes), captions=_captions(layout, names))
    warnings = _out_of_order(sorted(pairs, key=names.index) or names)
    rounding = partial(_rounding, layout, table)
    return replace(Variable.holding(table, notes), warnings=warnings, rounding=rounding)


def _out_of_order(headings: list[str]) -> tuple[str, ...]:
    """A warning of headings such as ch1, ch10, ch2, whose numbers do not rise."""
    if len({re.sub(r"\d+", "#", heading) for heading in headings}) != 1:
        return ()
    numbers = [[int(it) for it in re.findall(r"\d{1,9}", heading)] for heading in headings]
    for index in range(1, len(headings)):
        if len(numbers[index]) == 1 and numbers[index] < numbers[index - 1]:
            return (
                f"The column {headings[index - 1]!r} comes before {headings[index]!r}, and sensors "
                "are taken in the file's order. Sort the columns if that is not theirs.",
            )
    return ()


def _rounding(layout: Layout, table: np.ndarray) -> np.ndarray:
    """Half a unit of each entry's last digit.

    A writer keeps so many decimals or so many significant digits, and may drop trailing zeros. So
    the longest numbers show its precision, and the coarser of the two readings is allowed.
    """
    decimals, digits = -math.inf, 1
    for line in layout.body:
        for column, cell in enumerate(layout.dialect.split(line.text.lower())):
            for whole, part, power in () if column in layout.labels else _DIGITS.findall(cell):
                decimals = max(decimals, len(part) - int(power or 0))
                digits = max(digits, len((whole + part).lstrip("0")))

    def half_unit(values: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            last = np.floor(np.log10(np.abs(values))) + 1 - digits
        return 10.0 ** np.maximum(last, -decimals) / 2

    if np.iscomplexobj(table):
        return np.hypot(half_unit(table.real), half_unit(table.imag))
    return half_unit(table)


def _captions(layout: Layout, names: list[str]) -> Captions:
    rows = [layout.dialect.split(line.text.lower()) for line in layout.body]
    header = layout.header or [""] * layout.width
    labels = [(header[c], tuple(row[c] for row in rows)) for c in sorted(layout.labels)]
    return Captions(tuple(names), tuple(labels), tuple(line.text.lower() for line in layout.above))


def _refuse_grouped_digits(layout: Layout) -> None:
    """1,234 among integers below 1,000 may be a thousand times what it seems."""
    if layout.dialect.decimal == "." and layout.dialect.separator != ";":
        return
    suspect = None
    for line in layout.body:
        for column, cell in enumerate(layout.dialect.split(line.text)):
            if column in layout.labels or _SMALL_INTEGER.fullmatch(cell):
                continue
            if not _GROUPED.fullmatch(cell):
                return
            suspect = suspect or f"Line {line.number}, column {column + 1}: {cell!r}"
    if suspect:
        raise InputError(
            f"{suspect} could have a decimal mark or a thousands separator. Save the numbers "
            "without separators, or with more decimals."
        )


def _row(line: Line, layout: Layout) -> np.ndarray:
    cells = layout.dialect.split(line.text)
    if len(cells) != layout.width:
        raise InputError(
            f"Line {line.number} has {len(cells)} values where most rows have {layout.width}: "
            f"{line.text[:40]!r}. Complete the ragged row, or remove it."
        )
    values = []
    for column, cell in enumerate(cells):
        if column not in layout.labels:
            value = layout.dialect.number(cell)
            if value is None or not cmath.isfinite(value):
                raise InputError(f"Line {line.number}, column {column + 1}{_fault(cell, value)}")
            values.append(value)
    return np.array(values)


def _fault(cell: str, value: complex | None) -> str:
    if not cell:
        return " is empty. Fill it in."
    if value is None:
        return (
            f": {cell[:40]!r} is not a number. Write numbers like 1.5 or 1+2i, with one kind of "
            "decimal mark and no thousands separator."
        )
    what = "a NaN" if cmath.isnan(value) else "infinite"
    return f" is {what}. Correct it, drop a bad snapshot, or set a dead channel to zero."


def _join_columns(table: np.ndarray, names: list[str], pairs: dict[str, str]) -> np.ndarray:
    unpaired = [name for name in names if name not in pairs and name not in pairs.values()]
    if unpaired or 2 * len(pairs) != len(names) or np.iscomplexobj(table):
        culprit = (
            f"the column {unpaired[0]!r} has no partner" if unpaired else "they do not pair up"
        )
        raise InputError(
            f"The headings name real and imaginary parts, but {culprit}. Give each sensor two "
            "real columns with names of their own, and remove the others."
        )
    reals = sorted(pairs, key=names.index)
    columns = [names.index(name) for name in reals]
    return combine(table[:, columns], table[:, [names.index(pairs[name]) for name in reals]])


def _without_counters(table: np.ndarray, notes: list[str]) -> np.ndarray:
    """Leave out a first row 0, 1, 2, … and first columns that count or keep time."""
    if table.shape == table.T.shape and np.array_equal(table, table.conj().T):
        return table
    if len(table) > 1 and _is_counter(table):
        notes.append("The first row only counts, and is left out.")
        table = table[1:]
    while table.shape[1] > 1 and _is_counter(table.T):
        notes.append("The first column only counts or keeps time, and is left out.")
        table = table[:, 1:]
    return table


def _is_counter(rows: np.ndarray) -> bool:
    """Whether the first of these rows is one."""
    values, others = rows[0], rows[1:]
    steps = np.diff(values.real)
    if values.imag.any() or not steps.size or steps.min() <= 0:
        return False
    if counts(values.tolist()):
        # Three integers can count by chance, but not beside numbers of another kind.
        return len(values) > 3 or bool((others != others.real.round()).any())
    if len(values) >= _LONG_RISE and np.diff(others[0].real).min() < 0:
        return True
    return len(values) > 4 and bool(np.ptp(steps) <= 1e-6 * steps.max())
