"""`--vary KEY=VALUES`. A sweep is nothing but scenarios and methods with options."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, Self

import numpy as np

from rabbench.base import validation
from rabbench.base.errors import InputError, option
from rabbench.base.labels import Label
from rabbench.plugins.choice import choose_method
from rabbench.plugins.registry import registry
from rabbench.plugins.scenarios.options import plainest

# At a tenth of a second each, this many take three hours. More is nearly always a slip in a range.
MOST_SWEPT_JOBS = 100_000

Grid = Mapping[str, Sequence[Any]]


@dataclass(frozen=True)
class Sweep:
    """The values of each of a scenario's `keys`, and of the options of each method's label."""

    keys: Grid = field(default_factory=dict)
    options: Mapping[str, Grid] = field(default_factory=dict)
    # Each KEY=VALUES, as a command records it.
    flags: Sequence[str] = ()

    @classmethod
    def of(cls, vary: object, methods: Sequence[str]) -> Self:
        """The sweep that `vary` asks of the methods of these labels, and of the scenarios.

        `vary` maps each key to its values, or is text as the command takes it.
        """
        keys: dict[str, Sequence[Any]] = {}
        options: dict[str, dict[str, Sequence[Any]]] = {label: {} for label in methods}
        flags = []
        for key, values in _parsed(vary).items():
            flags.append(f"{key}={','.join(_spelt(value) for value in values)}")
            name, _, setting = key.rpartition(".")
            labels = [label for label in methods if Label.name_in(label) == name]
            for label in labels:
                options[label][setting] = values
            if not labels and (name in registry().methods or name in registry().formulations):
                raise InputError(f"{key} is an option of {name}: add {option('method', name)}.")
            if key in ("snr", "snr_db"):
                raise InputError(f"Give the SNRs to {option('snr')}, and not to {option('vary')}.")
            if not labels:
                keys[key] = values
        return cls(keys, options, flags)

    def require_feasible(self, points: int) -> None:
        """Refuse a grid that is too large, where there would be `points` cells with no sweep."""
        cells, methods = points * _size(self.keys), sum(map(_size, self.options.values()))
        if self.flags and cells * methods > MOST_SWEPT_JOBS:
            raise InputError(
                f"That grid has {cells * methods:,} jobs ({cells:,} cells × {methods:,} methods), "
                f"and a sweep may have {MOST_SWEPT_JOBS:,}. Vary fewer values, or name fewer "
                "scenarios, SNRs or methods."
            )

    def scenario_options(self, label: Label) -> list[dict[str, Any]]:
        """A scenario's options at each point."""
        return list(_points(label, self.keys))

    def methods(self) -> list[str]:
        """The label of each method at each value of its options."""
        self.require_feasible(points=1)
        labels = (
            str(Label(Label.name_in(text), point))
            for text, grid in self.options.items()
            for point in _points(Label.parse(text), grid)
        )
        return list(dict.fromkeys(choose_method(label).label for label in labels))


def _size(grid: Grid) -> int:
    return math.prod(map(len, grid.values()))


def _points(label: Label, grid: Grid) -> Iterator[dict[str, Any]]:
    if key := next((key for key in grid if key in label.options), None):
        raise InputError(f"{label} sets {key}, which {option('vary')} also sets. Leave one out.")
    for values in product(*grid.values()):
        yield {**label.options, **dict(zip(grid, values, strict=True))}


def _parsed(vary: object) -> Grid:
    texts = vary if isinstance(vary, list | tuple) else [vary]
    if isinstance(vary, Mapping):
        pairs = list(vary.items())
    elif vary is None:
        pairs = []
    elif all(isinstance(text, str) for text in texts):
        pairs = [str(text).partition("=")[::2] for text in texts]
    else:
        raise InputError(
            f"{option('vary')} maps each key to its values, as {{'inr_db': [10, 20]}}."
        )
    grid: dict[str, list[Any]] = {}
    for given, values in pairs:
        if (key := str(given).strip()) in grid:
            raise InputError(f"{option('vary')} has {key} twice. Give all its values at once.")
        grid[key] = list(dict.fromkeys(_values(key, values)))
        if not key or not grid[key]:
            raise InputError(
                f"{option('vary')} needs a key and its values, as inr_db=10,20 or inr_db=0:5:40, "
                f"but {key or 'the key'} has none."
            )
    return grid


def _values(key: str, values: object) -> Iterator[object]:
    """Numbers, ranges of them, and any other value that an option takes, such as 0.3N or true."""
    name = f"The sweep of {key}"
    if isinstance(values, str):
        # MATLAB's [10 20 30] serves too.
        values = re.findall(r"[^][,\s]+", re.sub(r"\s*:\s*", ":", values.replace("−", "-")))
    elif isinstance(values, np.ndarray):
        values = values.tolist()
    for count, value in enumerate(values if isinstance(values, Iterable) else [values]):
        if count > MOST_SWEPT_JOBS:
            raise InputError(f"{name} has more than {MOST_SWEPT_JOBS:,} values.")
        if isinstance(value, bool | np.bool_):
            yield bool(value)
        elif not isinstance(value, str):
            yield _rounded(validation.real_number(name, value))
        elif re.match(r"[-+.\d].*:", value):
            yield from _range(name, value)
        else:
            yield plainest(Label.parse(f"sweep[value={value}]", "value").options["value"])


def _range(name: str, text: str) -> Iterator[object]:
    """FROM:STEP:TO. As 0.1N:0.1N:0.5N it gives fractions of N."""
    for number in map(_rounded, validation.numbers(name, text.replace("N", ""))):
        yield f"{number}N" if "N" in text else number


def _rounded(number: float) -> object:
    """The 0.30000000000000004 of `numpy.arange` is the 0.3 of a command."""
    return plainest(float(f"{number:.15g}"))


def _spelt(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
