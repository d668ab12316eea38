"""How good a formulation's beamformer is."""

import math
from typing import NamedTuple

import numpy as np

from rabbench.base.linalg import Complex
from rabbench.judge.assessment import Status
from rabbench.judge.attempt import Attempt
from rabbench.judge.known import KnownValues
from rabbench.model.contracts.formulation import Target
from rabbench.spectral.gain import make_robust


class Beamformer(NamedTuple):
    """A status, with whichever of weights, objective and proved lower bound it has."""

    status: Status
    weights: Complex | None = None
    objective: float | None = None
    lower_bound: float | None = None


def usable_weights(weights: Complex | None, sensors: int) -> Complex | None:
    """The weights, if they are a finite, nonzero vector of the right length, with none masked."""
    if weights is None or np.shape(weights) != (sensors,) or np.ma.is_masked(weights):
        return None
    vector = np.asarray(weights, complex)
    return vector if np.isfinite(vector).all() and vector.any() else None


def rate_beamformer(attempt: Attempt, known: KnownValues) -> Beamformer:
    """Certify the weights, and keep as much of the claimed bound as the judge can prove."""
    problem, outcome = known.problem, attempt.outcome
    bound = None
    if outcome.bound is not None and 0 < outcome.bound < math.inf:
        proved = known[outcome.target or Target.QMI].lower
        bound = min(outcome.bound * attempt.unit, proved) if proved < math.inf else None
    weights = usable_weights(outcome.weights, problem.sensors)
    if weights is not None:
        weights, objective = make_robust(problem, weights)
        if objective is not None:
            return rated(weights, objective, bound, attempt.accuracy.pass_mark)
    has_none = bool(attempt.exchanges) and known[Target.QMI].is_infeasible
    if weights is not None and not has_none:
        return Beamformer(Status.NOT_ROBUST, weights, lower_bound=bound)
    if bound is not None:
        return Beamformer(Status.BOUND, lower_bound=bound)
    is_infeasible = outcome.claim.says_infeasible and known[Target.QMI].is_infeasible
    return Beamformer(Status.INFEASIBLE if is_infeasible else Status.FAILED)


def rated(weights: Complex, objective: float, bound: float | None, pass_mark: float) -> Beamformer:
    """Robust weights are optimal if a proved bound is within the pass mark of them."""
    is_optimal = bound is not None and objective / bound - 1 <= pass_mark
    return Beamformer(Status.OPTIMAL if is_optimal else Status.FEASIBLE, weights, objective, bound)
