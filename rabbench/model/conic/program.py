"""A semidefinite program over real scalars and Hermitian matrices, and a solver's answer to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from typing import Any

import numpy as np

from rabbench.base.linalg import Complex

# By name, a float for each scalar and a Hermitian array for each matrix.
Values = Mapping[str, Any]


class Sign(IntEnum):
    """Which values a scalar variable x may take. Each member is a number with sign·x ≥ 0.

    Attributes
    ----------
    NONPOSITIVE, FREE, NONNEGATIVE
        x ≤ 0, any x, and x ≥ 0.
    """

    NONPOSITIVE = -1
    FREE = 0
    NONNEGATIVE = 1


@dataclass(frozen=True, eq=False)
class Affine:
    """The real function constant + Σ cᵢ·xᵢ + Σ tr(Cⱼ·Xⱼ) of a program's variables.

    Attributes
    ----------
    scalars : mapping of str to float, default empty
        The coefficient cᵢ of each scalar variable, by the variable's name.
    matrices : mapping of str to ndarray, default empty
        The Hermitian coefficient Cⱼ of each matrix variable.
    constant : float, default 0
        The constant term.
    """

    scalars: Mapping[str, float] = field(default_factory=dict)
    matrices: Mapping[str, Complex] = field(default_factory=dict)
    constant: float = 0.0

    def terms(self, point: Values) -> list[float]:
        """The summands at a point, which maps each variable's name to its value."""
        return [
            self.constant,
            *(factor * float(point[name]) for name, factor in self.scalars.items()),
            *(float(np.vdot(factor, point[name]).real) for name, factor in self.matrices.items()),
        ]

    def at(self, point: Values) -> float:
        """The value at a point."""
        return sum(self.terms(point))


@dataclass(frozen=True, eq=False)
class MatrixInequality:
    """The constraint that constant + Σ xᵢ·Fᵢ + Σ cⱼ·Xⱼ is positive semidefinite.

    Attributes
    ----------
    constant : ndarray, shape (n, n)
        A Hermitian matrix, which also fixes the constraint's order n.
    scalars : mapping of str to ndarray, default empty
        The Hermitian n × n coefficient Fᵢ of each scalar variable, by the variable's name.
    matrices : mapping of str to float, default empty
        The real coefficient cⱼ of each matrix variable. A smaller Xⱼ fills the top left corner.
    """

    constant: Complex
    scalars: Mapping[str, Complex] = field(default_factory=dict)
    matrices: Mapping[str, float] = field(default_factory=dict)

    def terms(self, point: Values) -> list[Complex]:
        """The summands at a point, which maps each variable's name to its value."""
        terms = [self.constant, *(point[name] * factor for name, factor in self.scalars.items())]
        for name, factor in self.matrices.items():
            terms.append(np.pad(factor * point[name], (0, len(self.constant) - len(point[name]))))
        return terms


@dataclass(frozen=True, eq=False)
class ConicProgram:
    """A semidefinite program, as plain data. Constraints have names, and no two share one.

    Attributes
    ----------
    scalars : mapping of str to Sign
        The real variables, each with its sign.
    matrices : mapping of str to int
        The positive semidefinite Hermitian variables, each with its order.
    objective : Affine
        What is minimised.
    equalities, inequalities : mapping of str to Affine, default empty
        Functions that must be 0, and functions that must be at least 0.
    lmis : mapping of str to MatrixInequality, default empty
        The linear matrix inequalities.
    """

    scalars: Mapping[str, Sign]
    matrices: Mapping[str, int]
    objective: Affine
    equalities: Mapping[str, Affine] = field(default_factory=dict)
    inequalities: Mapping[str, Affine] = field(default_factory=dict)
    lmis: Mapping[str, MatrixInequality] = field(default_factory=dict)


class Claim(StrEnum):
    """What a solver says of its own answer. The judge records it and believes none of it.

    Attributes
    ----------
    SOLVED, INFEASIBLE, UNBOUNDED
        The solver is sure. If it is mistaken, the verdict is "wrong".
    INEXACT, INEXACT_INFEASIBLE
        It stopped early, or has doubts.
    FAILED
        It has no answer.
    """

    SOLVED = "solved"
    INEXACT = "inexact"
    INFEASIBLE = "infeasible"
    INEXACT_INFEASIBLE = "inexact-infeasible"
    UNBOUNDED = "unbounded"
    FAILED = "failed"

    @property
    def says_solved(self) -> bool:
        """Whether it offers a solution, if only a rough one."""
        return self in (Claim.SOLVED, Claim.INEXACT)

    @property
    def says_infeasible(self) -> bool:
        """Whether it says that there is no solution, if only probably."""
        return self in (Claim.INFEASIBLE, Claim.INEXACT_INFEASIBLE)


@dataclass(frozen=True, eq=False)
class ConicAnswer:
    """A backend's answer to a `ConicProgram`.

    Attributes
    ----------
    claim : Claim
        What the solver says of it.
    primal : mapping, default empty
        By name, a float for each scalar variable and a Hermitian array for each matrix.
    dual : mapping, default empty
        By name, each constraint's multiplier. The Lagrangian is objective − Σ λ·constraint −
        Σ tr(Λ·lmi), with λ ≥ 0 for an inequality and Λ positive semidefinite.
    message : str, default ""
        The solver's status in its own words. It is shown when the answer is not verified.
    build_seconds : float, default 0
        The seconds spent preparing the solver's data before it ran.
    solver_seconds : float, optional
        The seconds that the solver itself reports, with its set-up.
    iterations : int, optional
        The number of iterations that the solver reports.
    """

    claim: Claim
    primal: Values = field(default_factory=dict)
    dual: Values = field(default_factory=dict)
    message: str = ""
    build_seconds: float = 0.0
    solver_seconds: float | None = None
    iterations: int | None = None

    @property
    def has_point(self) -> bool:
        """Whether it offers a primal point with no NaN or infinity in it."""
        return self.claim.says_solved and all_finite(self.primal)


def all_finite(values: Values) -> bool:
    """Whether there are values, and all are finite. A masked entry is a missing one."""
    return bool(values) and all(
        value is not None and not np.ma.is_masked(value) and np.isfinite(value).all()
        for value in values.values()
    )
