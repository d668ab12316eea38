"""Checks the arguments that `compare` and `evaluate` share."""

import math
import os
from collections.abc import Iterable
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from rabbench.base.errors import InputError, option
from rabbench.base.text import parse_size
from rabbench.harness.results.manifest import Conditions
from rabbench.model.contracts.accuracy import Accuracy

MOST_JOBS_AT_ONCE = 1024

PathLike = str | os.PathLike[str]


def listed(value: Any) -> list[Any]:
    """None as no items, and one name, path, number or object as one."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def path_of(name: str, value: object) -> Path:
    """The path that the argument `name` gives."""
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{option(name)} must be a path, not a {type(value).__name__}.")
    return Path(value)


def whole_number(name: str, value: object, least: float = 1, most: float = math.inf) -> int:
    """The argument `name`, which must lie from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{option(name)} must be a whole number, not {value!r}.")
    if not least <= int(value) <= most:
        bound = f"at least {least:,}" if int(value) < least else f"at most {most:,}"
        raise InputError(f"{option(name)} must be {bound}, not {int(value):,}.")
    return int(value)


def conditions_of(
    time_limit: float, memory_limit: str, accuracy: str = Accuracy.MEDIUM, raw: bool = False
) -> Conditions:
    """The conditions that these arguments ask for."""
    if not isinstance(time_limit, Real) or not 0 < time_limit < math.inf:
        raise InputError(
            f"{option('time_limit')} must be a positive number of seconds, not {time_limit!r}."
        )
    try:
        memory = parse_size(str(memory_limit))
    except InputError as error:
        raise InputError(f"{option('memory_limit')} {error}") from None
    return Conditions(Accuracy(accuracy), bool(raw), float(time_limit), memory)
