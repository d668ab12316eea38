"""A semidefinite program over real scalars and Hermitian matrices, and a solver's answer to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from typing import Any

from rabbench.linalg import Complex

# By name, a float for each scalar and a Hermitian array for each matrix.
Values = Mapping[str, Any]


class Sign(IntEnum):
    """The half-line of a scalar variable x: sign·x ≥ 0."""

    NONPOSITIVE = -1
    FREE = 0
    NONNEGATIVE = 1


@dataclass(frozen=True, eq=False)
class Affine:
    """constant + Σ cᵢ·xᵢ over the scalars + Σ tr(Cⱼ·Xⱼ) over the matrices, each Cⱼ Hermitian."""

    scalars: Mapping[str, float] = field(default_factory=dict)
    matrices: Mapping[str, Complex] = field(default_factory=dict)
    constant: float = 0.0


@dataclass(frozen=True, eq=False)
class MatrixInequality:
    """constant + Σ xᵢ·Fᵢ + Σ cⱼ·Xⱼ ⪰ 0. A smaller Xⱼ fills the top left corner."""

    constant: Complex
    scalars: Mapping[str, Complex] = field(default_factory=dict)
    matrices: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class ConicProgram:
    """Minimise `objective` subject to equalities = 0, inequalities ≥ 0 and lmis ⪰ 0.

    `scalars` gives each real variable its sign, and `matrices` each positive semidefinite Hermitian
    variable its size. Constraints have names, distinct across the three groups.
    """

    scalars: Mapping[str, Sign]
    matrices: Mapping[str, int]
    objective: Affine
    equalities: Mapping[str, Affine] = field(default_factory=dict)
    inequalities: Mapping[str, Affine] = field(default_factory=dict)
    lmis: Mapping[str, MatrixInequality] = field(default_factory=dict)


class Claim(StrEnum):
    """What a solver says of its own answer. The judge records it and believes none of it."""

    SOLVED = "solved"
    INEXACT = "inexact"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    FAILED = "failed"


@dataclass(frozen=True, eq=False)
class ConicAnswer:
    """`primal` has a value for each variable and `dual` one for each constraint, or none at all.

    The dual convention: the Lagrangian is objective − Σ λ·constraint − Σ tr(Λ·lmi), with λ ≥ 0 for
    an inequality and Λ ⪰ 0. `build_seconds` is the time that the modelling layer took before the
    solver ran, and `solver_seconds` and `iterations` are the solver's own count, if it gives one.
    """

    claim: Claim
    primal: Values = field(default_factory=dict)
    dual: Values = field(default_factory=dict)
    message: str = ""
    build_seconds: float = 0.0
    solver_seconds: float | None = None
    iterations: int | None = None
