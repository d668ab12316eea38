"""A program's matrices in the form that both modelling layers take."""

from typing import Any

import numpy as np

from rabbench.base.linalg import Complex, Real, hermitian_part


def tidy(matrix: Any) -> Complex | Real:
    """In double precision, exactly Hermitian, and real if it can be.

    picos refuses other types, and any asymmetry above 1e-10 whatever the matrix's scale.
    """
    matrix = hermitian_part(np.asarray(matrix, complex))
    return matrix if matrix.imag.any() else matrix.real
