"""The standard form: a conic program as the vectors and the matrix that solvers take."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from rabbench.base.linalg import Real
from rabbench.model.conic.cones import ConeKind, Layout, layout_matrix, solver_order
from rabbench.model.conic.presolve import Rows, without_equalities, without_gaps
from rabbench.model.conic.program import Claim, ConicAnswer, ConicProgram, Values
from rabbench.model.conic.vectors import Coordinates

# A dual with no solution shows that the program is unbounded, and an unbounded dual the reverse.
_OF_DUAL = {
    Claim.INFEASIBLE: Claim.UNBOUNDED,
    Claim.UNBOUNDED: Claim.INFEASIBLE,
    Claim.INEXACT_INFEASIBLE: Claim.FAILED,
}
_UNSURE = {
    Claim.SOLVED: Claim.INEXACT,
    Claim.INFEASIBLE: Claim.INEXACT_INFEASIBLE,
    Claim.UNBOUNDED: Claim.FAILED,
}


@dataclass(frozen=True, eq=False)
class StandardForm:
    """Minimise c·x over real vectors x, subject to b − Ax lying in a cone.

    `standard_form` makes one. The rows of b − Ax are, in this order: `zero` rows that must be 0,
    `nonnegative` rows that must be at least 0, the `real_blocks`, and the `complex_blocks`. Each
    block must be positive semidefinite. The multipliers y have an entry for each row, and at the
    optimum c + Aᵀy = 0. SCS, Clarabel, CVXOPT and QICS all use these signs.

    Attributes
    ----------
    c : float array of shape (n,)
        The cost of each variable.
    A : scipy.sparse.csc_matrix of shape (m, n)
        The constraints' matrix.
    b : float array of shape (m,)
        The constraints' constants.
    zero : int
        The number of equalities.
    nonnegative : int
        The number of linear inequalities.
    real_blocks : tuple of int
        The order (number of matrix rows) of each real symmetric block, embeddings included.
    complex_blocks : tuple of int
        The order of each complex Hermitian block. Only the two complex layouts have any.
    layout : Layout
        How each block is written as rows.
    dualised : bool
        Whether this is the dual of the program that it was made from.
    constant : float
        What substituting the equalities took out of the objective c·x.
    scale : float
        By how much the scaling has multiplied the program's objective.
    """

    c: Real
    A: sparse.csc_matrix
    b: Real
    zero: int
    nonnegative: int
    real_blocks: tuple[int, ...]
    complex_blocks: tuple[int, ...]
    layout: Layout
    dualised: bool
    constant: float
    _restore: Callable[[Real, Real], tuple[Values, Values]] = field(repr=False)
    # The clock before and after the form was built.
    _built: tuple[float, float] = field(repr=False)
    scale: float = 1.0

    def answer(
        self,
        claim: Claim,
        x: Any = None,
        y: Any = None,
        *,
        is_sure: bool = True,
        message: str = "",
        iterations: int | None = None,
        started: float | None = None,
    ) -> ConicAnswer:
        """Turn the solver's result on this form into the answer to the original program.

        Call it as soon as the solver returns, since it also stops the solver's clock.

        Parameters
        ----------
        claim : Claim
            What the solver says of this form. If the form is dualised, "infeasible" and "unbounded"
            change places in the answer.
        x : array_like with n entries, optional
            The solver's solution. It is read only if the claim offers one.
        y : array_like with m entries, optional
            The solver's multipliers, with each block in the form's layout. Without them the answer
            has no duals, or, if the form is dualised, no solution.
        is_sure : bool, default True
            False if the solver says only "nearly" or "probably".
        message : str, default ""
            The solver's status in its own words.
        iterations : int, optional
            The solver's count of its iterations.
        started : float, optional
            `time.perf_counter()` just before the solver was called. All time before that counts as
            building, and all after it as the solver's. By default it is when the form was ready.

        Returns
        -------
        ConicAnswer
            The variables and multipliers by name, in the program's own scale and convention.

        Raises
        ------
        ValueError
            If x or y has the wrong number of entries.
        """
        started = self._built[1] if started is None else started
        solver_seconds = time.perf_counter() - started
        claim = program_claim(claim, dualised=self.dualised, is_sure=is_sure)
        primal: Values = {}
        dual: Values = {}
        if claim.says_solved:
            primal, dual = self._restore(_vector("x", x, self.c), _vector("y", y, self.b))
            has_primal, has_dual = (y, x) if self.dualised else (x, y)
            primal, dual = (
                ({} if has_primal is None else primal),
                ({} if has_dual is None else dual),
            )
        build_seconds = started - self._built[0]
        return ConicAnswer(claim, primal, dual, message, build_seconds, solver_seconds, iterations)


def standard_form(
    program: ConicProgram,
    layout: Layout = Layout.SQUARE,
    *,
    dualised: bool = False,
    equalities: bool = True,
    cost_scale: float = 1.0,
    constant_scale: float = 1.0,
) -> StandardForm:
    """State a program as: minimise c·x subject to b − Ax lying in a cone.

    Pass the result's data to a solver, and the solver's result to `StandardForm.answer`, which
    undoes everything that is chosen here.

    Parameters
    ----------
    program : ConicProgram
        The program. It is left unchanged.
    layout : Layout, default Layout.SQUARE
        How the solver wants a semidefinite block written.
    dualised : bool, default False
        Whether to state the program's dual instead. Some solvers are faster on it.
    equalities : bool, default True
        False for a solver that takes no equalities: they are then substituted away.
    cost_scale : float, default 1
        A positive factor on the program's objective, and so on its multipliers.
    constant_scale : float, default 1
        A positive factor on the constants of the program's constraints, and so on its solution.

    Returns
    -------
    StandardForm
        The data, and the way back.
    """
    begun, layout, coordinates = time.perf_counter(), Layout(layout), Coordinates(program)
    stated = coordinates.vector_program().scaled(cost_scale, constant_scale)
    stated = stated.dual if dualised else stated
    cones = stated.constraints + stated.variables
    to_rows, (matrix, offset) = layout_matrix(cones, layout), stated.stacked()
    kinds = [cone.kind for cone in cones]
    counts = kinds.count(ConeKind.ZERO), kinds.count(ConeKind.NONNEGATIVE)
    rows = Rows(stated.cost, -(to_rows @ matrix), to_rows @ offset, *counts)
    undoings = []
    for rewrite in (without_gaps,) if equalities else (without_equalities, without_gaps):
        rows, undo = rewrite(rows)
        undoings.append(undo)
    rows.A.sort_indices()

    def restore(x: Real, y: Real) -> tuple[Values, Values]:
        for undo in reversed(undoings):
            x, y = undo(x, y)
        y = (to_rows.T @ y)[: len(stated.offset)]
        x, y = (y, x) if dualised else (x, y)
        return coordinates.primal(x / constant_scale), coordinates.dual(y / cost_scale)

    real, hermitian = (
        tuple(solver_order(cone, layout) for cone in cones if cone.kind == kind)
        for kind in (ConeKind.SYMMETRIC, ConeKind.HERMITIAN)
    )
    blocks = (real, hermitian) if layout.is_complex else (real + hermitian, ())
    data = rows.c, rows.A, rows.b, rows.zero, rows.nonnegative
    built, scale = (begun, time.perf_counter()), cost_scale * constant_scale
    return StandardForm(*data, *blocks, layout, dualised, rows.constant, restore, built, scale)


def program_claim(claim: Claim, *, dualised: bool, is_sure: bool) -> Claim:
    """What a solver's claim about a standard form says of the program that it was made from."""
    claim = _OF_DUAL.get(claim, claim) if dualised else claim
    return claim if is_sure else _UNSURE.get(claim, claim)


def _vector(name: str, given: Any, like: Real) -> Real:
    vector = np.zeros(len(like)) if given is None else np.asarray(given, float).ravel()
    if len(vector) != len(like):
        raise ValueError(f"{name} has {len(vector)} entries, but this form needs {len(like)}")
    return vector
