"""The paper's LMI relaxation for all five sets, and its solution in the paper's terms.

    minimise tr(RW) subject to  Δ·x + L·y₂ + U·y₃ + y₄ = 1,  W ⪰ 0,  x, y₁, y₃ ≤ 0 ≤ y₂,

        [ W − xG − (y₁ + y₂ + y₃)I    y₁â        ]
        [ y₁âᴴ                        −y₄ − κ·y₁ ]  ⪰ 0,   and the cut  g₂·x + y₁ + y₂ + y₃ ≤ 0.

Without a sector there is no x. Without a ball there is no y₁, no y₄ and no last row and column, and
the paper then calls the norm's multipliers y₁ and y₂.
"""

from functools import partial
from typing import Any

import numpy as np

from rabbench.base.linalg import Complex, hermitian_part, top_eigenvector
from rabbench.model.conic.program import (
    Affine,
    ConicAnswer,
    ConicProgram,
    MatrixInequality,
    Sign,
    Values,
)
from rabbench.model.contracts.formulation import Formulation, Outcome, Solver, Target
from rabbench.model.problems.problem import Problem
from rabbench.model.problems.uncertainty import UncertaintySet
from rabbench.spectral.boundary import cut_slope

# Solvers leave a λ₂/λ₁ of up to this in a solution whose true rank is one.
_NOISE_RATIO = 1e-3


def relaxation_program(problem: Problem, *, tightened: bool) -> ConicProgram:
    """The paper's relaxation of a problem, as a program to solve or to add to.

    The relaxation puts a positive semidefinite matrix W in the place of ``wwᴴ``, and minimises
    tr(RW) under a linear matrix inequality (LMI).

    Parameters
    ----------
    problem : Problem
        On any of the five sets.
    tightened : bool
        Whether to add the paper's extra constraint, which every W of rank one meets.

    Returns
    -------
    ConicProgram
        Its matrix variable is called "W".
    """
    uncertainty, size = problem.uncertainty, problem.sensors
    ball, sector = uncertainty.ball, uncertainty.sector
    order = size + (ball is not None)

    def block(corner: Complex, column: Complex | float = 0.0, last: float = 0.0) -> Complex:
        matrix = np.zeros((order, order), complex)
        matrix[:size, :size] = corner
        if ball:
            matrix[:size, size], matrix[size, :size], matrix[size, size] = (
                column,
                np.conj(column),
                last,
            )
        return matrix

    identity = np.eye(size, dtype=complex)
    signs = {"norm_min": Sign.NONNEGATIVE, "norm_max": Sign.NONPOSITIVE}
    gain = {"norm_min": uncertainty.norm_min, "norm_max": uncertainty.norm_max}
    blocks = dict.fromkeys(signs, block(-identity))
    cut = dict.fromkeys(signs, -1.0)
    if ball:
        signs |= {"ball": Sign.NONPOSITIVE, "offset": Sign.FREE}
        gain["offset"], cut["ball"] = 1.0, -1.0
        blocks["ball"] = block(-identity, ball.centre, -ball.kappa)
        blocks["offset"] = block(0 * identity, last=-1.0)
    if sector:
        signs["sector"], gain["sector"] = Sign.NONPOSITIVE, sector.limit
        blocks["sector"] = block(-sector.form)
        cut["sector"] = -cut_slope(uncertainty)
    return ConicProgram(
        scalars=signs,
        matrices={"W": size},
        objective=Affine(matrices={"W": problem.loaded_covariance}),
        equalities={"gain": Affine(gain, constant=-1.0)},
        inequalities={"cut": Affine(cut)} if tightened else {},
        lmis={"robust": MatrixInequality(block(0 * identity), blocks, {"W": 1.0})},
    )


def relax(problem: Problem, solver: Solver, *, tightened: bool) -> Outcome:
    """Solve the paper's relaxation, and take the weights from its matrix W.

    Parameters
    ----------
    problem, solver
        As a formulation's ``run`` gets them.
    tightened : bool
        As for `relaxation_program`.

    Returns
    -------
    Outcome
        With every field that the judge uses. If the backend gave no solution, it has only the
        claim, the target and the message.
    """
    target = Target.TIGHTENED_LMI if tightened else Target.LMI
    program = relaxation_program(problem, tightened=tightened)
    answer = solver.solve(program, for_target=True)
    if not answer.has_point:
        return Outcome(answer.claim, target=target, message=answer.message)
    matrix, value = hermitian_part(answer.primal["W"]), program.objective.at(answer.primal)
    return Outcome(
        answer.claim,
        weights=principal_weights(problem, matrix),
        target=target,
        value=value,
        bound=value,
        matrix=matrix,
        primal=_paper_primal(problem.uncertainty, answer),
        dual=_paper_dual(problem.uncertainty, answer.dual) if answer.dual else {},
        message=answer.message,
    )


def principal_weights(problem: Problem, matrix: Complex) -> Complex:
    """The top eigenvector of W, or that of WR where W has rank one but for a solver's noise.

    The two agree at rank one. The noise lies where R is weak, so the second is up to three digits
    more exact.
    """
    values, vectors = np.linalg.eigh(matrix)
    if abs(values[-2]) >= _NOISE_RATIO * values[-1]:
        return vectors[:, -1]
    factor = np.linalg.cholesky(problem.loaded_covariance)
    return matrix @ factor @ top_eigenvector(factor.conj().T @ matrix @ factor)


def _paper_primal(uncertainty: UncertaintySet, answer: ConicAnswer) -> Values:
    order = (
        ["ball", "norm_min", "norm_max", "offset"] if uncertainty.ball else ["norm_min", "norm_max"]
    )
    symbols = {"W": "W", "sector": "x"} | {name: f"y{i}" for i, name in enumerate(order, start=1)}
    return {symbols[name]: value for name, value in answer.primal.items()}


def _paper_dual(uncertainty: UncertaintySet, dual: Values) -> Values:
    """(Z, z₁, z₀, x) on A1 and (Z, z₁, z₂) on A2 and A3. A4 and A5 have (Z, z₁, z₀, z₂)."""
    size, robust = uncertainty.sensors, dual["robust"]
    named: dict[str, Any] = {"Z": robust[:size, :size]}
    named |= (
        {"z1": robust[:size, size], "z0": dual["gain"]}
        if uncertainty.ball
        else {"z1": dual["gain"]}
    )
    if "cut" in dual:
        named |= {"z2": dual["cut"]} if uncertainty.sector else {"x": -dual["cut"]}
    return named


LMI = Formulation(
    "lmi", partial(relax, tightened=False), "The conventional LMI relaxation of the QMI."
)
TIGHTENED_LMI = Formulation(
    "tightened-lmi", partial(relax, tightened=True), "The LMI relaxation with the paper's cut."
)
