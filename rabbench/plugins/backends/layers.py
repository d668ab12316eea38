"""What the routes through both modelling layers share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from rabbench.base.linalg import Complex, Real, hermitian_part


def tidy(matrix: Any) -> Complex | Real:
    """In double precision, exactly Hermitian, and real if it can be.

    picos refuses other types, and any asymmetry above 1e-10 whatever the matrix's scale.
    """
    matrix = hermitian_part(np.asarray(matrix, complex))
    return matrix if matrix.imag.any() else matrix.real


@contextmanager
def own_cvxopt_options(solver: str) -> Iterator[None]:
    """If the solver is CVXOPT, the block starts with no options set, and leaves none behind.

    CVXOPT keeps its options in one dictionary, which both layers write to.
    """
    if solver.lower() != "cvxopt":
        yield
        return
    from cvxopt.solvers import options

    before = dict(options)
    options.clear()
    try:
        yield
    finally:
        options.clear()
        options.update(before)
