"""Holds an answer against the uncertainty set itself.

A residual is a violation divided by the size of its constraint's terms, and a solver can make
those terms huge. The gain of an answer over the set has no such divisor.
"""

import math

import numpy as np

from rabbench.base.linalg import Complex, hermitian_part
from rabbench.judge.attempt import Attempt
from rabbench.judge.known import KnownValues
from rabbench.model.contracts.formulation import Target
from rabbench.spectral.gain import shortfall_of_matrix

# A W counts as at most this many times as large as the true solution.
_MOST_SIZE = 10
# A matrix's shortfall is found to within this factor, and each gain to this share of it.
_PRECISION = 1.1
_SEARCH_SHARE = 0.01
_SAME_VALUE = 1e-9


def weights_shortfall(value: float, objective: float | None) -> float:
    """How far from 1 the worst-case gain is, of weights scaled to have the output power `value`.

    `objective` is their power at gain 1, or None if they are not robust.
    """
    return min(max(1 - value / objective, 0.0), 1.0) if objective else 1.0


def matrix_shortfall(attempt: Attempt, known: KnownValues) -> float | None:
    """The least t for which W + t·‖W‖·I is positive definite and has a gain of at least 1 − t.

    W is the relaxation's solution, and the result is None if the outcome does not show it. ‖W‖ is
    capped by the size of the true solution, which no solver can inflate. A t within the pass mark
    is not searched for: what W then still lacks is returned, and that is usually 0.
    """
    matrix, target = _matrix_behind_value(attempt), attempt.outcome.target
    if matrix is None or target is None:
        return None
    problem, mark = attempt.problem, attempt.accuracy.pass_mark
    size = min(float(np.linalg.norm(matrix)), _MOST_SIZE * known.solution_size(target))

    def lacking(t: float) -> float:
        return shortfall_of_matrix(
            problem.uncertainty,
            matrix + t * size * np.eye(problem.sensors),
            _SEARCH_SHARE * t,
            tightened=target == Target.TIGHTENED_LMI,
        )

    if (least := lacking(mark)) <= mark:
        return least
    too_little, enough = mark, 1.0
    while enough > _PRECISION * too_little:
        t = math.sqrt(too_little * enough)
        too_little, enough = (too_little, t) if lacking(t) <= t else (t, enough)
    return enough


def _matrix_behind_value(attempt: Attempt) -> Complex | None:
    """After an iteration, `matrix` is the last iterate, and the relaxation's W is in `primal`."""
    outcome, covariance = attempt.outcome, attempt.problem.loaded_covariance
    for matrix in (outcome.primal.get("W"), outcome.matrix):
        if matrix is not None and outcome.value and np.shape(matrix) == covariance.shape:
            power = np.vdot(covariance, matrix).real
            if abs(power / outcome.value - 1) <= _SAME_VALUE:
                return hermitian_part(np.asarray(matrix, complex))
    return None
