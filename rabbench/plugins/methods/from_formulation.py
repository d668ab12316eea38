"""Any formulation serves as a method: the observation becomes the paper's problem."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from rabbench.base.errors import InputError, unknown_name
from rabbench.base.linalg import Complex
from rabbench.base.validation import amount
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.contracts.backend import Backend, Options, Settings
from rabbench.model.contracts.formulation import Formulation, Solver
from rabbench.model.contracts.method import Method, Observation
from rabbench.model.problems.problem import PAPER_LOADING, SINGULAR, Problem
from rabbench.model.problems.uncertainty import (
    PAPER_EPSILON,
    PAPER_ETA,
    SET_NAMES,
    UncertaintySet,
    build_set,
)
from rabbench.plugins.methods.needs import no_sector

PAPER_SIZES = {"epsilon": f"{PAPER_EPSILON}N", "eta": f"{PAPER_ETA}N"}
_ACCURACY = Accuracy.MEDIUM


def as_method(formulation: Formulation, backend: Backend | None = None) -> Method:
    """The method that solves the paper's problem with a formulation, on a backend if it needs one.

    It has the formulation's options, and `set`, `epsilon` and `eta`.
    """
    return Method(
        formulation.name,
        partial(_run, formulation, backend),
        formulation.summary,
        {"set": "A1", **PAPER_SIZES, **formulation.options},
        validate=validate_set,
    )


def validate_set(options: Options) -> None:
    """Refuse a wrong `set`, `epsilon` or `eta`, as far as that can be done without knowing N."""
    if options.get("set", "A1") not in SET_NAMES:
        raise unknown_name("set", options["set"], SET_NAMES)
    for name in PAPER_SIZES.keys() & options.keys():
        amount(name, options[name], 1)


def uncertainty_set(observation: Observation, name: str, sizes: Options) -> UncertaintySet:
    """The named set around the observation's steering vector and sector."""

    def sector_constraint(complement: bool) -> tuple[Complex, float]:
        if observation.sector is None:
            raise InputError(f"Set {name} does not suit: {no_sector(observation)}.")
        return observation.array.sector_constraint(observation.sector, complement=complement)

    sizes = {**PAPER_SIZES, **sizes}
    epsilon, eta = (amount(it, sizes[it], observation.sensors) for it in ("epsilon", "eta"))
    return build_set(name, observation.steering, epsilon, (eta, eta), sector_constraint)


def paper_loading(covariance: Complex, noise_power: float) -> float:
    """A tenth of the smallest eigenvalue, for which the noise power stands in if it is 0."""
    powers = np.linalg.eigvalsh(covariance)
    return PAPER_LOADING * (float(powers[0]) if powers[0] > SINGULAR * powers[-1] else noise_power)


def solve_for_weights(
    problem: Problem,
    formulation: Formulation,
    backend: Backend | None = None,
    options: Options | None = None,
) -> Complex | None:
    """A formulation's weights, unjudged, or None if it finds none."""
    if reason := formulation.unsuited(problem):
        raise InputError(f"{formulation.name} does not suit: {reason}.")
    kind = next((kind for kind in formulation.kinds if backend and kind in backend.kinds), None)
    own = {name: (options or {}).get(name, usual) for name, usual in formulation.options.items()}
    solver = Solver(kind, _ACCURACY, own, _caller(formulation, backend))
    return formulation.run(problem.in_units_of(problem.mean_power), solver).weights


def _caller(formulation: Formulation, backend: Backend | None) -> Callable[[Any], Any]:
    def call(program: Any) -> Any:
        if backend is None or type(program) not in backend.kinds:
            raise TypeError(f"{formulation.name} sent a kind of program that it did not declare")
        return backend.solve(program, Settings(_ACCURACY.tolerance))

    return call


def _run(
    formulation: Formulation, backend: Backend | None, observation: Observation, options: Options
) -> Complex | None:
    covariance = observation.covariance
    uncertainty = uncertainty_set(observation, options["set"], options)
    problem = Problem(covariance, uncertainty, paper_loading(covariance, observation.noise_power))
    return solve_for_weights(problem, formulation, backend, options)
