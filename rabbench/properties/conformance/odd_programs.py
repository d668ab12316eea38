"""Tiny valid programs, of shapes and types that no built-in formulation states."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from rabbench.model.conic.program import Affine, Claim, ConicProgram, MatrixInequality, Sign


def odd_programs() -> Iterator[tuple[str, ConicProgram, float]]:
    """What is odd about each, the program, and its optimal value."""
    # Its eigenvalues are 1 and 3.
    matrix = np.array([[2, 1j], [-1j, 2]])
    plain, cost, one = _top_eigenvalue(matrix), Affine({"t": 1.0}), np.ones((1, 1), complex)
    yield "single-precision data", _top_eigenvalue(matrix.astype(np.complex64)), 3.0
    yield "real data", _top_eigenvalue(np.array([[2.0, 1.0], [1.0, 2.0]])), 3.0
    yield "whole numbers", _top_eigenvalue(np.array([[2, 1], [1, 2]])), 3.0
    yield "a 1 × 1 LMI", _top_eigenvalue(3 * one), 3.0

    cap = {"cap": Affine({"t": -1.0}, constant=5.0)}
    yield "a constant objective", replace(plain, objective=Affine(constant=2), inequalities=cap), 2
    yield "a row t ≥ 0", replace(plain, inequalities={"sign": cost}), 3.0
    signed = replace(plain, scalars={"t": Sign.NONNEGATIVE})
    yield "a row that repeats a sign", replace(signed, inequalities={"sign": cost}), 3.0
    yield (
        "a variable that appears nowhere",
        replace(plain, scalars={**plain.scalars, "u": Sign.NONNEGATIVE}),
        3.0,
    )
    floor = {"floor": Affine({"t": 1.0}, constant=-3.0)}
    yield "no matrix at all", replace(plain, inequalities=floor, lmis={}), 3.0

    above = {"above": MatrixInequality(-3 * one, matrices={"X": 1.0})}
    yield "a 1 × 1 variable", ConicProgram({}, {"X": 1}, Affine(matrices={"X": one}), lmis=above), 3
    trace = {"trace": Affine(matrices={"X": np.eye(2, dtype=complex)}, constant=-1.0)}
    yield (
        "no scalar and no LMI",
        ConicProgram({}, {"X": 2}, Affine(matrices={"X": matrix}), trace),
        1,
    )


def programs_without_optimum() -> Iterator[tuple[Claim, ConicProgram]]:
    """An infeasible program and an unbounded one, each with the claim that is true of it."""
    cost, identity = np.array([[2, 1j], [-1j, 2]]), np.eye(2, dtype=complex)
    # X ⪰ 0 cannot have tr X ≤ −1. With tr X ≥ 1 instead, −tr(CX) has no least value.
    for claim, sign in ((Claim.INFEASIBLE, -1), (Claim.UNBOUNDED, 1)):
        trace = {"trace": Affine(matrices={"X": sign * identity}, constant=-1.0)}
        yield claim, ConicProgram({}, {"X": 2}, Affine(matrices={"X": -sign * cost}), {}, trace)


def _top_eigenvalue(matrix: Any) -> ConicProgram:
    """Minimise t subject to tI − matrix ⪰ 0, with all data in the matrix's own type."""
    lmi = MatrixInequality(-matrix, {"t": np.eye(len(matrix), dtype=matrix.dtype)})
    cost = Affine({"t": matrix.real.dtype.type(1)})
    return ConicProgram({"t": Sign.FREE}, {}, cost, lmis={"top": lmi})
