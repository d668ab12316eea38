"""Turns a mixture of two vectors into one vector that does as well."""

import math

import numpy as np
from scipy.linalg import lapack

from rabbench.base.linalg import Complex, Real, orthonormal_basis, outer, squared_norm
from rabbench.model.problems.uncertainty import UncertaintySet

_Vector = tuple[float, float, float]


def purify(parts: Complex, diagonal: Real, uncertainty: UncertaintySet) -> Complex:
    """An a whose aaᴴ has the trace, sector response and overlap with â of X = parts·partsᴴ, and
    no larger a value of the diagonal form. `parts` has two columns.

    On their span, X is a point of the Bloch ball, whose surface holds the rank-one matrices. The
    sector and the overlap fix two planes through X. These share a line, which meets the surface on
    both sides of X, and the form does not rise on one of them.
    """
    ball, sector = uncertainty.ball, uncertainty.sector
    assert sector is not None
    basis = orthonormal_basis(parts, 2)
    inverse = basis.conj().T
    coordinates, trace = inverse @ parts, squared_norm(parts)
    point = np.array(_bloch(coordinates @ coordinates.conj().T)) / trace
    cost = _bloch((inverse * diagonal) @ basis)
    planes = [
        _bloch(inverse @ sector.form @ basis / sector.size),
        _bloch(outer(inverse @ ball.centre) / uncertainty.norm_max) if ball else (0.0, 0.0, 0.0),
    ]
    line = lapack.dgesvd(planes)[2][2]
    if line @ cost > 0:
        line = -line
    along = float(point @ line)
    x, y, z = point + line * (math.sqrt(max(along**2 + 1 - point @ point, 0.0)) - along)
    pure = np.array([1 + z, complex(x, y)] if z >= 0 else [complex(x, -y), 1 - z])
    a = basis @ pure * math.sqrt(trace / squared_norm(pure))
    return a * np.exp(-1j * np.angle(np.vdot(ball.centre, a))) if ball else a


def _bloch(matrix: Complex) -> _Vector:
    (first, _), (cross, second) = matrix.tolist()
    return 2 * cross.real, 2 * cross.imag, (first - second).real
