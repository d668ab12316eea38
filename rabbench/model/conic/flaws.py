"""The flaws in a conic program that a modelling layer would hide, or report obscurely."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from rabbench.model.conic.program import Affine, ConicProgram, MatrixInequality

# picos refuses more asymmetry than this, and cvxpy silently drops any amount.
_ASYMMETRY = 1e-10


def flaws(program: ConicProgram) -> Iterator[str]:
    """Each way in which the program breaks the rules of `ConicProgram`."""
    names = Counter([*program.equalities, *program.inequalities, *program.lmis])
    names += Counter(f"variable {name}" for name in [*program.scalars, *program.matrices])
    yield from (f"the name {name} is used twice" for name, count in names.items() if count > 1)
    rows = [("the objective", program.objective), *program.equalities.items()]
    for name, row in [*rows, *program.inequalities.items()]:
        yield from (f"{name}: {flaw}" for flaw in _row_flaws(row, program))
    for name, lmi in program.lmis.items():
        yield from (f"{name}: {flaw}" for flaw in _lmi_flaws(lmi, program))


def flaw_of(program: object) -> str | None:
    """The first flaw of a conic program, in a sentence's words. Any other program has none."""
    try:
        flaw = next(flaws(program), None) if isinstance(program, ConicProgram) else None
    except (AttributeError, TypeError, ValueError) as error:
        flaw = f"a part has the wrong type: {error}"
    return flaw and f"its program is malformed ({flaw})"


def _row_flaws(row: Affine, program: ConicProgram) -> Iterator[str]:
    yield from _undeclared(row, program)
    yield from _not_real([row.constant, *row.scalars.values()])
    for name, factor in row.matrices.items():
        yield from _not_hermitian(factor, program.matrices.get(name, len(factor)))


def _lmi_flaws(lmi: MatrixInequality, program: ConicProgram) -> Iterator[str]:
    yield from _undeclared(lmi, program)
    yield from _not_real(list(lmi.matrices.values()))
    order = len(lmi.constant)
    for factor in (lmi.constant, *lmi.scalars.values()):
        yield from _not_hermitian(factor, order)
    yield from (
        f"{name} does not fit" for name in lmi.matrices if program.matrices.get(name, 0) > order
    )


def _undeclared(row: Affine | MatrixInequality, program: ConicProgram) -> Iterator[str]:
    unknown = (row.scalars.keys() - program.scalars) | (row.matrices.keys() - program.matrices)
    return (f"{name} is not declared" for name in sorted(unknown))


def _not_real(numbers: list[Any]) -> Iterator[str]:
    if not (np.isrealobj(numbers) and np.isfinite(numbers).all()):
        yield "a coefficient is not a finite real number"


def _not_hermitian(matrix: Any, order: int) -> Iterator[str]:
    if np.shape(matrix) != (order, order):
        yield f"a matrix has the shape {np.shape(matrix)}, not {(order, order)}"
    elif not abs(matrix - matrix.conj().T).max() <= _ASYMMETRY * abs(matrix).max():
        yield "a matrix is not Hermitian"
