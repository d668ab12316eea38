"""Established beamformers to compare with. They need no backend and prove no bound.

â is the presumed steering vector, R the loaded covariance, and R̄ the one without its loading.
"""

import math

import numpy as np
from scipy.optimize import brentq

from rabbench.base.linalg import Complex, squared_norm
from rabbench.model.contracts.formulation import Formulation, Outcome, Solver
from rabbench.model.problems.problem import SINGULAR, Problem
from rabbench.spectral.minimum import minimise


def _steering(problem: Problem) -> Complex:
    """â, of a problem that `_no_steering` let through."""
    assert problem.uncertainty.steering is not None
    return problem.uncertainty.steering


def _no_steering(problem: Problem) -> str | None:
    """A2 and A3 need not state a steering vector."""
    if problem.uncertainty.steering is None:
        return "it needs a steering vector, and this problem has none"
    return None


def _singular_covariance(problem: Problem) -> str | None:
    """A problem is only sure to be definite with its loading."""
    eigenvalues = np.linalg.eigvalsh(problem.covariance)
    if eigenvalues[0] <= SINGULAR * eigenvalues[-1]:
        return "it inverts the covariance without its loading, and that is singular"
    return None


def _mvdr(problem: Problem, solver: Solver) -> Outcome:
    return Outcome(weights=np.linalg.solve(problem.covariance, _steering(problem)).astype(complex))


def _loaded_mvdr(problem: Problem, solver: Solver) -> Outcome:
    weights = np.linalg.solve(problem.loaded_covariance, _steering(problem))
    return Outcome(weights=weights.astype(complex))


def _delay_and_sum(problem: Problem, solver: Solver) -> Outcome:
    return Outcome(weights=_steering(problem))


MVDR = Formulation(
    "mvdr",
    _mvdr,
    "Capon's beamformer, on the covariance without its loading.",
    kinds=(),
    unsuited=lambda problem: _no_steering(problem) or _singular_covariance(problem),
)
LOADED_MVDR = Formulation(
    "loaded-mvdr", _loaded_mvdr, "Capon's beamformer, with the loading.", (), unsuited=_no_steering
)
DELAY_AND_SUM = Formulation(
    "delay-and-sum", _delay_and_sum, "The presumed steering vector.", (), unsuited=_no_steering
)


def _mvdr_rab(problem: Problem, solver: Solver) -> Outcome:
    """MVDR on the member a of the set that makes aᴴR̄⁻¹a least."""
    powers, basis = np.linalg.eigh(problem.covariance)
    uncertainty = problem.uncertainty.in_basis(basis)
    estimate = minimise(1 / powers, uncertainty, solver.accuracy.tolerance).witness(
        1 / powers, uncertainty
    )
    return Outcome(weights=basis @ (estimate / powers), primal={"a": basis @ estimate})


MVDR_RAB = Formulation(
    "mvdr-rab",
    _mvdr_rab,
    "MVDR on the set's most powerful steering vector.",
    (),
    unsuited=_singular_covariance,
)


def _socp(problem: Problem, solver: Solver) -> Outcome:
    """Minimise wᴴRw subject to Re(wᴴâ) ≥ √ε·‖w‖ + 1.

    The optimum is diagonal loading, w ∝ (R + λI)⁻¹â, with λ such that ‖λ(R + λI)⁻¹â‖² = ε.
    """
    powers, basis = np.linalg.eigh(problem.loaded_covariance)
    centre, epsilon = basis.conj().T @ _steering(problem), problem.uncertainty.epsilon or 0.0
    share, loading = math.sqrt(epsilon / squared_norm(centre)), 0.0
    if share:
        # As R lies between its extreme eigenvalues, so does λ·(1 − share)/share.
        low, high = np.log(powers[[0, -1]] * share / (1 - share))
        root = brentq(
            lambda x: squared_norm(centre / (1 + powers / math.exp(x))) - epsilon, low - 1, high + 1
        )
        loading = math.exp(root)
    return Outcome(weights=basis @ (centre / (powers + loading)))


def _no_convex_ball(problem: Problem) -> str | None:
    epsilon = problem.uncertainty.epsilon
    if reason := _no_steering(problem):
        return reason
    if epsilon is None:
        return "it needs a ball, and this problem has no epsilon"
    if epsilon >= (1 - 1e-12) * squared_norm(_steering(problem)):
        return "its convex ball holds the zero vector, as epsilon is at least ‖â‖²"
    return None


SOCP = Formulation(
    "socp", _socp, "The convex-ball design, in closed form.", (), unsuited=_no_convex_ball
)
