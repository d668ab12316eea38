"""Rewrites a program into an equivalent one that a solver can take, and its solution back."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from rabbench.base.linalg import Real

# A pivot is at least this share of the largest factor in its row.
_PIVOT_SHARE = 1e-3
# An equality that shrinks to this share of its size follows from those before it.
_DEPENDENT = 1e-12


class Rows(NamedTuple):
    """Minimise constant + c·x with b − Ax in a cone: zero rows, nonnegative rows, then blocks."""

    c: Real
    A: sparse.csc_matrix
    b: Real
    zero: int
    nonnegative: int
    constant: float = 0.0


# Takes a rewritten program's solution x and multipliers y to those of the program before.
Restore = Callable[[Real, Real], tuple[Real, Real]]


def without_equalities(rows: Rows) -> tuple[Rows, Restore]:
    """Solve each equality for one variable, and substitute it.

    Splitting an equality into two inequalities would leave no interior. Equalities that contradict
    each other leave a constant row that is negative, so that the solver finds no solution.
    """
    if not rows.zero:
        return rows, lambda x, y: (x, y)
    equalities, cones = rows.A[: rows.zero].toarray(), rows.A[rows.zero :]
    pivots, solved, misses = _eliminate(
        np.column_stack([equalities, rows.b[: rows.zero]]), np.diff(cones.indptr)
    )
    kept = np.delete(np.arange(len(rows.c)), pivots)
    # Every solution of the equalities is x = origin + basis·z, where z has the kept variables.
    origin = np.zeros(len(rows.c))
    origin[pivots] = solved[:, -1]
    i, j = solved[:, kept].nonzero()
    places = np.concatenate([kept, pivots[i]]), np.concatenate([np.arange(len(kept)), j])
    values = np.concatenate([np.ones(len(kept)), -solved[i, kept[j]]])
    basis = sparse.csc_matrix((values, places), shape=(len(rows.c), len(kept)))

    def restore(z: Real, y: Real) -> tuple[Real, Real]:
        # The equalities' multipliers are what makes the Lagrangian stationary in the pivots.
        y = y[len(misses) :]
        gradient = (rows.c + cones.T @ y)[pivots]
        multipliers = np.linalg.pinv(equalities[:, pivots].T) @ -gradient
        return origin + basis @ z, np.concatenate([multipliers, y])

    matrix = cones @ basis
    if len(misses):
        matrix = sparse.vstack([sparse.csc_matrix((len(misses), len(kept))), matrix], "csc")
    offset = np.concatenate([-misses, rows.b[rows.zero :] - cones @ origin])
    cost = rows.c[kept] - rows.c[pivots] @ solved[:, kept]
    constant = rows.constant + float(rows.c @ origin)
    return Rows(cost, matrix, offset, 0, rows.nonnegative + len(misses), constant), restore


def without_gaps(rows: Rows) -> tuple[Rows, Restore]:
    """Give the solver a variable, a cone, and a constraint on each variable that costs nothing.

    Solvers refuse a program without these, and some end the process. A variable that appears
    nowhere, or a spare one, is held between −1 and 1.
    """
    idle = np.flatnonzero((np.diff(rows.A.indptr) == 0) & (rows.c == 0))
    count, top = len(rows.c), rows.zero
    if not len(idle) and count and len(rows.b) > top:
        return rows, lambda x, y: (x, y)
    held = sparse.identity(count + 1, format="csr")[[*idle, count]]
    widened = sparse.hstack([rows.A, sparse.csc_matrix((len(rows.b), 1))], "csr")
    added = 2 * held.shape[0]
    filled = rows._replace(
        c=np.append(rows.c, 0.0),
        A=sparse.vstack([widened[:top], held, -held, widened[top:]], "csc"),
        b=np.insert(rows.b, top, np.ones(added)),
        nonnegative=rows.nonnegative + added,
    )
    return filled, lambda x, y: (x[:count], np.delete(y, slice(top, top + added)))


def _eliminate(augmented: Real, column_lengths: np.ndarray) -> tuple[np.ndarray, Real, Real]:
    """Gauss-Jordan elimination of [E | e], with the pivots that cause the fewest new nonzeros.

    Gives the pivot columns, their reduced rows, and by how much the contradictory rows miss.
    """
    sizes, constants = abs(augmented[:, :-1]).max(axis=1, initial=0.0), abs(augmented[:, -1])
    pivots: dict[int, int] = {}
    misses = []
    for index, row in enumerate(augmented):
        factors = abs(row[:-1])
        if factors.max(initial=0.0) <= _DEPENDENT * sizes[index]:
            misses += [abs(row[-1])] if abs(row[-1]) > _DEPENDENT * constants.max() else []
            continue
        large = np.flatnonzero(factors >= _PIVOT_SHARE * factors.max())
        pivot = pivots[index] = large[np.lexsort((-factors[large], column_lengths[large]))[0]]
        unit = row / row[pivot]
        augmented -= np.outer(augmented[:, pivot], unit)
        augmented[index] = unit
    return np.array([*pivots.values()], int), augmented[[*pivots]], np.array(misses)
