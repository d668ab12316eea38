"""A formulation, backend or method with its options, as in `cvxpy:scs[acceleration_lookback=0]`."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from rabbench.base.errors import InputError, unknown_name
from rabbench.base.labels import Label
from rabbench.model.contracts.backend import Backend, Kind, Options
from rabbench.model.contracts.formulation import Formulation
from rabbench.model.contracts.method import Method
from rabbench.model.problems.problem import Problem
from rabbench.plugins.extras import current_extras
from rabbench.plugins.kinds import KINDS
from rabbench.plugins.methods.from_formulation import as_method
from rabbench.plugins.octave.method_file import MethodFile, split_choice
from rabbench.plugins.registry import registry
from rabbench.plugins.versions import require_declared

Plugin = TypeVar("Plugin", Formulation, Backend, Method)

_KIND_OF_VALUE = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


@dataclass(frozen=True)
class Contestant(Generic[Plugin]):
    """A plugin, and the options that the user set."""

    plugin: Plugin
    options: Options = field(default_factory=dict)

    @property
    def label(self) -> str:
        """The one spelling of this choice, which can be chosen again."""
        return str(Label(self.plugin.name, self.options))


def choose_formulation(choice: str | Formulation) -> Contestant[Formulation]:
    """The formulation that an object, `name` or `name[option=value,...]` means."""
    formulation, options = _parse(choice, "formulation", registry().formulations)
    require_declared(formulation)
    for key, value in options.items():
        default = formulation.options[key]
        options[key] = _like_default(f"{formulation.name}'s option {key}", value, default)
        if type(default) in (int, float) and default > 0 >= options[key]:
            raise InputError(f"{formulation.name}'s option {key} must be above 0, not {value!r}.")
    return Contestant(formulation, options)


def choose_method(choice: str | os.PathLike[str] | Method) -> Contestant[Method]:
    """The method that an object, `name` or `name[option=value,...]` means.

    A formulation's name serves too, unless a method has that name. So does the path of a .m file.
    """
    known = dict(registry().methods)
    if (parts := split_choice(choice)) and str(path := parts[0]) not in known:
        known[path.stem], choice = _method_in(path), path.stem + parts[1]
    choice = os.fspath(choice) if isinstance(choice, os.PathLike) else choice
    name = Label.name_in(choice) if isinstance(choice, str) else ""
    if name not in known and (formulation := registry().formulations.get(name)):
        backend = None if formulation.is_baseline else first_backend(formulation).plugin
        known[name] = as_method(formulation, backend)
    method, options = _parse(choice, "method", known)
    require_declared(method)
    for key, value in options.items():
        # An option such as epsilon is text, "0.3N", or a number.
        if not isinstance(default := method.options[key], str):
            options[key] = _like_default(f"{method.name}'s option {key}", value, default)
    method.validate({**method.options, **options})
    return Contestant(method, options)


def method_label(choice: str | os.PathLike[str]) -> str:
    """What a user typed, with a .m file's path cut to the name of its method. Nothing is read."""
    parts = split_choice(choice)
    return parts[0].stem + parts[1] if parts else os.fspath(choice)


def choose_backend(choice: str | Backend) -> Contestant[Backend]:
    """The backend that an object, `name` or `name[option=value,...]` means, if it can run."""
    backend, options = _parse(choice, "backend", registry().backends)
    if backend.unavailable:
        raise InputError(f"Backend {backend.name} cannot run: {backend.unavailable}.")
    require_declared(backend)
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


def job_objection(
    formulation: Contestant[Formulation], backend: Contestant[Backend] | None, problem: Problem
) -> str | None:
    """Why these three cannot make a job, or None."""
    plugin = formulation.plugin
    if backend and not plugin.is_baseline and not common_kind(plugin, backend.plugin):
        return f"{backend.plugin.name} takes no kind of program that {plugin.name} states"
    reason = plugin.unsuited(problem)
    return reason and f"{plugin.name} does not suit: {reason}"


def _method_in(path: Path) -> Method:
    """The method of a .m file. One that is among the extras is not read a second time."""
    if not any(file.path == str(path.absolute()) for file in current_extras().files):
        file = MethodFile.read(path)
        if file.origin != registry().origins.get(("method", path.stem)):
            _require_usable("method", method := file.method())
            return method
    return registry().methods[path.stem]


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

    def options_of(name: str) -> Collection[str]:
        if name not in known:
            error = unknown_name(kind, name, known)
            raise InputError("\n".join([str(error), *map(str, registry().failures)]))
        return known[name].options

    label = Label.parse(text, kind, options_of)
    return known[label.name], dict(label.options)
