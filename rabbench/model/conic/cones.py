"""Cones of vectors, and the ways in which solvers write a matrix as a vector.

A Hermitian n × n matrix has n² real coordinates: walk its lower triangle by columns, and take one
number for a diagonal entry and two, √2·Re and √2·Im, for each entry below it. A real symmetric
matrix leaves out the imaginary parts. The dot product of two such vectors is tr(AB).
"""

import math
from collections.abc import Iterator, Sequence
from enum import IntEnum, StrEnum
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from rabbench.base.linalg import Complex, Real

Indices = NDArray[np.intp]
_ROOT_TWO = math.sqrt(2)


class ConeKind(IntEnum):
    """The kinds of cone, in the order in which solvers want their rows."""

    FREE = 0
    ZERO = 1
    NONNEGATIVE = 2
    SYMMETRIC = 3
    HERMITIAN = 4


class Cone(NamedTuple):
    """The set of one number, or of the positive semidefinite matrices with `order` rows."""

    kind: ConeKind
    order: int = 1

    @classmethod
    def semidefinite(cls, order: int, *, is_real: bool = False) -> "Cone":
        """The simplest cone that holds such matrices. A 1 × 1 matrix is just a number."""
        if order == 1:
            return cls(ConeKind.NONNEGATIVE)
        return cls(ConeKind.SYMMETRIC if is_real else ConeKind.HERMITIAN, order)

    @property
    def dimension(self) -> int:
        """The number of its coordinates."""
        if self.kind == ConeKind.HERMITIAN:
            return self.order**2
        return self.order * (self.order + 1) // 2

    @property
    def dual(self) -> "Cone":
        """The dual cone. All but the free and the zero cone are their own."""
        swapped = {ConeKind.FREE: ConeKind.ZERO, ConeKind.ZERO: ConeKind.FREE}
        return Cone(swapped.get(self.kind, self.kind), self.order)


class Layout(StrEnum):
    """How a solver wants a positive semidefinite block written as a vector.

    A solver with no complex numbers gets a Hermitian matrix A + iB as its real embedding
    [[A, −B], [B, A]], which has twice as many rows. A block with real data is never embedded.

    Attributes
    ----------
    SQUARE
        Every entry of the embedding, unscaled. CVXOPT, SeDuMi and SDPA read this.
    TRIANGLE
        The upper triangle of the embedding by columns, with the entries off the diagonal times √2.
        Clarabel reads this.
    COMPLEX_SQUARE
        Every entry by rows, unscaled, with the real and imaginary parts of a complex block
        alternating. QICS reads this.
    COMPLEX_TRIANGLE
        The lower triangle by columns, with the entries off the diagonal times √2. In a complex
        block each of those is a real and then an imaginary part. SCS reads this.
    """

    SQUARE = "square"
    TRIANGLE = "triangle"
    COMPLEX_SQUARE = "complex-square"
    COMPLEX_TRIANGLE = "complex-triangle"

    @property
    def is_complex(self) -> bool:
        """Whether Hermitian blocks stay complex, instead of being embedded."""
        return self in (Layout.COMPLEX_SQUARE, Layout.COMPLEX_TRIANGLE)


class Entries(NamedTuple):
    """For each coordinate: its entry in the lower triangle, which part of it, and its factor."""

    rows: Indices
    columns: Indices
    is_imaginary: NDArray[np.bool_]
    factors: Real


@lru_cache(maxsize=16)
def entries_of(cone: Cone) -> Entries:
    """Where each coordinate of the cone stands in its matrix."""
    columns, rows = np.triu_indices(cone.order)
    parts = 1 + (rows != columns) * (cone.kind == ConeKind.HERMITIAN)
    is_imaginary = np.zeros(cone.dimension, bool)
    is_imaginary[np.cumsum(parts)[parts == 2] - 1] = True
    rows, columns = np.repeat(rows, parts), np.repeat(columns, parts)
    return Entries(rows, columns, is_imaginary, np.where(rows == columns, 1.0, _ROOT_TWO))


