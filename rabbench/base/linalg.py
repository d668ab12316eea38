"""Array types, and the few Hermitian operations that the whole package shares."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]

EPSILON = float(np.finfo(float).eps)
# Asks LAPACK for small eigenvalues to full relative accuracy.
_TINY = 2 * float(np.finfo(float).tiny)
_BLOCK = 33


def eigenpairs(matrix: Complex, first: int, count: int = 1) -> tuple[Real, Complex]:
    """`count` eigenpairs in ascending order, from index `first` (−1 is the largest)."""
    size = len(matrix)
    first %= size
    values, vectors, found, _, info = lapack.zheevr(
        matrix,
        range="I",
        lower=1,
        il=first + 1,
        iu=first + count,
        abstol=_TINY,
        lwork=_BLOCK * size,
    )
    if info or found != count:
        # Bisection can lose count inside a tight cluster.
        values, vectors = np.linalg.eigh(matrix)
        return values[first : first + count], vectors[:, first : first + count]
    return values[:count], vectors


def top_eigenvector(matrix: Complex) -> Complex:
    """A unit eigenvector of the largest eigenvalue."""
    return eigenpairs(matrix, -1)[1][:, 0]


def near_unit_size(weights: Complex) -> Complex:
    """Each vector (the last axis) times the power of 2 that puts its largest part in [0.5, 1).

    Dividing by the largest modulus would overflow at both ends of the range of doubles.
    """
    largest = np.maximum(abs(weights.real), abs(weights.imag)).max(axis=-1, keepdims=True)
    shift = -np.frexp(largest)[1]
    return np.ldexp(weights.real, shift) + 1j * np.ldexp(weights.imag, shift)


def squared_norm(vector: Complex) -> float:
    """vᴴv."""
    return float(np.vdot(vector, vector).real)


def quadratic(matrix: Complex, vector: Complex) -> float:
    """vᴴAv for a Hermitian A."""
    return float(np.vdot(vector, matrix @ vector).real)


def outer(vector: Complex) -> Complex:
    """vvᴴ."""
    return vector[:, None] * vector.conj()


def hermitian_part(matrix: Complex) -> Complex:
    """(A + Aᴴ)/2."""
    return matrix / 2 + matrix.conj().T / 2


def orthonormal_basis(columns: Complex, size: int) -> Complex:
    """`size` orthonormal columns, of which the first ones span `columns`, in order."""
    packed, scales, _, _ = lapack.zgeqrf(columns)
    padded = np.zeros((len(columns), size), complex, order="F")
    padded[:, : columns.shape[1]] = packed
    return lapack.zungqr(padded, scales, overwrite_a=True)[0]


def squared_sine(one: Complex, other: Complex) -> float:
    """That of the angle between two vectors: 0 if one is a multiple of the other."""
    one, other = near_unit_size(one), near_unit_size(other)
    return float(1 - abs(np.vdot(one, other)) ** 2 / (squared_norm(one) * squared_norm(other)))
