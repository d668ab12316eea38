"""A scenario with some of its numbers changed, as in `look[inr_db=20]`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from types import NoneType
from typing import Any

from rabbench.base import validation
from rabbench.base.errors import InputError, unknown_name
from rabbench.base.labels import Label
from rabbench.base.plain import from_plain
from rabbench.model.contracts.scenario import Scenario
from rabbench.plugins.scenarios.scenario_file import adjustable, scenario_from_recipe

# A list of more items than this shows only its first among the choices.
_LISTED = 4


def with_options(scenario: Scenario, options: Mapping[str, Any]) -> Scenario:
    """The scenario under its label. It leaves its group, whose ranking is of fixed scenarios."""
    if not options:
        return scenario
    options = {key: plainest(value) for key, value in options.items()}
    label = str(Label(scenario.name, options))
    try:
        if scenario.recipe and not scenario.options:
            changed = scenario_from_recipe(_changed_recipe(scenario.recipe, options))
        else:
            changed = _with_keywords(scenario, options)
    except InputError as error:
        raise InputError(f"In the scenario {label}: {str(error).rstrip('.')}.") from None
    return replace(changed, name=label, group="")


def plainest(value: object) -> object:
    """A whole float as an int, so that 20 and 20.0 make one label."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return value


def _with_keywords(scenario: Scenario, options: Mapping[str, Any]) -> Scenario:
    """For a scenario whose `draw` takes its options. Every scenario takes `snapshots`."""
    chosen = {"snapshots": scenario.snapshots, **scenario.options}
    for key, value in options.items():
        if key not in chosen:
            raise unknown_name("key", key, chosen)
        kind, chosen[key] = type(chosen[key]), value
        if kind is NoneType:
            validation.real_number(key, value)
        elif kind in (bool, int, float):
            chosen[key] = from_plain(kind, value)
    validation.require_count("snapshots", snapshots := chosen.pop("snapshots"), at_least=1)
    sensors = options.get("sensors")
    sensors = sensors if isinstance(sensors, int) else None
    return replace(scenario, snapshots=snapshots, options=chosen, sensors=sensors)


def _changed_recipe(recipe: Mapping[str, Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """A key is a path: `errors.gain` is an entry of a table, and `interferers.0` of a list."""
    changed = dict(recipe)
    # A whole list comes before its items, which then change what it has become.
    for key in sorted(options, key=lambda key: key.count(".")):
        current = adjustable(changed if "." in key else recipe)
        if key not in _keys(current):
            raise unknown_name("key", key, _keys(current, most_items=_LISTED))
        name, *path = key.split(".")
        changed[name] = _replaced(current[name], path, options[key])
    return changed


def _keys(table: Any, most_items: float = float("inf"), prefix: str = "") -> Iterator[str]:
    if isinstance(table, list | tuple):
        table = dict(enumerate(table if len(table) <= most_items else table[:1]))
    for name, value in table.items() if isinstance(table, dict) else ():
        if not isinstance(value, dict):
            yield f"{prefix}{name}"
        yield from _keys(value, most_items, f"{prefix}{name}.")


def _replaced(whole: Any, path: list[str], value: object) -> object:
    if not path:
        return value
    step, *rest = path
    if isinstance(whole, dict):
        return whole | {step: _replaced(whole[step], rest, value)}
    return [_replaced(it, rest, value) if at == int(step) else it for at, it in enumerate(whole)]
