"""Contestants by label, which is how jobs name them across processes and machines."""

from rabbench.base.labels import Label
from rabbench.harness.results.record import NO_BACKEND
from rabbench.model.contracts.backend import Backend
from rabbench.model.contracts.formulation import Formulation
from rabbench.plugins.choice import Contestant, choose_backend, choose_formulation, first_backend
from rabbench.plugins.registry import registry
from rabbench.plugins.versions import declared


def resolve(
    formulation: str, backend: str
) -> tuple[Contestant[Formulation], Contestant[Backend] | None]:
    """The contestants of a pair of labels."""
    chosen = None if backend == NO_BACKEND else choose_backend(backend)
    return choose_formulation(formulation), chosen


def backend_named(label: str) -> Backend | None:
    """The backend of a label, whether or not it can run here."""
    return registry().backends.get(Label.name_in(label))


def own_packages(formulation: str, backend: str) -> set[str]:
    """The distributions, plugins and files that decide a pair's results.

    Raises KeyError if no plugin offers one of the two.
    """
    names = _deciding("formulation", formulation)
    return names if backend == NO_BACKEND else names | _deciding("backend", backend)


def method_packages(label: str) -> set[str]:
    """The same for a method, which may be a formulation on its first backend."""
    if Label.name_in(label) in registry().methods:
        return _deciding("method", label)
    formulation = registry().formulations[Label.name_in(label)]
    backend = NO_BACKEND if formulation.is_baseline else first_backend(formulation).label
    return own_packages(label, backend)


def _deciding(kind: str, label: str) -> set[str]:
    name = Label.name_in(label)
    return {registry().origin(kind, name).package, *declared(registry().of_kind(kind)[name])}
