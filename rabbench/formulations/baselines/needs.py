"""What baselines need of a problem, as reasons to skip it."""

import numpy as np

from rabbench.base.linalg import Complex
from rabbench.model.problems.problem import SINGULAR, Problem


def steering(problem: Problem) -> Complex:
    """â, of a problem that `no_steering` let through."""
    assert problem.uncertainty.steering is not None
    return problem.uncertainty.steering


def no_steering(problem: Problem) -> str | None:
    """A2 and A3 need not state a steering vector."""
    if problem.uncertainty.steering is None:
        return "it needs a steering vector, and this problem has none"
    return None


def singular_covariance(problem: Problem) -> str | None:
    """A problem is only sure to be definite with its loading."""
    eigenvalues = np.linalg.eigvalsh(problem.covariance)
    if eigenvalues[0] <= SINGULAR * eigenvalues[-1]:
        return "it inverts the covariance without its loading, and that is singular"
    return None
