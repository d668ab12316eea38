"""The paper's Algorithms 1 and 2, exactly as printed.

Each step solves the plain LMI with λ₁(W) + λ₂(W) ≤ tr(W_k·X), where X ⪰ 0 has trace 1. X appears
nowhere else, so the right side is λ₁(W_k) in effect. Each feasible step thus lowers λ₁ by at least
λ₂, so λ₂ tends to zero while the steps stay feasible. But nothing steers W towards the optimum, and
the doubling after an infeasible step can start a cycle.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from rabbench.base.linalg import Complex, hermitian_part
from rabbench.formulations.iteration import describe, needs_iterating, relative_change
from rabbench.formulations.relaxation import principal_weights, relax, relaxation_program
from rabbench.model.conic.program import Affine, Claim, ConicProgram, MatrixInequality, Sign
from rabbench.model.contracts.formulation import Formulation, Outcome, Solver
from rabbench.model.problems.problem import Problem
from rabbench.spectral.frame import Frame
from rabbench.spectral.relaxation import relaxation_value


def run(problem: Problem, solver: Solver) -> Outcome:
    """Solve the relaxation, and iterate unless its W has rank one."""
    start = relax(problem, solver, tightened=not solver.options["plain_start"])
    if start.matrix is None:
        return start
    matrix, claim, message = start.matrix, start.claim, start.message
    trace = [describe("relaxation", problem, matrix)]
    if needs_iterating(problem, solver, start):
        plain = relaxation_program(problem, tightened=False)
        while len(trace) < solver.options["max_solves"]:
            answer = solver.solve(_step(plain, matrix), room=partial(_room, problem, matrix))
            if answer.claim not in (Claim.SOLVED, Claim.INFEASIBLE):
                claim, message = Claim.INEXACT, f"solve {len(trace) + 1}: {answer.message}"
            if answer.claim.says_infeasible:
                matrix = 2 * matrix
                trace.append(describe("infeasible, doubled", problem, matrix))
                continue
            if not answer.has_point:
                trace.append(describe("failed", problem, matrix))
                break
            previous, matrix = matrix, hermitian_part(answer.primal["W"])
            change = relative_change(matrix, previous)
            trace.append(describe("step", problem, matrix, change=change))
            if change <= solver.options["tolerance"]:
                break
    weights = principal_weights(problem, matrix)
    return replace(
        start, claim=claim, message=message, weights=weights, matrix=matrix, trace=tuple(trace)
    )


def _step(plain: ConicProgram, current: Complex) -> ConicProgram:
    """Adds tr(W_k·X) − 2s − tr Z ≥ 0, Z − W + sI ⪰ 0 and tr X = 1, with X, Z ⪰ 0."""
    size = len(current)
    identity = np.eye(size, dtype=complex)
    return ConicProgram(
        scalars={**plain.scalars, "s": Sign.FREE},
        matrices={**plain.matrices, "X": size, "Z": size},
        objective=plain.objective,
        equalities={**plain.equalities, "trace": Affine(matrices={"X": identity}, constant=-1.0)},
        inequalities={"rank": Affine({"s": -2.0}, {"X": current, "Z": -identity})},
        lmis={
            **plain.lmis,
            "two_largest": MatrixInequality(0 * identity, {"s": identity}, {"Z": 1.0, "W": -1.0}),
        },
    )


def _room(problem: Problem, current: Complex) -> float:
    """How far λ₁(W_k) is above the least λ₁(W) + λ₂(W) of the plain LMI, so the step feasible."""
    size = problem.sensors
    white = Frame(np.ones(size), np.eye(size, dtype=complex), problem.uncertainty)
    least = relaxation_value(white, 1e-9, tightened=False, terms=2).upper
    return 1 - least / max(float(np.linalg.norm(current, 2)), least)


BLMI = Formulation(
    "blmi",
    run,
    "The paper's bilinear iteration, as printed.",
    options={"max_solves": 40, "tolerance": 1e-5, "plain_start": False},
)
