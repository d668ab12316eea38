"""A conic program in real coordinates, and its dual."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from rabbench.base.linalg import Real
from rabbench.model.conic.cones import (
    Cone,
    ConeKind,
    Indices,
    coordinates_of,
    entries_of,
    matrix_at,
    starts_of,
)
from rabbench.model.conic.program import Affine, ConicProgram, MatrixInequality, Values

# The rows, columns and values of some entries of a sparse matrix.
Triplets = tuple[Indices, Indices, Real]


@dataclass(frozen=True, eq=False)
class VectorProgram:
    """Minimise cost·x, with x in the `variables` cones and offset + Fx in the `constraints` cones.

    `entries` are the nonzeros of the matrix F.
    """

    cost: Real
    entries: Triplets
    offset: Real
    variables: tuple[Cone, ...]
    constraints: tuple[Cone, ...]

    @property
    def dual(self) -> "VectorProgram":
        """Minimise offset·y, with y and cost − Fᵀy in the dual cones. Its own multipliers are x."""
        rows, columns, values = self.entries
        return VectorProgram(
            self.offset,
            (columns, rows, -values),
            self.cost,
            tuple(cone.dual for cone in self.constraints),
            tuple(cone.dual for cone in self.variables),
        )

    def scaled(self, cost: float, offset: float) -> "VectorProgram":
        """The program whose multipliers are `cost` times, and whose x `offset` times, as large."""
        return replace(self, cost=cost * self.cost, offset=offset * self.offset)

    def stacked(self) -> tuple[sparse.csc_matrix, Real]:
        """[F; I] and [offset; 0], which state the variables' own cones as further constraints."""
        (rows, columns, values), count = self.entries, len(self.cost)
        each = np.arange(count)
        places = np.concatenate([rows, len(self.offset) + each]), np.concatenate([columns, each])
        data = np.concatenate([values, np.ones(count)]), places
        matrix = sparse.csc_matrix(data, shape=(len(self.offset) + count, count))
        return matrix, np.concatenate([self.offset, np.zeros(count)])


class Coordinates:
    """Numbers the variables and constraints of a program, and reads vectors back by name.

    A nonpositive scalar is stored as its negative, so that every sign is the nonnegative cone.
    """

    def __init__(self, program: ConicProgram) -> None:
        self.program = program
        self.variables = {
            name: Cone(ConeKind.NONNEGATIVE if sign else ConeKind.FREE)
            for name, sign in program.scalars.items()
        } | {name: Cone.semidefinite(int(order)) for name, order in program.matrices.items()}
        self.constraints = (
            dict.fromkeys(program.equalities, Cone(ConeKind.ZERO))
            | dict.fromkeys(program.inequalities, Cone(ConeKind.NONNEGATIVE))
            | {name: _cone_of(lmi) for name, lmi in program.lmis.items()}
        )
        *starts, self._count = starts_of(list(self.variables.values()))
        self._starts = dict(zip(self.variables, starts, strict=True))
        self._signs = {name: float(sign or 1) for name, sign in program.scalars.items()}

    def vector_program(self) -> VectorProgram:
        """The program, less its objective's constant."""
        program = self.program
        linear = [*program.equalities.values(), *program.inequalities.values()]
        factors = np.array([self._factors(row) for row in linear]).reshape(len(linear), self._count)
        rows, columns = factors.nonzero()
        found = [(rows, columns, factors[rows, columns])]
        offsets = [np.array([row.constant for row in linear], float)]
        for name, lmi in program.lmis.items():
            cone, top = self.constraints[name], sum(map(len, offsets))
            found += [(top + i, j, values) for i, j, values in self._entries(lmi, cone)]
            offsets.append(coordinates_of(lmi.constant, cone))
        rows, columns, values = map(np.concatenate, zip(*found, strict=True))
        return VectorProgram(
            self._factors(program.objective),
            (rows, columns, values),
            np.concatenate(offsets),
            tuple(self.variables.values()),
            tuple(self.constraints.values()),
        )

    def primal(self, vector: Real) -> Values:
        """The value of each variable."""
        values = _named(vector, self.variables, self.program.matrices)
        return values | {name: sign * values[name] for name, sign in self._signs.items()}

    def dual(self, vector: Real) -> Values:
        """The multiplier of each constraint."""
        return _named(vector, self.constraints, self.program.lmis)

    def _factors(self, row: Affine) -> Real:
        factors = np.zeros(self._count)
        for name, number in row.scalars.items():
            factors[self._starts[name]] = self._signs[name] * float(number)
        for name, matrix in row.matrices.items():
            start, cone = self._starts[name], self.variables[name]
            factors[start : start + cone.dimension] = coordinates_of(matrix, cone)
        return factors

    def _entries(self, lmi: MatrixInequality, cone: Cone) -> Iterator[Triplets]:
        for name, matrix in lmi.scalars.items():
            column = self._signs[name] * coordinates_of(matrix, cone)
            rows = np.flatnonzero(column)
            yield rows, np.full(len(rows), self._starts[name]), column[rows]
        for name, number in lmi.matrices.items():
            # The coordinates of a top left corner come in the order of the smaller matrix's own.
            rows = np.flatnonzero(entries_of(cone).rows < self.variables[name].order)
            yield rows, self._starts[name] + np.arange(len(rows)), np.full(len(rows), float(number))


def _cone_of(lmi: MatrixInequality) -> Cone:
    data = [lmi.constant, *lmi.scalars.values()]
    is_real = not lmi.matrices and not any(np.imag(matrix).any() for matrix in data)
    return Cone.semidefinite(len(lmi.constant), is_real=is_real)


def _named(vector: Real, cones: Mapping[str, Cone], matrices: Mapping[str, Any]) -> dict[str, Any]:
    starts = starts_of(list(cones.values()))
    return {
        name: matrix_at(vector[start : start + cone.dimension], cone)
        if name in matrices
        else float(vector[start])
        for (name, cone), start in zip(cones.items(), starts, strict=False)
    }
