"""What is installed, as plain data."""

from typing import Any

from rabbench.model.contracts.backend import Backend
from rabbench.model.contracts.scenario import Scenario
from rabbench.plugins.registry import registry
from rabbench.plugins.versions import installed_version


def inventory() -> list[dict[str, Any]]:
    """An entry for each plugin of each kind."""
    found = registry()
    entries = [
        _entry(
            "formulation",
            each,
            "A baseline." if each.is_baseline else "",
            options=list(each.options),
        )
        for each in found.formulations.values()
    ]
    entries += [
        _entry(
            "backend",
            each,
            _backend_note(each),
            options=list(each.options),
            available=not each.unavailable,
        )
        for each in found.backends.values()
    ]
    entries += [_entry("suite", each, f"Version {each.version}.") for each in found.suites.values()]
    entries += [
        _entry("method", each, each.citation and f"({each.citation})", options=list(each.options))
        for each in found.methods.values()
    ]
    return entries + [
        _entry("scenario", each, _scenario_note(each), options=list(each.options), group=each.group)
        for each in found.scenarios.values()
    ]


def _entry(kind: str, plugin: Any, note: str, **more: object) -> dict[str, Any]:
    origin = registry().origin(kind, plugin.name)._asdict()
    return {
        "kind": kind,
        "name": plugin.name,
        **origin,
        "summary": plugin.summary,
        "note": note,
        **more,
    }


def _scenario_note(scenario: Scenario) -> str:
    snapshots = f"{scenario.snapshots} snapshots."
    return f"{snapshots} In the group {scenario.group}." if scenario.group else snapshots


def _backend_note(backend: Backend) -> str:
    if backend.unavailable:
        return f"Unavailable: {backend.unavailable}."
    versions = ", ".join(f"{name} {installed_version(name) or '?'}" for name in backend.packages)
    return " ".join(
        filter(None, [versions and f"({versions})", "" if backend.tested else "Untested."])
    )
