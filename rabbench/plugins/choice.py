"""A formulation, backend or method with its options, as in `cvxpy:scs[acceleration_lookback=0]`."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from rabbench.base.errors import InputError, unknown_name
from rabbench.model.contracts.backend import Backend, Kind, Options
from rabbench.model.contracts.formulation import Formulation
from rabbench.model.contracts.method import Method
from rabbench.model.problems.problem import Problem
from rabbench.plugins.kinds import KINDS
from rabbench.plugins.methods.from_formulation import as_method
from rabbench.plugins.registry import registry

Plugin = TypeVar("Plugin", Formulation, Backend, Method)

_SPECIFICATION = re.compile(r"\s*([^\[\]]*?)\s*(?:\[([^\[\]]*)\])?\s*")
_KIND_OF_VALUE = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


@dataclass(frozen=True)
class Contestant(Generic[Plugin]):
    """A plugin, and the options that the user set."""

    plugin: Plugin
    options: Options = field(default_factory=dict)

    @property
    def label(self) -> str:
        """The one spelling of this choice, which can be chosen again."""
        settings = ",".join(f"{key}={_spell(value)}" for key, value in sorted(self.options.items()))
        return f"{self.plugin.name}[{settings}]" if settings else self.plugin.name


def choose_formulation(choice: str | Formulation) -> Contestant[Formulation]:
    """The formulation that an object, `name` or `name[option=value,...]` means."""
    formulation, options = _parse(choice, "formulation", registry().formulations)
    for key, value in options.items():
        default = formulation.options[key]
        options[key] = _like_default(f"{formulation.name}'s option {key}", value, default)
        if type(default) in (int, float) and default > 0 >= options[key]:
            raise InputError(f"{formulation.name}'s option {key} must be above 0, not {value!r}.")
    return Contestant(formulation, options)


def choose_method(choice: str | Method) -> Contestant[Method]:
    """The method that an object, `name` or `name[option=value,...]` means.

    A formulation's name serves too, unless a method has that name.
    """
    known, name = dict(registry().methods), str(choice).partition("[")[0].strip()
    if name not in known and (formulation := registry().formulations.get(name)):
        backend = None if formulation.is_baseline else first_backend(formulation).plugin
        known[name] = as_method(formulation, backend)
    method, options = _parse(choice, "method", known)
    for key, value in options.items():
        # An option such as epsilon is text, "0.3N", or a number.
        if not isinstance(default := method.options[key], str):
            options[key] = _like_default(f"{method.name}'s option {key}", value, default)
    method.validate({**method.options, **options})
    return Contestant(method, options)


def choose_backend(choice: str | Backend) -> Contestant[Backend]:
    """The backend that an object, `name` or `name[option=value,...]` means, if it can run."""
    backend, options = _parse(choice, "backend", registry().backends)
    if backend.unavailable:
        raise InputError(f"Backend {backend.name} cannot run: {backend.unavailable}.")
    if backend.validate:
        backend.validate(options)
    return Contestant(backend, options)


def first_backend(formulation: Formulation) -> Contestant[Backend]:
    """The first installed backend that takes the kind of program that the formulation prefers."""
    for kind in formulation.kinds:
        for backend in registry().backends.values():
            if kind in backend.kinds and not backend.unavailable:
                return Contestant(backend)
    raise InputError(f"No installed backend suits {formulation.name}: see `rabbench plugins`.")


def common_kind(formulation: Formulation, backend: Backend) -> Kind | None:
    """The formulation's first choice among the kinds of program that the backend takes."""
    return next((kind for kind in formulation.kinds if kind in backend.kinds), None)


def mismatch(
    formulation: Contestant[Formulation], backend: Contestant[Backend] | None, problem: Problem
) -> str | None:
    """Why these three cannot make a job, or None."""
    method = formulation.plugin
    if backend and not method.is_baseline and not common_kind(method, backend.plugin):
        return f"{backend.plugin.name} takes no kind of program that {method.name} states"
    reason = method.unsuited(problem)
    return reason and f"{method.name} does not suit: {reason}"


def _like_default(option: str, value: object, default: object) -> Any:
    if type(default) is float and type(value) is int:
        return float(value)
    if type(default) in _KIND_OF_VALUE and type(value) is not type(default):
        raise InputError(f"{option} must be {_KIND_OF_VALUE[type(default)]}, not {value!r}.")
    return value


def _require_usable(kind: str, plugin: object) -> None:
    """An object that is not registered must be fit to be."""
    if not isinstance(plugin, KINDS[kind]):
        raise InputError(
            f"A {kind} is a name or a {KINDS[kind].__name__} from rabbench.plugin, "
            f"not a {type(plugin).__name__}."
        )
    if not registry().has(kind, plugin) and (reason := registry().objection(kind, plugin)):
        raise InputError(f"This {kind} cannot be used: {reason}.")


def _parse(
    text: str | Plugin, kind: str, known: Mapping[str, Plugin]
) -> tuple[Plugin, dict[str, Any]]:
    if not isinstance(text, str):
        _require_usable(kind, text)
        return text, {}
    if not (match := _SPECIFICATION.fullmatch(text)):
        raise InputError(f"Cannot read the {kind} {text!r}. Write name or name[option=value,...].")
    name, settings = match.groups()
    if name not in known:
        error = unknown_name(kind, name, known)
        raise InputError("\n".join([str(error), *map(str, registry().failures)]))
    return known[name], _options(settings or "", name, known[name].options)


def _options(settings: str, owner: str, allowed: Collection[str]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for setting in filter(str.strip, settings.split(",")):
        key, _, value = (part.strip() for part in setting.partition("="))
        if key not in allowed:
            raise unknown_name(f"option of {owner}", key, allowed)
        if not value or key in options:
            raise InputError(f"Give {owner}'s option {key} one value, as {key}=value.")
        options[key] = _value(value)
    return options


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


def _spell(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
