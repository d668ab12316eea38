"""The hooks that a plugin implements. Each docstring is the hook's contract."""

from collections.abc import Iterable

import pluggy

from rabbench.model.contracts.backend import Backend
from rabbench.model.contracts.formulation import Formulation
from rabbench.model.contracts.method import Method
from rabbench.model.contracts.scenario import Scenario
from rabbench.model.contracts.suite import Suite

# The name of the pluggy project, and of the entry-point group.
PROJECT = "rabbench"

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)
"""The decorator that marks a function as one of the hooks below."""


@hookspec
def rabbench_formulations() -> Iterable[Formulation]:
    """Return this plugin's formulations.

    Every hook is called once in every process that uses rabbench, so it should be quick and leave
    heavy imports to the functions that need them. A name is made of letters, digits and `_.:+-`.
    One that is taken, or a hook that raises, is reported and costs no other plugin anything.
    """
    raise NotImplementedError


@hookspec
def rabbench_backends() -> Iterable[Backend]:
    """Return this plugin's backends, and those that cannot run here with `unavailable` set."""
    raise NotImplementedError


@hookspec
def rabbench_suites() -> Iterable[Suite]:
    """Return this plugin's suites. Their problems are made only when a suite is used."""
    raise NotImplementedError


@hookspec
def rabbench_methods() -> Iterable[Method]:
    """Return this plugin's beamforming methods, for `evaluate` and ``solve --method``."""
    raise NotImplementedError


@hookspec
def rabbench_scenarios() -> Iterable[Scenario]:
    """Return this plugin's scenarios. Nothing is drawn until one is used."""
    raise NotImplementedError
