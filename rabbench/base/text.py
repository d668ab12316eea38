"""Names, counts and amounts of memory, as people read and write them."""

import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from rabbench.base.errors import InputError

_UNITS = {"T": 2**40, "G": 2**30, "M": 2**20, "K": 2**10}


def printable(text: str) -> str:
    """A user's text, with any character that could steer a terminal or break a line spelt out."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def counted(count: int, noun: str) -> str:
    """As in "1 job" and "1,200 jobs"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def parse_size(text: str) -> int:
    """The bytes in `2G`, `1.5GiB` or `512M`, in powers of 1024."""
    match = re.fullmatch(r"(\d{1,15}\.?\d*|\.\d+) ?([TGMK])(I?B)?", text.strip().upper())
    if not match or not (size := round(float(match[1]) * _UNITS[match[2]])):
        raise InputError(f"{text!r} is not an amount of memory. Write it as 2G or 512M.")
    return size


def format_size(size: int) -> str:
    """The text that `parse_size` turns back into `size`."""
    unit = next((unit for unit, scale in _UNITS.items() if size % scale == 0), "K")
    return f"{size / _UNITS[unit]:.15g}{unit}"


def round_down(bound: float, digits: int) -> float:
    """A lower bound that is still one when it is printed with so many significant digits."""
    return float(Context(digits, ROUND_FLOOR).create_decimal(bound))


def round_up(bound: float, digits: int) -> float:
    """An upper bound that is still one when it is printed with so many significant digits."""
    return float(Context(digits, ROUND_CEILING).create_decimal(bound))
