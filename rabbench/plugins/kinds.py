"""The kinds of plugin, and what makes one well formed."""

import json
import os
import re
from collections.abc import Collection, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from rabbench.model.contracts.backend import Backend
from rabbench.model.contracts.formulation import Formulation
from rabbench.model.contracts.method import Method
from rabbench.model.contracts.scenario import Scenario
from rabbench.model.contracts.suite import Suite

KINDS: dict[str, Any] = {
    "formulation": Formulation,
    "backend": Backend,
    "suite": Suite,
    "method": Method,
    "scenario": Scenario,
}
# What rabbench 0.2 had: the names of its "plugins" of each kind, and the hashes of its "code".
RELEASED: dict[str, Any] = json.loads(Path(__file__).with_name("released.json").read_bytes())

_NAME = re.compile(r"\w[\w.:+-]*")
# Words that results already use where the name of such a plugin would stand.
_RESERVED = {
    ("backend", "none"): "results use it for a job that needs no backend",
    ("formulation", "none"): "results use it for a job that needs no backend",
    ("method", "none"): "results use it for a job that needs no backend",
    ("method", "optimum"): "figures use it for the best possible SINR",
    ("suite", "files"): "results use it for problem files that are named one by one",
}
_FUNCTIONS = ("run", "solve", "cases", "draw", "unsuited")


def kind_of(value: object) -> str | None:
    """Which kind of plugin a value is, or None if it is no plugin."""
    return next((kind for kind, cls in KINDS.items() if isinstance(value, cls)), None)


def defect(kind: str, plugin: Any) -> str | None:
    """Why a plugin of this kind cannot be used, or None."""
    name = plugin.name
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        return f"the {kind} name {name!r} may hold only letters, digits and _.:+-"
    if reason := _RESERVED.get((kind, name.lower())):
        return f"the {kind} name {name!r} is reserved, because {reason}; choose another"
    for part in fields(plugin):
        if wanted := _wanted(kind, part.name, getattr(plugin, part.name)):
            return f"the `{part.name}` of the {kind} {name!r} must be {wanted}"
    return None


def _wanted(kind: str, part: str, value: object) -> str | None:
    """What a field should be, if it holds one of the slips that would otherwise fail far away."""
    if part in _FUNCTIONS and not callable(value):
        return "a function"
    if part == "packages" and isinstance(value, str):
        return f"a tuple of names, such as ({value!r},)"
    if part == "packages" and not _holds_only(value, str):
        return "a list of names"
    if part == "files" and (isinstance(value, str) or not _holds_only(value, str | os.PathLike)):
        return 'a list of paths, such as ["net.pt"]'
    if part == "group" and not isinstance(value, str):
        return "text"
    if part == "kinds" and isinstance(value, type):
        return f"a tuple, such as ({value.__name__},)"
    if part == "options" and kind != "backend" and not isinstance(value, Mapping):
        return "a dict from each option's name to its default"
    return None


def _holds_only(values: object, kind: Any) -> bool:
    return isinstance(values, Collection) and all(isinstance(it, kind) and it for it in values)
