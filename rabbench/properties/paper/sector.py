"""Section IV's statements about an optimum on A2, carried over to A3 where they can be."""

import math
from collections.abc import Iterator

import numpy as np

from rabbench.base.linalg import outer, quadratic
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
from rabbench.properties.paper.points import SectorPoint, inner, spectrum, trace


def proposition_1(p: SectorPoint) -> Iterator[ClauseResult]:
    """Where the cut is slack."""
    premise(not p.vanishes(p.cut), "the cut is slack")
    z2_error = p.error.product / abs(p.cut) + p.error.dual
    yield positive("(1) x < 0", -p.x, p.error.primal)
    yield _value_formula("(2) Δ₀z₁ = tr(C̄Z)", p, 0.0, abs(p.lowest[1]) * z2_error)
    yield equal("(2) z₂ = 0", p.z2, 0, z2_error, trace(p.Z))
    yield _sum_is_positive(p)


def proposition_2(p: SectorPoint) -> Iterator[ClauseResult]:
    """Where the cut is active."""
    premise(p.vanishes(p.cut), "the cut is active")
    lowest, second = p.lowest
    yield positive("(1) x < 0", -p.x, p.error.primal)
    yield _value_formula("(2) Δ₀z₁ = tr(C̄Z) + z₂λ_{N−1}(C̄)", p, p.z2 * second, 0.0)
    yield _sum_is_positive(p)
    bound, error = -p.x * (second - lowest), abs(p.cut) + p.error.primal
    yield at_most("(4) λ₁(W) ≥ −x(λ_{N−1}(C̄) − λ_N(C̄))", bound, spectrum(p.W)[-1], error)
    if p.is_rank_one and second > lowest:
        least = spectrum(p.R)[0]
        value = quadratic(p.R, p.w)
        yield at_most("(5) wᴴRw ≥ that bound times λ_N(R)", bound * least, value, error * least)


def theorem_3(p: SectorPoint) -> Iterator[ClauseResult]:
    """tr(R⁻¹Z) ≤ 1 gives rank one. As that trace is never below 1, the premise is an equality."""
    inverse = np.linalg.inv(p.R).astype(complex)
    share = inner(inverse, p.Z)
    error = p.error.dual * trace(inverse) + 2 * p.error.product / p.value
    premise(share - 1 <= math.sqrt(p.error.relative), "tr(R⁻¹Z) ≤ 1")
    yield at_most("tr(R⁻¹Z) ≥ 1", 1, share, error)
    # Whitened by R, all but one eigenvalue of R − Z are near 1, and they weigh the rest of W.
    factor = np.linalg.cholesky(p.R)
    rest = float(spectrum(factor.conj().T @ p.W @ factor)[:-1].sum())
    yield equal("W has rank one", rest, 0, 4 * p.error.product, p.value)
    least = spectrum(p.R - outer(matching_vector(p.Z, inverse, p.sector.form)))[0]
    error = (abs(share - 1) + 2 * len(p.R) * error + ROUNDING * trace(inverse)) * trace(p.R)
    yield at_most("the proof's z has R ⪰ zzᴴ", 0, least, error, trace(p.R))


def _value_formula(clause: str, p: SectorPoint, term: float, term_error: float) -> ClauseResult:
    error = p.error.product / abs(p.x) + p.error.dual + term_error
    left, right = p.sector.limit * p.z1, inner(p.sector.form, p.Z) + term
    return equal(clause, left, right, error, p.sector.size * trace(p.Z))


def _sum_is_positive(p: SectorPoint) -> ClauseResult:
    """Both proofs use C̄ ⪰ 0, which A3's −C is not."""
    is_semidefinite = p.lowest[0] >= -ROUNDING * p.sector.size
    return given(is_semidefinite, positive("(3) y₁ + y₂ > 0", p.y1 + p.y2, p.error.primal))
