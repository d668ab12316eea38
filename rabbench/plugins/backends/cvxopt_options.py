"""CVXOPT keeps its options in one dictionary, which both modelling layers write to."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def own_cvxopt_options(solver: str) -> Iterator[None]:
    """If the solver is CVXOPT, the block starts with no options set, and leaves none behind."""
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
