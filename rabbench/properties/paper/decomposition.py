"""The rank-one decomposition of Lemma III.6, and the vector that two proofs take from it."""

import math

import numpy as np

from rabbench.base.linalg import Complex, hermitian_part
from rabbench.properties.sampling import with_squared_norm

# Eigenvalues below this share of the largest are rounding, and do not count towards the rank.
_NOISE = 1e-14


def decompose(matrix: Complex, first: Complex, second: Complex) -> Complex:
    """Columns xᵣ, as many as X ⪰ 0 has rank, with Σ xᵣxᵣᴴ = X and equal values of both forms."""
    values, vectors = np.linalg.eigh(hermitian_part(matrix))
    kept = values > _NOISE * values[-1]
    columns = _level(vectors[:, kept] * np.sqrt(values[kept]), first, keeping=0 * first)
    return _level(columns, second, keeping=first)


def matching_vector(matrix: Complex, first: Complex, second: Complex) -> Complex:
    """A v for which vvᴴ has the trace of X, and its inner products with both forms."""
    trace = float(matrix.trace().real)
    shifted = [
        form - np.vdot(form, matrix).real / trace * np.eye(len(form)) for form in (first, second)
    ]
    columns = decompose(matrix, *shifted)
    return with_squared_norm(columns[:, np.linalg.norm(columns, axis=0).argmax()], trace)


def _level(columns: Complex, form: Complex, keeping: Complex) -> Complex:
    """Rotates pairs of columns, one above the form's mean and one below, until all are at it.

    The rotation's phase cancels the pair's cross term in `keeping`, so that values of that form
    which were equal stay equal.
    """
    columns = columns.copy()
    for _ in range(columns.shape[1] - 1):
        values = np.sum(columns.conj() * (form @ columns), axis=0).real
        high, low = int(values.argmax()), int(values.argmin())
        above, below = values[high] - values.mean(), values.mean() - values[low]
        if above <= 0 or below <= 0:
            break
        p, q = columns[:, high].copy(), columns[:, low]
        q = q * 1j * np.exp(-1j * np.angle(np.vdot(p, keeping @ q)))
        cross = np.vdot(p, form @ q).real
        # The root of above + 2·cross·t − below·t² with t > 0, in the form that does not cancel.
        root = math.sqrt(cross**2 + above * below) + abs(cross)
        angle = math.atan2(root, below) if cross >= 0 else math.atan2(above, root)
        columns[:, high] = math.cos(angle) * p + math.sin(angle) * q
        columns[:, low] = math.cos(angle) * q - math.sin(angle) * p
    return columns
