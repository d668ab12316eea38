"""The global optimum of the QMI, with its proof.

A small array is searched directly. A large one is solved on the few vectors found so far:
keeping only the members of the set that lie in a subspace makes the problem easier, so that
optimum is a lower bound. Its multipliers, with y lowered to the true curve, give a beamformer. The
eigenvectors of that step join the subspace, and the two values meet in a few rounds.
"""

import math

import numpy as np

from rabbench.base.linalg import Complex
from rabbench.model.problems.problem import Problem
from rabbench.spectral.boundary import Boundary
from rabbench.spectral.direct import Optimum, search_directly
from rabbench.spectral.frame import Frame
from rabbench.spectral.minimum import probe_at

# From here on, a decomposition costs more than the Python around a whole small search.
_MANY_SENSORS = 80
_MOST_ROUNDS = 15


def find_optimum(problem: Problem, tolerance: float) -> Optimum:
    """Solve the QMI to a relative gap of `tolerance`, or as near as rounding allows."""
    frame, uncertainty = Frame.of(problem), problem.uncertainty
    is_costly = problem.sensors >= _MANY_SENSORS and uncertainty.ball and uncertainty.sector
    found = (search_by_projection if is_costly else search_directly)(frame, tolerance)
    return found if found.weights is None else found._replace(weights=frame.basis @ found.weights)


def search_by_projection(frame: Frame, tolerance: float) -> Optimum:
    """The optimum over a set with both parts, with its weights in the frame's basis."""
    uncertainty, boundary = frame.uncertainty, Boundary(frame.uncertainty)
    assert uncertainty.ball is not None
    centre = uncertainty.ball.centre
    without_sector = probe_at(1 / frame.powers, uncertainty, 0.0)
    if without_sector.excess <= 0 and without_sector.multipliers.y <= 0:
        return search_directly(frame, tolerance)

    member = centre if uncertainty.violation(centre) == 0 else uncertainty.deepest()[0]
    vectors = [centre, member, without_sector.point, frame.powers * centre]
    steps = 0
    for _ in range(_MOST_ROUNDS):
        small = search_directly(_restricted(frame, vectors), tolerance / 2)
        steps += small.steps
        if small.multipliers is None:
            return Optimum(math.inf, math.inf, steps)
        s, y, mu = point = small.multipliers
        ceiling = 0.0
        if s:
            edge = boundary.at(boundary.theta(s, mu))
            ceiling = edge.multipliers.y * (s / boundary.s_unit + mu / boundary.mu_unit)
            vectors += list(edge.vectors.T)
        point = point._replace(y=min(y, ceiling))
        vectors.append(frame.cheapest(point))
        weights = frame.weights(point, vectors[-1])
        if weights is not None:
            upper, rounding = frame.output_power(weights), 4 * frame.rounding(weights)
            if (
                upper / small.lower - 1
                <= max(tolerance, 2 * (small.upper / small.lower - 1)) + rounding
            ):
                lower = min(small.lower, upper) * (1 - rounding)
                return Optimum(lower, upper, steps, weights, point, small.is_saddle)
    return search_directly(frame, tolerance)


def _restricted(frame: Frame, vectors: list[Complex]) -> Frame:
    """The problem on the vectors' span, where R⁻¹ becomes its projection."""
    span = np.linalg.qr(np.column_stack(vectors))[0]
    # The singular values of a factor keep the small eigenvalues that forming the product loses.
    _, roots, rotation = np.linalg.svd(span / np.sqrt(frame.powers)[:, None], full_matrices=False)
    basis = span @ rotation.conj().T
    return Frame(1 / roots**2, basis, frame.uncertainty.in_basis(basis))
