"""The one error that means "your input is wrong", as opposed to a fault in rabbench."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A wrong problem, file, name or option. The message names the cause, and any cure.

    It is a `ValueError`. Any other exception from rabbench is a fault in rabbench or in a plugin.
    """


# A whole process is either a command or a Python program, so threads share this.
_in_command = False


@contextmanager
def as_command() -> Iterator[None]:
    """Inside this block, messages name the command line's flags and not Python's keywords."""
    global _in_command
    before, _in_command = _in_command, True
    try:
        yield
    finally:
        _in_command = before


def in_command() -> bool:
    """Whether messages are for a user of the command line."""
    return _in_command


def option(name: str, value: object = None) -> str:
    """An option as its user writes it: `--time-limit 5` in a command, `time_limit=5` in Python.

    `name` is the keyword. A tuple is written `0,12` or `(0, 12)`, and True is a bare flag.
    """
    if not _in_command:
        return f"{name}=" if value is None else f"{name}={value!r}"
    flag = f"--{name.replace('_', '-')}"
    if value is None or value is True:
        return flag
    return f"{flag} {','.join(map(str, value)) if isinstance(value, tuple) else value}"


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a mistyped name, with the nearest match and the choices."""
    choices = list(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(name).lower(), by_lower_case, n=1)
    guess = f" Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""
    listing = f"Choose from: {', '.join(choices)}." if choices else "There are none."
    return InputError(f"Unknown {kind} {name!r}.{guess} {listing}")