def coordinates_of(matrix: Any, cone: Cone) -> Real:
    """The coordinates of a matrix's Hermitian part, in double precision."""
    rows, columns, is_imaginary, factors = entries_of(cone)
    matrix = np.asarray(matrix, complex)
    values = matrix[rows, columns] / 2 + matrix[columns, rows].conj() / 2
    return factors * np.where(is_imaginary, values.imag, values.real)


def matrix_at(coordinates: Real, cone: Cone) -> Complex:
    """The Hermitian matrix with these coordinates."""
    rows, columns, is_imaginary, factors = entries_of(cone)
    parts = np.zeros((2, cone.order, cone.order))
    parts[is_imaginary.astype(int), rows, columns] = coordinates / factors
    lower = parts[0] + 1j * parts[1]
    return lower + np.tril(lower, -1).conj().T


def starts_of(cones: Sequence[Cone]) -> list[int]:
    """Where each cone's coordinates start in one long vector, and then that vector's length."""
    return np.cumsum([0, *(cone.dimension for cone in cones)]).tolist()


@lru_cache(maxsize=8)
def layout_matrix(cones: tuple[Cone, ...], layout: Layout) -> sparse.csc_matrix:
    """The matrix T from the cones' coordinates to a solver's rows, which are sorted by kind.

    A free cone constrains nothing and gets no row. The solver's dual comes back through Tᵀ.
    """
    starts, height = starts_of(cones), 0
    rows, columns, values = [np.zeros(0, int)], [np.zeros(0, int)], [np.zeros(0)]
    for cone, start in sorted(zip(cones, starts, strict=False), key=lambda pair: pair[0].kind):
        if cone.kind != ConeKind.FREE:
            for places, coordinates, factors in _placed(cone, layout):
                rows.append(height + places)
                columns.append(start + coordinates)
                values.append(factors)
            height += _length(cone, layout)
    data = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
    return sparse.csc_matrix(data, shape=(height, starts[-1]))


def solver_order(cone: Cone, layout: Layout) -> int:
    """The number of rows of a block as the solver sees it."""
    is_embedded = cone.kind == ConeKind.HERMITIAN and not layout.is_complex
    return 2 * cone.order if is_embedded else cone.order


def _length(cone: Cone, layout: Layout) -> int:
    order = solver_order(cone, layout)
    return {
        Layout.SQUARE: order**2,
        Layout.TRIANGLE: order * (order + 1) // 2,
        Layout.COMPLEX_SQUARE: order**2 * (2 if cone.kind == ConeKind.HERMITIAN else 1),
        Layout.COMPLEX_TRIANGLE: cone.dimension,
    }[layout]


def _placed(cone: Cone, layout: Layout) -> Iterator[tuple[Indices, Indices, Real]]:
    """The nonzeros of one cone's part of T, as places in the layout, coordinates and factors."""
    if layout == Layout.COMPLEX_TRIANGLE:
        yield np.arange(cone.dimension), np.arange(cone.dimension), np.ones(cone.dimension)
        return
    rows, columns, is_imaginary, factors = entries_of(cone)
    # Each coordinate off the diagonal stands a second time, conjugated, in the upper triangle.
    below = np.flatnonzero(rows != columns)
    coordinates = np.concatenate([np.arange(cone.dimension), below])
    values = np.concatenate([1 / factors, np.where(is_imaginary[below], -1, 1) / _ROOT_TWO])
    rows, columns = np.concatenate([rows, columns[below]]), np.concatenate([columns, rows[below]])
    is_imaginary, order = is_imaginary[coordinates], solver_order(cone, layout)
    if cone.kind != ConeKind.HERMITIAN:
        copies = [(rows, columns, values)]
    elif layout == Layout.COMPLEX_SQUARE:
        yield 2 * (rows * order + columns) + is_imaginary, coordinates, values
        return
    else:
        shift, size = cone.order * is_imaginary, cone.order
        copies = [
            (rows + shift, columns, values),
            (rows + size - shift, columns + size, np.where(is_imaginary, -values, values)),
        ]
    for i, j, entries in copies:
        if layout == Layout.TRIANGLE:
            kept, scaled = i <= j, np.where(i == j, entries, _ROOT_TWO * entries)
            yield (j * (j + 1) // 2 + i)[kept], coordinates[kept], scaled[kept]
        else:
            yield i * order + j, coordinates, entries
