"""A BLMI iteration that does push towards rank one, by a penalty.

With R = KKᴴ and the whitened V = KᴴWK, each step solves the tightened LMI with the objective
tr V + ρ·(tr V − uᴴVu). Here u is the last top eigenvector of V, and ρ doubles every step.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from rabbench.base.linalg import Complex, hermitian_part, outer, top_eigenvector
from rabbench.formulations.iteration import describe, needs_iterating
from rabbench.formulations.relaxation import relax, relaxation_program
from rabbench.model.conic.program import Affine, Claim, ConicProgram
from rabbench.model.conic.residuals import residuals
from rabbench.model.contracts.formulation import Formulation, Outcome, Solver
from rabbench.model.problems.problem import Problem

# The iteration stops at a step whose residuals are this many times the pass mark.
_MOST_STEP_ERROR = 100


def run(problem: Problem, solver: Solver) -> Outcome:
    """Solve the tightened LMI, and penalise its rank until V has rank one and u is at rest."""
    start = relax(problem, solver, tightened=True)
    if start.matrix is None:
        return start
    matrix, claim, message = start.matrix, start.claim, start.message
    trace = [describe("relaxation", problem, matrix)]
    if not needs_iterating(problem, solver, start):
        return replace(start, trace=tuple(trace))

    factor = np.linalg.cholesky(problem.loaded_covariance).astype(complex)
    inverse = np.linalg.inv(factor)
    tightened = relaxation_program(problem, tightened=True)
    direction = top_eigenvector(factor.conj().T @ matrix @ factor)
    penalty, tolerance = solver.options["penalty"], solver.options["tolerance"]
    while len(trace) < solver.options["max_solves"]:
        stretch = math.sqrt(1 + penalty)
        root = stretch * np.eye(problem.sensors) + (1 - stretch) * outer(direction)
        step = _in_variable(tightened, factor @ root, weight=1 / stretch)
        answer = solver.solve(step, room=_all_room)
        if answer.claim not in (Claim.SOLVED, Claim.INFEASIBLE):
            claim, message = Claim.INEXACT, f"solve {len(trace) + 1}: {answer.message}"
        # A larger penalty is harder still, so a solver that failed here would fail again.
        if max(residuals(step, answer)) > _MOST_STEP_ERROR * solver.accuracy.pass_mark:
            trace.append(describe("failed", problem, matrix))
            break
        shrink = np.linalg.inv(root)
        white = hermitian_part(shrink @ answer.primal["W"] @ shrink)
        values, vectors = np.linalg.eigh(white)
        turn = 1 - abs(np.vdot(direction, vectors[:, -1])) ** 2
        matrix, direction = inverse.conj().T @ white @ inverse, vectors[:, -1]
        trace.append(describe("step", problem, matrix, penalty=penalty))
        # ρ·turn is the share of the objective that the penalty still makes up.
        if penalty * turn <= tolerance and values[-2] <= tolerance * values[-1]:
            break
        penalty *= 2
    weights = inverse.conj().T @ direction
    return replace(
        start, claim=claim, message=message, weights=weights, matrix=matrix, trace=tuple(trace)
    )


def _in_variable(program: ConicProgram, factor: Complex, weight: float) -> ConicProgram:
    """Minimise weight·tr(FᴴWF) over a relaxation's constraints, with FᴴWF as the variable.

    With the penalty inside F, and the weight halfway to undoing it, interior-point solvers keep
    their accuracy up to ρ near 1e5. With ρ in the objective, CVXOPT fails from about 10.
    """
    robust, size = program.lmis["robust"], len(factor)
    change = block_diag(factor, np.eye(len(robust.constant) - size))
    parts = {
        name: hermitian_part(change.conj().T @ part @ change)
        for name, part in robust.scalars.items()
    }
    objective = Affine(matrices={"W": np.diag(np.full(size, weight, complex))})
    return replace(program, objective=objective, lmis={"robust": replace(robust, scalars=parts)})


def _all_room() -> float:
    """A step has the constraints of the relaxation, which was feasible."""
    return 1.0


PENALTY_BLMI = Formulation(
    "penalty-blmi",
    run,
    "The tightened LMI with a growing penalty on its rank.",
    options={"max_solves": 40, "tolerance": 1e-5, "penalty": 0.25},
)
