"""A BLMI iteration that does push towards rank one, by a penalty.

With R = KKᴴ and V = KᴴWK, each step solves the tightened LMI with the objective
tr V + ρ·(tr V − uᴴVu). Here u is the last top eigenvector of V, and ρ doubles every step.
"""

from dataclasses import replace

import numpy as np

from rabbench.conic.program import Affine, Claim
from rabbench.contracts.formulation import Formulation, Outcome, Solver
from rabbench.formulations.iteration import describe, needs_iterating, relative_change
from rabbench.formulations.relaxation import relax, relaxation_program
from rabbench.linalg import hermitian_part, outer, top_eigenvector
from rabbench.problems.problem import Problem


def run(problem: Problem, solver: Solver) -> Outcome:
    """Solve the tightened LMI, and penalise its rank until W has rank one and is at rest."""
    start = relax(problem, solver, tightened=True)
    if start.matrix is None:
        return start
    matrix, claim, message = start.matrix, start.claim, start.message
    trace = [describe("relaxation", problem, matrix)]
    if not needs_iterating(problem, solver, start):
        return replace(start, trace=tuple(trace))

    tightened, covariance = relaxation_program(problem, tightened=True), problem.loaded_covariance
    factor = np.linalg.cholesky(covariance)
    direction = top_eigenvector(factor.conj().T @ matrix @ factor)
    penalty, tolerance = solver.options["penalty"], solver.options["tolerance"]
    while len(trace) < solver.options["max_solves"]:
        cost = (1 + penalty) * covariance - penalty * outer(factor @ direction)
        answer = solver.solve(
            replace(tightened, objective=Affine(matrices={"W": cost})), room=_all_room
        )
        if answer.claim != Claim.SOLVED:
            claim, message = Claim.INEXACT, f"solve {len(trace) + 1}: {answer.message}"
        if not answer.has_point:
            trace.append(describe("failed", problem, matrix))
            break
        previous, matrix = matrix, hermitian_part(answer.primal["W"])
        values, vectors = np.linalg.eigh(factor.conj().T @ matrix @ factor)
        turn = 1 - abs(np.vdot(direction, vectors[:, -1])) ** 2
        direction = vectors[:, -1]
        trace.append(
            describe(
                "step", problem, matrix, change=relative_change(matrix, previous), penalty=penalty
            )
        )
        # What the penalty still adds to the objective, against the objective.
        if penalty * turn <= tolerance / 100 and values[-2] <= tolerance * values[-1]:
            break
        penalty *= 2
    weights = np.linalg.solve(factor.conj().T, direction).astype(complex)
    return replace(
        start, claim=claim, message=message, weights=weights, matrix=matrix, trace=tuple(trace)
    )


def _all_room() -> float:
    """A step has the constraints of the relaxation, which was feasible."""
    return 1.0


PENALTY_BLMI = Formulation(
    "penalty-blmi",
    run,
    "The tightened LMI with a growing penalty on its rank.",
    options={"max_solves": 40, "tolerance": 1e-5, "penalty": 0.25},
)
