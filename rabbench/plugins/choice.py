"""A formulation, backend or method with its options, as in `cvxpy:scs[acceleration_lookback=0]`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from rabbench.base.errors import InputError, unknown_name
from rabbench.base.labels import Label
from rabbench.model.contracts.backend import Backend, Kind, Options
from rabbench.model.contracts.formulation import Formulation
from rabbench.model.contracts.method import Method
from rabbench.model.problems.problem import Problem
from rabbench.plugins.kinds import KINDS
from rabbench.plugins.methods.from_formulation import as_method
from rabbench.plugins.registry import registry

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
    known, name = dict(registry().methods), Label.name_in(str(choice))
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
    label = Label.parse(text, kind)
    if label.name not in known:
        error = unknown_name(kind, label.name, known)
        raise InputError("\n".join([str(error), *map(str, registry().failures)]))
    plugin = known[label.name]
    for key in label.options:
        if key not in plugin.options:
            raise unknown_name(f"option of {label.name}", key, plugin.options)
    return plugin, dict(label.options)
