"""The least value of a positive semidefinite quadratic form over an uncertainty set, with proof.

The worst-case gain of weights and the min-max (MVDR-RAB) problem are both of this kind.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from rabbench.base.linalg import (
    EPSILON,
    Complex,
    Real,
    eigenpairs,
    orthonormal_basis,
    outer,
    squared_norm,
)
from rabbench.model.problems.multipliers import Multipliers
from rabbench.model.problems.secular import least_in_ball, least_on_shell
from rabbench.model.problems.uncertainty import ROUNDING, UncertaintySet

_MOST_PROBES = 200
# So many steps without progress, at a gap that rounding could explain, end the search.
_STALLS = 6


class Probe(NamedTuple):
    """The minimiser a of aᴴDa + s·(aᴴGa − Δ) over the norm bounds and the ball.

    `bound` is that minimum, `cost` is aᴴDa, and `excess`, aᴴGa − Δ, is the bound's slope in s.
    `image` is Ma, which is Da at an exact minimiser.
    """

    multipliers: Multipliers
    point: Complex
    image: Complex
    bound: float
    cost: float
    excess: float


class Minimum(NamedTuple):
    """`best.bound` ≤ the minimum ≤ `upper`, which a mixture of the two `ends` attains."""

    best: Probe
    ends: tuple[Probe, Probe]
    upper: float
    probes: int

    def witness(self, diagonal: Real, uncertainty: UncertaintySet) -> Complex:
        """A member of the set on which the form is at most `upper`."""
        outside, inside = self.ends
        share = _outside_share(outside, inside)
        if share == 0:
            return inside.point
        parts = [math.sqrt(share) * outside.point, math.sqrt(1 - share) * inside.point]
        return _purify(np.column_stack(parts), diagonal, uncertainty)


def minimise(
    diagonal: Real, uncertainty: UncertaintySet, tolerance: float, guess: float | None = None
) -> Minimum:
    """Minimise aᴴDa over the set, to a relative gap of `tolerance` if rounding allows."""
    return until(narrowing(diagonal, uncertainty, guess), tolerance)


def until(brackets: Iterable[Minimum], tolerance: float) -> Minimum:
    """The first bracket that is narrow enough, or the last."""
    for bracket in brackets:
        if bracket.upper - bracket.best.bound <= tolerance * bracket.upper:
            break
    return bracket


def narrowing(
    diagonal: Real, uncertainty: UncertaintySet, guess: float | None = None
) -> Iterator[Minimum]:
    """Ever better brackets, for D = diag(`diagonal`) ⪰ 0 with its largest entries first.

    The Lagrangian bound is concave in the sector's multiplier s and tight at its peak. The peak is
    kept between a probe outside the sector and one inside. A secant step suits a smooth peak, and
    the crossing of the two tangents a kink; whichever makes poor progress gives way to the other.
    """
    outside = probe_at(diagonal, uncertainty, 0.0)
    sector = uncertainty.sector
    size = sector.size if sector else 0.0
    rounding = 4 * ROUNDING * size * uncertainty.norm_max
    if outside.excess <= rounding:
        yield Minimum(outside, (outside, outside), outside.cost, 1)
        return

    largest = float(diagonal.max())
    s = guess or (outside.bound / uncertainty.norm_max if diagonal[-1] else largest) / size
    inside, probes = probe_at(diagonal, uncertainty, s), 2
    while inside.excess > rounding and probes < _MOST_PROBES:
        s = _beyond(outside, inside, growth=2.0**probes)
        outside, inside, probes = inside, probe_at(diagonal, uncertainty, s), probes + 1

    best = max(outside, inside, key=lambda probe: probe.bound)
    recent = (outside, inside)
    # A singular form may have the minimum 0, which no relative gap describes.
    negligible = 0.0 if diagonal[-1] else 1e-24 * largest
    smooth, last_gap, stalls = True, math.inf, 0
    while True:
        share = _outside_share(outside, inside)
        upper = share * outside.cost + (1 - share) * inside.cost
        gap = upper - best.bound
        noise = 16 * EPSILON * (largest + best.multipliers.s * size) * uncertainty.norm_max
        stalls = stalls + 1 if last_gap / 2 < gap < noise else 0
        yield Minimum(best, (outside, inside), upper, probes)
        if gap <= negligible or stalls == _STALLS or probes >= _MOST_PROBES:
            return
        smooth ^= gap > last_gap / 3
        low, high = outside.multipliers.s, inside.multipliers.s
        s = _secant(*recent) if smooth else math.nan
        if not low < s < high:
            s = (inside.cost - outside.cost) / (outside.excess - inside.excess)
        if not low < s < high:
            s = (low + high) / 2
        probe = probe_at(diagonal, uncertainty, s)
        outside, inside = (probe, inside) if probe.excess > rounding else (outside, probe)
        best = probe if probe.bound > best.bound else best
        recent, last_gap, probes = (recent[1], probe), gap, probes + 1


def probe_at(diagonal: Real, uncertainty: UncertaintySet, s: float) -> Probe:
    """The Lagrangian's minimiser at one s. At s = 0 it takes no decomposition."""
    ball, sector = uncertainty.ball, uncertainty.sector
    values, vectors = diagonal, None
    if sector and s:
        matrix = s * sector.form
        matrix.flat[:: len(matrix) + 1] += diagonal
        values, vectors = np.linalg.eigh(matrix) if ball else eigenpairs(matrix, 0)
    if ball:
        centre = ball.centre if vectors is None else ball.centre @ vectors.conj()
        found = least_in_ball(values, centre, ball.epsilon, uncertainty.norms)
    else:
        found = least_on_shell(values, uncertainty.norms)
    # (y + μââᴴ)a = (D + sG)a holds in these coordinates, and has no large y and μ to cancel.
    point, image = found.point, values * found.point
    if vectors is not None:
        point, image = vectors @ point, vectors @ image
    bound, excess = found.bound, 0.0
    if sector:
        pushed = sector.form @ point
        image, bound = image - s * pushed, bound - s * sector.limit
        excess = float(np.vdot(point, pushed).real) - sector.limit
    cost = float(np.vdot(point, diagonal * point).real)
    return Probe(Multipliers(s, found.y, found.mu), point, image, bound, cost, excess)


def _outside_share(outside: Probe, inside: Probe) -> float:
    """The weight on `outside` of the mixture that just meets the sector's constraint."""
    return (
        inside.excess / (inside.excess - outside.excess)
        if inside.excess < 0 < outside.excess
        else 0.0
    )


def _secant(first: Probe, second: Probe) -> float:
    """Where the line through two slopes reaches zero."""
    fall = first.excess - second.excess
    step = second.multipliers.s - first.multipliers.s
    return second.multipliers.s + second.excess * step / fall if fall else math.nan


def _beyond(first: Probe, second: Probe, growth: float) -> float:
    """A next s that is likely to be just past the peak."""
    s = second.multipliers.s
    step = 2 * (_secant(first, second) - s)
    return s + min(max(step, s / 2), growth * s) if step > 0 else growth * s


def _purify(parts: Complex, diagonal: Real, uncertainty: UncertaintySet) -> Complex:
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


def _bloch(matrix: Complex) -> tuple[float, float, float]:
    (first, _), (cross, second) = matrix.tolist()
    return 2 * cross.real, 2 * cross.imag, (first - second).real
