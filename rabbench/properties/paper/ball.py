"""Section III's statements about an optimum on A1. Each error follows the steps of its proof."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rabbench.base.linalg import Complex, outer, quadratic, squared_norm
from rabbench.judge.certificate import certify
from rabbench.model.problems.problem import Problem
from rabbench.properties.example import Example
from rabbench.properties.findings import (
    ROUNDING,
    ClauseResult,
    at_most,
    equal,
    given,
    positive,
    premise,
)
from rabbench.properties.paper.decomposition import matching_vector
from rabbench.properties.paper.points import BallPoint, inner, solved_point, spectrum, trace
from rabbench.properties.sampling import gaussian


def proposition_3(p: BallPoint) -> Iterator[ClauseResult]:
    """The signs of the multipliers."""
    yield positive("(1) y₁ < 0", -p.y1, p.error.primal)
    # The slacks of y₂ and y₃ add up to (η₁ + η₂)·z₀, so one of them is at least half of that.
    width = p.uncertainty.eta1 + p.uncertainty.eta2
    error = 2 * p.error.product / ((width or 1.0) * p.value) + p.error.primal
    yield given(width, equal("(2) y₂y₃ = 0", min(p.y2, -p.y3), 0, error, -p.y1))
    if p.vanishes(p.y):
        yield given(width, equal("(3) y₁ = −y₂", p.y1, -p.y2, error + abs(p.y)))
        yield given(width, equal("(3) y₃ = 0", p.y3, 0, error, -p.y1))


def proposition_4(p: BallPoint) -> Iterator[ClauseResult]:
    """Two formulas for the value, multiplied out, and two bounds on the multipliers."""
    error, ball, size = p.error, p.ball, p.uncertainty.sensors
    yield equal(
        "(1) z₀(‖â‖² − ε) = 2Re(âᴴz₁) − tr Z + x",
        p.z0 * ball.kappa,
        2 * inner(ball.centre, p.z1) - trace(p.Z) + p.x,
        error.product / abs(p.y1) + 3 * error.dual,
        trace(p.Z),
    )
    yield equal(
        "(1) z₀(1 − y₄) = y₁x + (y₂ + y₃)tr Z",
        p.z0 * (1 - p.y4),
        p.y1 * p.x + (p.y2 + p.y3) * trace(p.Z),
        4 * error.product,
        p.z0,
    )
    yield positive("(2) −y₄ − y₁(‖â‖² − ε) > 0", p.corner, error.primal)
    if p.vanishes(p.y):
        slack = error.primal + abs(p.y)
        general = 1 / (p.uncertainty.norm_min + ball.kappa)
        yield positive("(3) y₂ > 1/(N − η₁ + ‖â‖² − ε)", p.y2 - general, slack)
        printed = p.y2 * (2 * size - ball.epsilon - p.uncertainty.eta1) - 1
        is_normal = math.isclose(squared_norm(ball.centre), size)
        yield given(is_normal, positive("(3) y₂ > 1/(2N − ε − η₁)", printed, 2 * size * slack))


def theorem_5(p: BallPoint) -> Iterator[ClauseResult]:
    """What a rank-one optimum must satisfy."""
    premise(p.is_rank_one, "W = wwᴴ")
    w, a_bar, slack = p.w, p.a_bar, p.R - p.Z
    # For S ⪰ 0, ‖Sw‖² ≤ ‖S‖·wᴴSw, and the last factor is a complementarity product.
    error = math.sqrt(3 * p.error.product * (abs(spectrum(slack)).max() + p.error.dual))
    error += p.error.dual * math.sqrt(squared_norm(w))
    residual, size = np.linalg.norm([slack @ w, p.R @ w], axis=1)
    yield equal("(1) (R − Z)w = 0", residual, 0, error, size)

    first, second, overlap = squared_norm(a_bar), squared_norm(w), abs(np.vdot(a_bar, w)) ** 2
    if not p.vanishes(second - overlap / first):
        bound = (first - second + math.sqrt((first + second) ** 2 - 4 * overlap)) / 2
        error = p.schur_error + abs(spectrum(p.W)[-2])
        yield at_most("(2) y₁ + y₂ + y₃ is at most the bound", p.y, -bound, error, second)
        yield positive("(2) the bound is negative", bound, ROUNDING * (first + second))


def theorem_7(p: BallPoint) -> Iterator[ClauseResult]:
    """The proof's vector is feasible with the same multipliers, and has the same objective."""
    premise(not p.is_rank_one and not p.vanishes(p.y), "rank W > 1 and y < 0")
    a_bar, length, total = p.a_bar, squared_norm(p.a_bar), trace(p.W)
    margin = p.y**2 + p.y * (length - total) + quadratic(p.W, a_bar) - length * total
    premise(margin >= 0, "the theorem's inequality")
    w = matching_vector(p.W, p.R, outer(a_bar))
    # The decomposition leaves out the negative eigenvalues that a solver's W may have.
    error = len(w) * p.error.primal + ROUNDING * total
    size = trace(p.R) * total
    yield equal("wᴴRw = tr(RW)", quadratic(p.R, w), p.value, error * trace(p.R), size)
    yield from _is_feasible(p, w, error * (1 + length / abs(p.y)))


def proposition_8(p: BallPoint) -> Iterator[ClauseResult]:
    """Where the cut is active, ā is optimal."""
    premise(not p.is_rank_one, "rank W > 1")
    return _a_bar_is_optimal(p)


def rank_reduction(example: Example) -> Iterator[ClauseResult]:
    """Both constructions where their premises need not be met: near or at a solver's optimum."""
    p = solved_point(example)
    assert isinstance(p, BallPoint)
    if p.vanishes(p.y):
        yield from _a_bar_is_optimal(p)
        return
    # Doubling W leaves room in the inequality, of which a small part of higher rank takes little.
    rng, size = example.rng(), p.uncertainty.sensors
    extra = gaussian(rng, size, size)
    extra = extra @ extra.conj().T
    yield from theorem_7(replace(p, W=2 * p.W + extra * min(-p.y, trace(p.W)) / (8 * trace(extra))))


def _a_bar_is_optimal(p: BallPoint) -> Iterator[ClauseResult]:
    premise(p.vanishes(p.y), "y = 0")
    error = (p.schur_error + abs(p.y)) * trace(p.R) + p.error.product
    yield equal("āᴴRā is the optimal value", quadratic(p.R, p.a_bar), p.z0, error)
    yield from _is_feasible(p, p.a_bar, p.error.primal)


def _is_feasible(p: BallPoint, w: Complex, error: float) -> Iterator[ClauseResult]:
    least = spectrum(p.block(outer(w)))[0]
    yield at_most("the QMI holds with wwᴴ", 0, least, error, squared_norm(w))
    gain = certify(Problem(np.eye(len(w), dtype=complex), p.uncertainty), w).upper
    # A member a has [a; 1]ᴴQ[a; 1] ≥ −error·(U + 1), and four more constraints may be missed.
    reach = p.uncertainty.norm_max + 1
    yield at_most("the worst-case gain is at least 1", 1, gain, reach * error + 4 * p.error.primal)
