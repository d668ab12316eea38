"""How far an answer is from meeting a program's optimality conditions, from its numbers alone.

Each violation is divided by the largest term of its own constraint, so no residual depends on the
units of the objective. Where all terms may vanish, the size of the whole point is the divisor.
"""

from collections.abc import Iterable, Sequence
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from rabbench.base.linalg import hermitian_part
from rabbench.model.conic.program import (
    Affine,
    ConicAnswer,
    ConicProgram,
    MatrixInequality,
    Sign,
    Values,
    all_finite,
)

# The residual of a point that is missing, misshapen or not finite.
HOPELESS = 1.0
# Coefficients that differ by more than this share cannot cancel to within the loosest pass mark.
_NEARLY_EQUAL = 0.01

_Constraint = Affine | MatrixInequality


class Residuals(NamedTuple):
    """Relative primal and dual infeasibility, and the relative duality gap."""

    primal: float
    dual: float
    gap: float


def residuals(program: ConicProgram, answer: ConicAnswer) -> Residuals:
    """The residuals of an answer. Each is HOPELESS where the values that it needs are unusable."""
    variables = {**dict.fromkeys(program.scalars, 0), **program.matrices}
    constraints = dict.fromkeys([*program.equalities, *program.inequalities], 0)
    constraints |= {name: len(lmi.constant) for name, lmi in program.lmis.items()}
    has_primal, has_dual = _fits(answer.primal, variables), _fits(answer.dual, constraints)
    gap = HOPELESS
    if has_primal and has_dual:
        primal, dual = program.objective.at(answer.primal), dual_value(program, answer.dual)
        gap = abs(primal - dual) / (max(abs(primal), abs(dual), _is_constant(program)) or 1.0)
    return Residuals(
        _primal_residual(program, answer.primal) if has_primal else HOPELESS,
        _dual_residual(program, answer.dual) if has_dual else HOPELESS,
        gap,
    )


def dual_value(program: ConicProgram, dual: Values) -> float:
    """The dual objective."""
    rows = {**program.equalities, **program.inequalities}
    return (
        program.objective.constant
        - sum(float(dual[name]) * row.constant for name, row in rows.items())
        - sum(_inner(dual[name], lmi.constant) for name, lmi in program.lmis.items())
    )


def _primal_residual(program: ConicProgram, point: Values) -> float:
    cones: list[_Constraint] = [*program.inequalities.values(), *program.lmis.values()]
    constraints = [*program.equalities.values(), *cones]
    point = _without_offsets(program, constraints, point, 0.0)
    # Violations are those of the point, and their divisors those of the point made smaller.
    small = _without_offsets(program, constraints, point, _NEARLY_EQUAL)
    # The optimum may be the origin: the constants still say how large a point has to be to matter.
    natural = [_size(each.constant) / (_coefficient_size(each) or 1.0) for each in constraints]
    size = max([*natural, *(_size(small[name]) for name in [*program.scalars, *program.matrices])])

    def divisor(constraint: _Constraint) -> float:
        has_constant = np.any(constraint.constant)
        floor = 0.0 if has_constant else size * min(1.0, _coefficient_size(constraint))
        return _largest(constraint.terms(small), floor)

    signed = [sign * point[name] for name, sign in program.scalars.items()]
    return max(
        [
            *(abs(row.at(point)) / divisor(row) for row in program.equalities.values()),
            *(_shortfall(sum(cone.terms(point))) / divisor(cone) for cone in cones),
            *(_negative([value], size) for value in signed),
            *(_negative([point[name]], size) for name in program.matrices),
        ]
    )


def _without_offsets(
    program: ConicProgram, constraints: Sequence[_Constraint], point: Values, difference: float
) -> Values:
    """The point less any amount by which a nonnegative and a nonpositive scalar cancel.

    They cancel if their coefficients in every constraint differ by at most the share `difference`,
    as those of the two norm multipliers do when L is near U. A solver can make both huge at almost
    no cost, which would hide every violation.
    """
    moved = dict(point)
    for up, down in permutations(program.scalars, 2):
        offset = min(moved[up], -moved[down])
        if program.scalars[up] > 0 > program.scalars[down] and offset > 0:
            pairs = ((it.scalars.get(up, 0.0), it.scalars.get(down, 0.0)) for it in constraints)
            if all(_size(one - other) <= difference * _size(one) for one, other in pairs):
                moved[up], moved[down] = moved[up] - offset, moved[down] + offset
    return moved


def _dual_residual(program: ConicProgram, dual: Values) -> float:
    """The Lagrangian's gradient in each variable must lie in the dual of that variable's cone."""
    rows = {**program.equalities, **program.inequalities}
    sizes = [_size(dual[name]) for name in [*rows, *program.lmis]]
    size = max([_coefficient_size(program.objective), _is_constant(program), *sizes])
    found = [_negative([dual[name]], size) for name in [*program.inequalities, *program.lmis]]
    for variable, sign in program.scalars.items():
        terms = [program.objective.scalars.get(variable, 0.0)]
        terms += [-dual[name] * row.scalars.get(variable, 0.0) for name, row in rows.items()]
        for name, lmi in program.lmis.items():
            terms += [-_inner(dual[name], lmi.scalars[variable])] if variable in lmi.scalars else []
        signed = [sign * term for term in terms]
        found.append(_nonzero(terms, size) if sign == Sign.FREE else _negative(signed, size))
    for variable, order in program.matrices.items():
        zero = np.zeros((order, order), complex)
        parts = [program.objective.matrices.get(variable, zero)]
        parts += [-dual[name] * row.matrices.get(variable, zero) for name, row in rows.items()]
        for name, lmi in program.lmis.items():
            if variable in lmi.matrices:
                parts.append(-lmi.matrices[variable] * dual[name][:order, :order])
        found.append(_negative(parts, size))
    return max(found)


def _is_constant(program: ConicProgram) -> bool:
    """With a constant objective the duals are 0, so their errors are measured against 1."""
    return not _coefficient_size(program.objective)


def _nonzero(terms: Sequence[float], floor: float) -> float:
    return float(abs(sum(terms)) / _largest(terms, floor))


def _negative(terms: Sequence[Any], floor: float) -> float:
    return _shortfall(sum(terms)) / _largest(terms, floor)


def _shortfall(total: Any) -> float:
    """How far a number is from nonnegative, or a matrix from Hermitian positive semidefinite."""
    if not np.ndim(total):
        return max(0.0, -float(total))
    symmetric = hermitian_part(np.asarray(total))
    return max(0.0, -float(np.linalg.eigvalsh(symmetric)[0]), _size(total - symmetric))


def _largest(terms: Sequence[Any], floor: float) -> float:
    return max(floor, *map(_size, terms)) or 1.0


def _fits(values: Values, orders: dict[str, int]) -> bool:
    """Whether each name has a finite value: a real number (order 0) or a matrix of its order."""
    return all_finite(values) and all(
        name in values
        and np.shape(values[name]) == ((order, order) if order else ())
        and (order > 0 or np.isrealobj(values[name]))
        for name, order in orders.items()
    )


def _coefficient_size(constraint: _Constraint) -> float:
    factors: Iterable[Any] = [*constraint.scalars.values(), *constraint.matrices.values()]
    return max(map(_size, factors), default=0.0)


def _size(value: Any) -> float:
    """The absolute value, or the Frobenius norm."""
    return float(np.linalg.norm(value))


def _inner(left: Any, right: Any) -> float:
    return float(np.vdot(left, right).real)
