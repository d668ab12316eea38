"""MVDR on the member a of the set that makes aᴴR̄⁻¹a least, with R̄ the unloaded covariance."""

import numpy as np

from rabbench.formulations.baselines.needs import singular_covariance
from rabbench.model.contracts.formulation import Formulation, Outcome, Solver
from rabbench.model.problems.problem import Problem
from rabbench.spectral.minimum import minimise


def _run(problem: Problem, solver: Solver) -> Outcome:
    powers, basis = np.linalg.eigh(problem.covariance)
    uncertainty = problem.uncertainty.in_basis(basis)
    estimate = minimise(1 / powers, uncertainty, solver.accuracy.tolerance).witness(
        1 / powers, uncertainty
    )
    return Outcome(weights=basis @ (estimate / powers), primal={"a": basis @ estimate})


MVDR_RAB = Formulation(
    "mvdr-rab",
    _run,
    "MVDR on the set's most powerful steering vector.",
    (),
    unsuited=singular_covariance,
)
