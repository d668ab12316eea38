"""From a backend's settings to the options of its solver."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from rabbench.base.errors import InputError
from rabbench.model.contracts.backend import Options, Settings

# Every built-in backend has this option, which sets all of its solver's stopping tolerances.
TOLERANCE = "tolerance"

# The type of each option that users may set.
OptionTypes = Mapping[str, type]

_WANTED = {float: "a number", int: "a whole number", bool: "true or false", str: "text"}


def option_types(
    numbers: str = "", counts: str = "", switches: str = "", texts: str = ""
) -> dict[str, type]:
    """Options by their types. Each argument is names with spaces between them."""
    groups = {float: numbers, int: counts, bool: switches, str: texts}
    return {name: kind for kind, names in groups.items() for name in names.split()}


def typed_options(options: Options, types: OptionTypes) -> dict[str, Any]:
    """The user's options, each in the type that the solver wants.

    Some solvers silently ignore a value of another type, such as 1 for 1.0.
    """
    typed = {name: _typed(name, value, types.get(name)) for name, value in options.items()}
    tolerance = typed.get(TOLERANCE)
    if TOLERANCE in typed and not (isinstance(tolerance, float) and 0 < tolerance < 1):
        raise InputError(f"The option tolerance must be between 0 and 1, not {tolerance!r}.")
    return typed


def solver_options(
    settings: Settings, types: OptionTypes, tolerances: Iterable[str], defaults: Options
) -> dict[str, Any]:
    """The solver's `tolerances` at one value, then our `defaults`, then what the user set."""
    chosen = typed_options(settings.options, types)
    tolerance = chosen.pop(TOLERANCE, settings.tolerance)
    return {**dict.fromkeys(tolerances, tolerance), **defaults, **chosen}


def _typed(name: str, value: Any, kind: type | None) -> Any:
    if kind is None or type(value) is kind:
        return value
    if isinstance(value, int | float):
        is_whole = abs(value) < math.inf and value == int(value)
        fits = {float: abs(value) < 1e308, int: is_whole, bool: value in (0, 1)}
        if fits.get(kind):
            return kind(value)
    raise InputError(f"The option {name} must be {_WANTED[kind]}, not {value!r}.")
