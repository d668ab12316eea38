"""A suite from a TOML file of problem files and grids of scenes."""

import glob
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from rabbench.base.errors import InputError, unknown_name
from rabbench.base.limits import require_simulable
from rabbench.base.plain import from_plain
from rabbench.base.toml_file import read_toml, require_known_keys
from rabbench.model.contracts.suite import Case, Recipe, Suite
from rabbench.model.problems.problem_file import load_problem
from rabbench.model.problems.uncertainty import SET_NAMES
from rabbench.model.simulation.scene import Scene

_SCENE_KEYS = tuple(part.name for part in fields(Scene))
_LIST_KEYS = ("interferers", "sector")
_MOST_SCENES = 100_000


@dataclass(frozen=True)
class _Contents:
    name: str = ""
    growing: bool = False
    files: tuple[str, ...] = ()
    scenes: tuple[dict[str, Any], ...] = ()


def read_suite(path: Path) -> Suite:
    """The suite that a file describes. Its patterns are relative to the file's own folder."""
    try:
        data = read_toml(path)
        require_known_keys(data, [part.name for part in fields(_Contents)])
        contents = from_plain(_Contents, data)
        cases = [case for pattern in contents.files for case in _matching(path.parent, pattern)]
        simulated = [case for table in contents.scenes for case in _grid(table)]
        cases += map(_checked, simulated)
    except InputError as error:
        raise InputError(f"In the suite file {path}: {error}") from None
    return Suite(contents.name or path.stem, lambda: cases, growing=contents.growing)


def file_cases(paths: Iterable[Path]) -> list[Case]:
    """A case for each problem file, named after it."""
    return [Case(path.stem, load_problem(path)) for path in paths]


def _matching(folder: Path, pattern: str) -> list[Case]:
    # Path.glob refuses absolute patterns.
    names = sorted(glob.glob(pattern, root_dir=folder, recursive=True))  # noqa: PTH207
    if not names:
        raise InputError(f"No file matches {pattern!r}.")
    return file_cases(folder / name for name in names)


def _grid(table: dict[str, Any]) -> Iterator[Case]:
    """Every combination of the table's values, named by those that vary."""
    require_known_keys(table, ["name", "set", "seed", "scale", *_SCENE_KEYS])
    axes = {key: _choices(key, value) for key, value in ({"set": [*SET_NAMES]} | table).items()}
    if (count := math.prod(map(len, axes.values()))) > _MOST_SCENES:
        raise InputError(f"A grid has {count:,} scenes, and the limit is {_MOST_SCENES:,}.")
    for values in product(*axes.values()):
        point = dict(zip(axes, values, strict=True))
        recipe = from_plain(Recipe, point | {"scene": point})
        if recipe.set not in SET_NAMES:
            raise unknown_name("set", recipe.set, SET_NAMES)
        require_simulable(recipe.scene.sensors, recipe.scene.snapshots)
        varied = [f"{key}={point[key]}" for key in axes if key != "set" and len(axes[key]) > 1]
        name = "-".join([str(point.get("name", "scene")), recipe.set, *varied])
        yield Case(name.replace(" ", ""), recipe)


def _checked(case: Case) -> Case:
    """Built once now, so that a wrong scene is an error at the start and not in the night."""
    try:
        with np.errstate(all="raise", under="ignore"):
            case.build()
    except (ValueError, ArithmeticError, LookupError, MemoryError) as error:
        raise InputError(f"{case.name} is not a valid problem. {error}") from None
    return case


def _choices(key: str, value: Any) -> list[Any]:
    if not isinstance(value, list):
        return [value]
    if key in _LIST_KEYS:
        return value if value and isinstance(value[0], list) else [value]
    if not value:
        raise InputError(f"{key} is an empty list.")
    return value
