"""A scenario from a TOML file, which may mix the kinds of error or name measured responses.

The contents of such a file are a recipe. In a recipe, `responses` is the table and not its path.
"""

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
from rabbench.model.contracts.scenario import MEASURED, Scenario
from rabbench.model.simulation.mismatch import Mismatch
from rabbench.plugins.scenarios.measured import MEASURED_ERRORS, MeasuredSetting, ResponseTable
from rabbench.plugins.scenarios.setting import Setting

_MOST_DB = 150
_SENSORS, _SPACING = 10, 0.5


@dataclass(frozen=True)
class _AnyScenario:
    name: str
    summary: str = ""
    group: str = ""
    snapshots: int = 30
    inr_db: Any = Setting.inr_db
    errors: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class _Simulated(_AnyScenario):
    sensors: int | None = None
    spacing: float | None = None
    positions: Any = None
    look: Any = None
    sector: Any = None
    signal: Any = None
    interferers: Any = None


@dataclass(frozen=True)
class _Measured(_AnyScenario):
    group: str = MEASURED
    responses: Any = None
    interferer_count: int = 2
    separation: float = 15.0


def load_scenario(path: Path) -> Scenario:
    """The scenario that a file describes, named after the file unless it has a `name`."""
    try:
        recipe = {"name": path.stem} | read_toml(path)
        if "responses" in recipe:
            if not isinstance(table := recipe["responses"], str) or "\0" in table:
                raise InputError(f"responses must name an .npz or .mat file, not {table!r}.")
            recipe["responses"] = ResponseTable.read(path.parent / table)
        return scenario_from_recipe(recipe)
    except InputError as error:
        raise InputError(f"In the scenario file {path}: {error}") from None
    except OSError as error:
        raise InputError(f"Cannot read the scenario file {path}: {error.strerror}.") from None


def scenario_from_recipe(recipe: Mapping[str, Any]) -> Scenario:
    stated = _stated(recipe)
    setting = _measured(stated) if isinstance(stated, _Measured) else _simulated(stated)
    require_simulable(setting.array.sensors, stated.snapshots)
    return Scenario(
        stated.name,
        setting.draw,
        stated.summary,
        stated.snapshots,
        recipe=dict(recipe),
        group=stated.group,
        sensors=setting.array.sensors,
    )


def adjustable(recipe: Mapping[str, Any]) -> dict[str, Any]:
    """What options may change in a recipe: each key that suits it, with the value in force."""
    stated = _stated(recipe)
    errors = vars(from_plain(Mismatch, stated.errors))
    if isinstance(stated, _Measured):
        count = _measured(stated).interferer_count
        errors = {name: errors[name] for name in MEASURED_ERRORS}
        keys: dict[str, Any] = {"interferer_count": count, "separation": stated.separation}
    else:
        setting = _simulated(stated)
        count, line = len(setting.interferers), {"sensors": _SENSORS, "spacing": _SPACING}
        keys = line if stated.positions is None else {"positions": stated.positions}
        keys |= {
            "look": setting.look,
            "sector": setting.sector,
            "signal": setting.look if setting.signal is None else setting.signal,
            "interferers": setting.interferers,
        }
    powers = np.broadcast_to(powers_db(stated.inr_db, count), count).tolist()
    return {"snapshots": stated.snapshots, **keys, "inr_db": powers, "errors": errors}


def even_line(sensors: int, snapshots: int, spacing: float = _SPACING) -> SensorArray:
    """A line of a size that can be simulated."""
    validation.require_count("sensors", sensors, at_least=2)
    require_simulable(sensors, snapshots)
    return SensorArray.line(sensors, spacing)


def powers_db(value: object, interferers: int) -> float | tuple[float, ...]:
    """The checked value of `inr_db`."""
    powers = numbers("inr_db", value)
    if len(powers) not in (1, interferers) or np.abs(powers).max(initial=0) > _MOST_DB:
        raise InputError(f"inr_db is one power, or one for each interferer, within ±{_MOST_DB} dB.")
    return powers[0] if len(powers) == 1 else powers


def _stated(recipe: Mapping[str, Any]) -> _Simulated | _Measured:
    kind: type[_Simulated | _Measured] = _Measured if "responses" in recipe else _Simulated
    require_known_keys(recipe, {part.name: 0 for part in (*fields(_Simulated), *fields(_Measured))})
    suited = {part.name for part in fields(kind)}
    if key := next((key for key in recipe if key not in suited), None):
        if kind is _Measured:
            raise InputError(f"Leave out {key}: the table of responses has the array and places.")
        raise InputError(f'{key} needs a table of responses, as responses = "FILE.npz".')
    stated = from_plain(kind, dict(recipe))
    require_known_keys(stated.errors, [part.name for part in fields(Mismatch)])
    validation.require_count("snapshots", stated.snapshots, at_least=1)
    return stated


def _measured(stated: _Measured) -> MeasuredSetting:
    if not isinstance(stated.responses, ResponseTable):
        raise InputError("responses is read only from a scenario's file.")
    if name := next((name for name in stated.errors if name not in MEASURED_ERRORS), None):
        raise InputError(
            f"The error {name} cannot be added to measured responses. These can: "
            f"{', '.join(MEASURED_ERRORS)}."
        )
    validation.require_count("interferer_count", stated.interferer_count, at_least=0)
    return MeasuredSetting(
        stated.responses,
        stated.interferer_count,
        validation.real_number("separation", stated.separation, at_least=0),
        powers_db(stated.inr_db, stated.interferer_count),
        from_plain(Mismatch, stated.errors),
    )


def _simulated(stated: _Simulated) -> Setting:
    array = _array(stated)
    if not array.is_line and (stated.look is None or stated.interferers is None):
        raise InputError(
            "An array that is no line needs look and interferers, as [azimuth, elevation]."
        )
    look = _direction("look", Setting.look if stated.look is None else stated.look, array)
    others = Setting.interferers if stated.interferers is None else stated.interferers
    others = others if isinstance(others, list | tuple) else [others]
    return Setting(
        array,
        look,
        sector_around(numbers("look", look))
        if stated.sector is None
        else parse_sector(stated.sector, on_line=array.is_line, name="sector"),
        None if stated.signal is None else _direction("signal", stated.signal, array),
        tuple(_direction("interferers", each, array) for each in others),
        powers_db(stated.inr_db, len(others)),
        from_plain(Mismatch, stated.errors),
    )


def _array(stated: _Simulated) -> SensorArray:
    if stated.positions is None:
        sensors = _SENSORS if stated.sensors is None else stated.sensors
        spacing = _SPACING if stated.spacing is None else stated.spacing
        return even_line(sensors, stated.snapshots, spacing)
    if stated.sensors is not None or stated.spacing is not None:
        raise InputError("Give positions, or sensors and spacing, not both.")
    return SensorArray(stated.positions)


def _direction(name: str, value: object, array: SensorArray) -> Direction:
    angles = numbers(name, value)
    if len(angles) != (1 if array.is_line else 2) or abs(angles[-1]) > 90:
        form = "an angle" if array.is_line else "[azimuth, elevation], with an elevation"
        raise InputError(f"A direction in {name} is {form} from -90 to 90 degrees, not {value!r}.")
    return angles[0] if array.is_line else angles
