"""Turns the measured residuals of an answer into bounds on what they can explain."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rabbench.model.conic.program import Affine, ConicAnswer, ConicProgram, MatrixInequality
from rabbench.model.conic.residuals import dual_value, residuals
from rabbench.properties.findings import ROUNDING


@dataclass(frozen=True)
class Allowance:
    """The most by which any `primal` or `dual` constraint is missed, in absolute terms.

    The duality gap is the sum of the complementarity products, and none of these can be more
    negative than a missed constraint times its multiplier. So `product` bounds each of them, and to
    first order the error of the value. `relative` is the largest of the three residuals.
    """

    primal: float
    dual: float
    product: float
    relative: float


# For points written down by hand, whose terms are below 100.
EXACT = Allowance(100 * ROUNDING, 100 * ROUNDING, 100 * ROUNDING, ROUNDING)


def allowance(program: ConicProgram, answer: ConicAnswer) -> Allowance:
    """The allowance of an answer with finite primal and dual values."""
    found = residuals(program, answer)
    rows: list[Affine | MatrixInequality] = [
        *program.equalities.values(),
        *program.inequalities.values(),
        *program.lmis.values(),
    ]
    largest = max(1.0, *(_size(factor) for row in rows for factor in _factors(row)))
    primal_size = _total(answer.primal.values()) + max(_size(r.constant) for r in rows) / largest
    dual_size = _total([*answer.dual.values(), *_factors(program.objective)])
    primal = (found.primal + ROUNDING) * largest * primal_size
    dual = (found.dual + ROUNDING) * largest * dual_size
    gap = abs(program.objective.at(answer.primal) - dual_value(program, answer.dual))
    cones = len(answer.primal) + 1
    product = gap + cones * (primal * dual_size + dual * primal_size)
    return Allowance(primal, dual, product, max(found) + ROUNDING)


def _factors(row: Affine | MatrixInequality) -> list[Any]:
    return [*row.scalars.values(), *row.matrices.values()]


def _size(value: Any) -> float:
    return float(np.linalg.norm(value))


def _total(values: Iterable[Any]) -> float:
    return sum(float(np.linalg.norm(np.atleast_2d(value), "nuc")) for value in values)
