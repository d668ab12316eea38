"""Two searches that share no step with `native`, and must never beat it."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.optimize import nnls

from rabbench.base.linalg import Complex, Real, top_eigenvector
from rabbench.judge.certificate import certify
from rabbench.model.problems.multipliers import Multipliers
from rabbench.model.problems.problem import Problem
from rabbench.properties.claims.bounds import beats_nothing
from rabbench.properties.example import Example
from rabbench.properties.findings import ROUNDING, ClauseResult, true
from rabbench.properties.sampling import gaussian
from rabbench.spectral.boundary import Boundary

_DESCENT_STEPS = 30
_GRID_POINTS = 200


def local_search(example: Example) -> Iterator[ClauseResult]:
    """From a random start."""
    weights = descend(example.problem, gaussian(example.rng(), example.problem.sensors))
    yield beats_nothing(example, "no local search beats native", weights)


def descend(problem: Problem, start: Complex) -> Complex:
    """The best of a run of weights, each the cheapest with Re(wᴴa) ≥ 1 at all witnesses so far.

    Each witness takes the phase that suits the last weights, which makes the search a local one.
    """
    whitener = np.linalg.inv(np.linalg.cholesky(problem.loaded_covariance / problem.mean_power))
    weights, best, best_merit, witnesses = start, start, 0.0, []
    for _ in range(_DESCENT_STEPS):
        found = certify(problem, weights)
        if (merit := found.lower / problem.output_power(weights)) > best_merit:
            best, best_merit = weights, merit
        witnesses.append(found.witness)
        columns = np.transpose(witnesses)
        columns = whitener @ (columns * np.exp(-1j * np.angle(weights.conj() @ columns)))
        nearest = _nearest_in_hull(columns)
        if not nearest.any():
            break
        weights = whitener.conj().T @ nearest
    return best


def _nearest_in_hull(columns: Complex) -> Complex:
    """A positive multiple of the point of the columns' convex hull that is nearest to 0."""
    scaled = columns / np.linalg.norm(columns, axis=0).min()
    system = np.vstack([scaled.real, scaled.imag, np.ones(scaled.shape[1])])
    return scaled @ nnls(system, np.eye(len(system))[-1], maxiter=10_000)[0]


def boundary_curve(example: Example) -> Iterator[ClauseResult]:
    """The curve λ₂(M) = 0 by a second route: with t = y/s, λ₂(M) ≤ 0 exactly when t ≤ g₁, or
    t ≤ g₂ and s + μφ(t) ≥ 0. Here φ(t) = Σ|uᵢᴴâ|²/(t − gᵢ) over G's eigenpairs.
    """
    uncertainty = example.uncertainty
    ball, sector = uncertainty.ball, uncertainty.sector
    assert ball
    assert sector
    values, vectors = np.linalg.eigh(sector.form)
    parts = abs(vectors.conj().T @ ball.centre) ** 2

    def phi(t: float) -> float:
        return float(np.sum(parts / (t - values)))

    s, y, mu = Boundary(uncertainty).at(example.rng().uniform(0.01, 0.99)).multipliers
    step = math.sqrt(ROUNDING)
    for side, t in (("below", (y - step) / s), ("above", (y + step) / s)):
        is_allowed = t <= values[0] or (t < values[1] and s + mu * phi(t) >= 0)
        yield true(f"the rule holds just {side} the curve", is_allowed == (side == "below"))

    if values[1] - values[0] > step * sector.size:
        grid: Real = np.linspace(values[0], values[1], _GRID_POINTS)[1:-1]
        curve = [Multipliers(1.0, t, -1 / phi(t)) for t in grid if phi(t) < 0]
        yield from _scan(example, [point for point in curve if point.floor(uncertainty) > 0])


def _scan(example: Example, curve: list[Multipliers]) -> Iterator[ClauseResult]:
    uncertainty = example.uncertainty
    factor = np.linalg.cholesky(example.problem.loaded_covariance / example.problem.mean_power)
    if curve:
        forms = np.array([each.matrix(uncertainty) / each.floor(uncertainty) for each in curve])
        whitened = factor.conj().T @ forms @ factor
        best = whitened[np.linalg.eigvalsh(whitened)[:, -1].argmin()]
        weights = np.linalg.solve(factor.conj().T, top_eigenvector(best)).astype(complex)
        yield beats_nothing(example, "no point of a grid on the curve beats native", weights)
