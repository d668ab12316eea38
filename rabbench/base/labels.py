"""A name with its options, as in `cvxpy:scs[max_iters=500]` or `look[inr_db=20]`."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from rabbench.base.errors import InputError, unknown_name

_FORM = re.compile(r"\s*([^\[\]]*?)\s*(?:\[([^\[\]]*)\])?\s*")


@dataclass(frozen=True)
class Label:
    """What a user types to choose a plugin, and what a row stores. `str` gives its one spelling."""

    name: str
    options: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def parse(
        cls,
        text: str,
        kind: str = "name",
        options_of: Callable[[str], Collection[str]] | None = None,
    ) -> "Label":
        """Read `name` or `name[option=value,...]`. `kind` is what an error calls it.

        `options_of(name)` gives the options that are allowed. It is asked before any value is read,
        so that a wrong name or option is the first thing that a user hears of.
        """
        if not (match := _FORM.fullmatch(text)):
            raise InputError(
                f"Cannot read the {kind} {text!r}. Write name or name[option=value,...]."
            )
        name, settings = match.groups()
        allowed = options_of(name) if options_of else None
        options: dict[str, Any] = {}
        for setting in filter(str.strip, (settings or "").split(",")):
            key, _, value = (part.strip() for part in setting.partition("="))
            if allowed is not None and key not in allowed:
                raise unknown_name(f"option of {name}", key, allowed)
            if not value or key in options:
                raise InputError(f"Give {name}'s option {key} one value, as {key}=value.")
            options[key] = _value(value)
        return cls(name, options)

    @staticmethod
    def name_in(text: str) -> str:
        """The name alone. It never fails, so it serves for whatever a stored row holds."""
        return text.partition("[")[0].strip()

    def __str__(self) -> str:
        settings = ",".join(f"{key}={_spelt(value)}" for key, value in sorted(self.options.items()))
        return f"{self.name}[{settings}]" if settings else self.name


def _value(text: str) -> object:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    for convert in (int, float):
        try:
            number = convert(text)
        except ValueError:
            continue
        if math.isnan(number):
            raise InputError("An option cannot be NaN.")
        return number
    return text


def _spelt(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
