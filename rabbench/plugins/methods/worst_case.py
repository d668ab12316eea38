"""Methods that guard against every steering vector in a set. Each is one of the formulations."""

from dataclasses import replace

from rabbench.base.linalg import Complex
from rabbench.formulations import qmi
from rabbench.formulations.baselines import MVDR_RAB, SOCP
from rabbench.model.contracts.backend import Options
from rabbench.model.contracts.method import Method, Observation
from rabbench.model.problems.problem import Problem
from rabbench.plugins.backends.native import NATIVE
from rabbench.plugins.methods.from_formulation import (
    PAPER_SIZES,
    as_method,
    solve_for_weights,
    uncertainty_set,
    validate_set,
)
from rabbench.plugins.methods.needs import no_sector, singular_covariance

_BALL = {"epsilon": PAPER_SIZES["epsilon"]}


def _fixed_norm_problem(observation: Observation, name: str, options: Options) -> Problem:
    """R with no loading, and a set whose members all have ‖a‖² = N."""
    uncertainty = uncertainty_set(observation, name, {**options, "eta": 0.0})
    return Problem(observation.covariance, uncertainty)


def _worst_case(observation: Observation, options: Options) -> Complex | None:
    """(R + γI)⁻¹â, with γ such that ‖γ(R + γI)⁻¹â‖² = ε."""
    return solve_for_weights(_fixed_norm_problem(observation, "A1", options), SOCP)


def _dcrcb(observation: Observation, options: Options) -> Complex | None:
    """R⁻¹a, where a minimises aᴴR⁻¹a with ‖a‖² = N and ‖a − â‖² ≤ ε."""
    return solve_for_weights(_fixed_norm_problem(observation, "A1", options), MVDR_RAB)


def _little_prior(observation: Observation, options: Options) -> Complex | None:
    """R⁻¹a, where a minimises aᴴR⁻¹a with ‖a‖² = N and aᴴC̄a ≤ Δ₀, as the sector's vectors have."""
    return solve_for_weights(_fixed_norm_problem(observation, "A2", options), MVDR_RAB)


WORST_CASE = Method(
    "worst-case",
    _worst_case,
    "The least power that keeps the gain over a ball of steering vectors.",
    _BALL,
    "Vorobyov, Gershman and Luo 2003; Li, Stoica and Wang 2003",
    singular_covariance,
    validate_set,
    proves_gain=True,
)
DCRCB = Method(
    "dcrcb",
    _dcrcb,
    "Capon's beamformer on the strongest steering vector of fixed norm in a ball.",
    _BALL,
    "Li, Stoica and Wang 2004",
    singular_covariance,
    validate_set,
)
LITTLE_PRIOR = Method(
    "little-prior",
    _little_prior,
    "Capon's beamformer on the strongest steering vector that the sector allows.",
    citation="Khabbazibasmenj, Vorobyov and Hassanien 2012",
    unsuited=lambda observation: no_sector(observation) or singular_covariance(observation),
)
QMI = replace(
    as_method(qmi.QMI, NATIVE),
    summary="The paper's design: the least power that keeps the gain over a nonconvex set.",
    citation="Huang, Fu, Vorobyov and Luo 2023",
    proves_gain=True,
)
