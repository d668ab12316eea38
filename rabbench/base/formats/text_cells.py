"""From the bytes of a text file to cells, and from a cell to a number."""

import codecs
import csv
import re
from dataclasses import dataclass

from rabbench.base.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_TYPOGRAPHY = str.maketrans({"\ufeff": None, "\x1a": None, "−": "-", "–": "-", "\xa0": " "})
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")

_UNSIGNED = r"(?:(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:e[+-]?[0-9]++)?+|nan|inf(?:inity)?)"
_REAL = rf"[+-]?{_UNSIGNED}"
_UNIT = r"\*?(?:im|[ij])"
_NUMBER = re.compile(
    rf"(?P<real>{_REAL})(?:(?P<sign>[+-])(?P<imag>{_REAL})?{_UNIT})?|(?P<alone>{_REAL}){_UNIT}"
)
# The blanks inside `1 + 2i`, `1. +2.j` and `( 1+2j )`, which must not split a number.
_INNER_BLANKS = re.compile(
    rf"(?<=[0-9.nf]) *([+-]) *(?=[+-]?(?:[0-9.,]+(?:e[+-]?[0-9]+)?|nan|inf){_UNIT})"
    r"|(?<=\() +|(?<! ) ++(?=\))",
    re.IGNORECASE,
)
_BLANK_BY_SIGN = re.compile(r" [+)-]|[+(-] ")
# C++, Fortran and Octave write (real,imaginary).
_PAIR = re.compile(rf"\( *({_REAL}) *, *({_REAL}) *\)", re.IGNORECASE)


def decode(raw: bytes) -> str:
    """Numbers are ASCII in every code page, so a wrong guess at one can only spoil a title."""
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and raw[:200].count(0) > len(raw[:200]) / 3:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text = raw.decode("cp1252" if encoding == "utf-8" else encoding, errors="replace")
    if _CONTROL.search(text):
        raise InputError(
            "It is not an npy, npz, MATLAB or text file. Unpack it if it is compressed. Raw "
            "samples have no shape: read them with numpy.fromfile, and save them with numpy.save."
        )
    return text.translate(_TYPOGRAPHY)


@dataclass(frozen=True)
class Dialect:
    """What parts the cells, with " " for any run of blanks, and what marks the decimals."""

    separator: str
    decimal: str = "."

    def split(self, line: str) -> list[str]:
        """The cells of a line, without quotes, brackets or trailing separators."""
        line = _PAIR.sub(r"\1+\2j", line).strip(" [").rstrip(" \t,;]")
        if _BLANK_BY_SIGN.search(line) and not set("ijIJ").isdisjoint(line):
            line = _INNER_BLANKS.sub(r"\1", line)
        if self.separator == " ":
            line = " ".join(line.split())
        try:
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        except csv.Error:  # A cell too long to be a number: this is the wrong separator.
            return [line]
        cells = [cell.strip(" \t'") for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def number(self, cell: str) -> complex | None:
        """The cell's value, or None where it is no number."""
        cell = cell.lower()
        if self.decimal == ",":
            if "." in cell:
                return None
            cell = cell.replace(",", ".")
        # Accountants put a negative number in brackets, so only complex ones may have them.
        if cell.startswith("(") and cell.endswith(("j)", "i)")):
            cell = cell[1:-1]
        if not (found := _NUMBER.fullmatch(cell)):
            return None
        real, sign, imaginary, alone = found.groups()
        if alone:
            return complex(0, float(alone))
        if not sign:
            return complex(float(real))
        value = float(imaginary or 1)
        return complex(float(real), value if sign == "+" else -value)


def find_dialect(lines: list[str]) -> Dialect:
    """The dialect that reads the most of these lines in full, or else the most of their cells."""

    def score(dialect: Dialect) -> tuple[int, float]:
        rows = [
            [not cell or dialect.number(cell) is not None for cell in dialect.split(line)]
            for line in lines
        ]
        # The first of several cells may be a label.
        whole = sum(all(row) + (len(row) > 2 and all(row[1:])) for row in rows if row)
        return whole, sum(sum(row) / len(row) for row in rows if row)

    # Commas that part no cells are decimal commas: `1,5;2,5` is not 1, "5;2" and 5.
    marked = [mark for mark in ";\t" if _parts_cells(mark, lines)]
    separators = [*marked, " "] if marked else [",", " "]
    return max((Dialect(mark, decimal) for mark in separators for decimal in ".,"), key=score)


def _parts_cells(mark: str, lines: list[str]) -> bool:
    return sum(mark in line.strip(" \t,;]") for line in lines) > len(lines) / 2
