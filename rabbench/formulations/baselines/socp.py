"""The convex-ball design: minimise wᴴRw subject to Re(wᴴâ) ≥ √ε·‖w‖ + 1."""

import math

import numpy as np
from scipy.optimize import brentq

from rabbench.base.linalg import squared_norm
from rabbench.formulations.baselines.needs import no_steering, steering
from rabbench.model.contracts.formulation import Formulation, Outcome, Solver
from rabbench.model.problems.problem import Problem


def _run(problem: Problem, solver: Solver) -> Outcome:
    """The optimum is diagonal loading, w ∝ (R + λI)⁻¹â, with λ such that ‖λ(R + λI)⁻¹â‖² = ε."""
    powers, basis = np.linalg.eigh(problem.loaded_covariance)
    centre, epsilon = basis.conj().T @ steering(problem), problem.uncertainty.epsilon or 0.0
    share, loading = math.sqrt(epsilon / squared_norm(centre)), 0.0
    if share:
        # As R lies between its extreme eigenvalues, so does λ·(1 − share)/share.
        low, high = np.log(powers[[0, -1]] * share / (1 - share))
        root = brentq(
            lambda x: squared_norm(centre / (1 + powers / math.exp(x))) - epsilon, low - 1, high + 1
        )
        loading = math.exp(root)
    return Outcome(weights=basis @ (centre / (powers + loading)))


def _unsuited(problem: Problem) -> str | None:
    epsilon = problem.uncertainty.epsilon
    if reason := no_steering(problem):
        return reason
    if epsilon is None:
        return "it needs a ball, and this problem has no epsilon"
    if epsilon >= (1 - 1e-12) * squared_norm(steering(problem)):
        return "its convex ball holds the zero vector, as epsilon is at least ‖â‖²"
    return None


SOCP = Formulation("socp", _run, "The convex-ball design, in closed form.", (), unsuited=_unsuited)
