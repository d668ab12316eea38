"""Beamformers that trust the presumed steering vector â."""

import numpy as np

from rabbench.formulations.baselines.needs import no_steering, singular_covariance, steering
from rabbench.model.contracts.formulation import Formulation, Outcome, Solver
from rabbench.model.problems.problem import Problem


def _mvdr(problem: Problem, solver: Solver) -> Outcome:
    return Outcome(weights=np.linalg.solve(problem.covariance, steering(problem)).astype(complex))


def _loaded_mvdr(problem: Problem, solver: Solver) -> Outcome:
    weights = np.linalg.solve(problem.loaded_covariance, steering(problem))
    return Outcome(weights=weights.astype(complex))


def _delay_and_sum(problem: Problem, solver: Solver) -> Outcome:
    return Outcome(weights=steering(problem))


MVDR = Formulation(
    "mvdr",
    _mvdr,
    "Capon's beamformer, on the covariance without its loading.",
    kinds=(),
    unsuited=lambda problem: no_steering(problem) or singular_covariance(problem),
)
LOADED_MVDR = Formulation(
    "loaded-mvdr", _loaded_mvdr, "Capon's beamformer, with the loading.", (), unsuited=no_steering
)
DELAY_AND_SUM = Formulation(
    "delay-and-sum", _delay_and_sum, "The presumed steering vector.", (), unsuited=no_steering
)
