"""A scenario from a TOML file, which may mix the kinds of error."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np

from rabbench.base import validation
from rabbench.base.errors import InputError
from rabbench.base.limits import require_simulable
from rabbench.base.plain import from_plain
from rabbench.base.toml_file import read_toml, require_known_keys
from rabbench.base.validation import numbers
from rabbench.model.arrays.sectors import parse_sector, sector_around
from rabbench.model.arrays.sensors import Direction, SensorArray
from rabbench.model.contracts.scenario import Scenario
from rabbench.model.simulation.mismatch import Mismatch
from rabbench.plugins.scenarios.setting import Setting

_MOST_DB = 150


@dataclass(frozen=True)
class _Contents:
    name: str
    summary: str = ""
    snapshots: int = 30
    sensors: int | None = None
    spacing: float | None = None
    positions: Any = None
    look: Any = None
    sector: Any = None
    signal: Any = None
    interferers: tuple[Any, ...] | None = None
    inr_db: Any = Setting.inr_db
    errors: dict[str, Any] = field(default_factory=dict)


def load_scenario(path: Path) -> Scenario:
    """The scenario that a file describes, named after the file unless it has a `name`."""
    try:
        return scenario_from_recipe({"name": path.stem} | read_toml(path))
    except InputError as error:
        raise InputError(f"In the scenario file {path}: {error}") from None
    except OSError as error:
        raise InputError(f"Cannot read the scenario file {path}: {error.strerror}.") from None


def scenario_from_recipe(recipe: Mapping[str, Any]) -> Scenario:
    """The scenario that a file's plain data describes. A results folder stores that data."""
    require_known_keys(recipe, [part.name for part in fields(_Contents)])
    stated = from_plain(_Contents, dict(recipe))
    require_known_keys(stated.errors, [part.name for part in fields(Mismatch)])
    validation.require_count("snapshots", stated.snapshots, at_least=1)
    array = _array(stated)
    if not array.is_line and (stated.look is None or stated.interferers is None):
        raise InputError(
            "An array that is no line needs look and interferers, as [azimuth, elevation]."
        )
    look = _direction("look", Setting.look if stated.look is None else stated.look, array)
    others = Setting.interferers if stated.interferers is None else stated.interferers
    setting = Setting(
        array,
        look,
        sector_around(numbers("look", look))
        if stated.sector is None
        else parse_sector(stated.sector, on_line=array.is_line, name="sector"),
        None if stated.signal is None else _direction("signal", stated.signal, array),
        tuple(_direction("interferers", each, array) for each in others),
        _powers(stated.inr_db, len(others)),
        from_plain(Mismatch, stated.errors),
    )
    return Scenario(
        stated.name, setting.draw, stated.summary, stated.snapshots, recipe=dict(recipe)
    )


def _array(stated: _Contents) -> SensorArray:
    if stated.positions is None:
        sensors = 10 if stated.sensors is None else stated.sensors
        validation.require_count("sensors", sensors, at_least=2)
        require_simulable(sensors, stated.snapshots)
        return SensorArray.line(sensors, 0.5 if stated.spacing is None else stated.spacing)
    if stated.sensors is not None or stated.spacing is not None:
        raise InputError("Give positions, or sensors and spacing, not both.")
    array = SensorArray(stated.positions)
    require_simulable(array.sensors, stated.snapshots)
    return array


def _direction(name: str, value: object, array: SensorArray) -> Direction:
    angles = numbers(name, value)
    if len(angles) != (1 if array.is_line else 2) or abs(angles[-1]) > 90:
        form = "an angle" if array.is_line else "[azimuth, elevation], with an elevation"
        raise InputError(f"A direction in {name} is {form} from -90 to 90 degrees, not {value!r}.")
    return angles[0] if array.is_line else angles


def _powers(value: object, interferers: int) -> float | tuple[float, ...]:
    powers = numbers("inr_db", value)
    if len(powers) not in (1, interferers) or np.abs(powers).max(initial=0) > _MOST_DB:
        raise InputError(f"inr_db is one power, or one for each interferer, within ±{_MOST_DB} dB.")
    return powers[0] if len(powers) == 1 else powers
