"""Makes the proofs that `check_proof.py` checks. Read that file first: it has the argument.

Everything here is floating point, and none of it has to be trusted. A proof is returned only once
the checker has passed its very text.
"""

import json
import math
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from rabbench.base.linalg import Complex, hermitian_part
from rabbench.judge import check_proof
from rabbench.judge.check_proof import ProofError
from rabbench.model.contracts.formulation import Target
from rabbench.model.problems.multipliers import Multipliers, response
from rabbench.model.problems.problem import Problem
from rabbench.spectral.frame import Frame
from rabbench.spectral.optimum import find_optimum
from rabbench.spectral.relaxation import search_relaxation

# Each bound is claimed this share away from the value, and further if the checker refuses.
_MARGINS = (1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4)
_SEARCH_TOLERANCE = 1e-11
_MOST_WEDGES = 200
_NARROWEST_WEDGE = 2.0**-50
_MOST_STEPS = 80
# The search along a ray ends once it has proved this share of the room that there is.
_ENOUGH = 0.9
# Keeps an inequality that is tight, such as the plain LMI's tr Z ≥ v·r, true through rounding.
_SURPLUS = 1e-13


class NoProofError(Exception):
    """No proof was found. That says nothing against the known value."""


class Proof(NamedTuple):
    """A file's `text`, which proves lower ≤ the value ≤ upper. Both are inf if it is infeasible."""

    lower: float
    upper: float
    text: str


def prove(problem: Problem, target: Target) -> Proof:
    """The narrowest proof of a known value that the checker passes, or `NoProofError`."""
    best, maker = _best_multipliers(problem, target), _Maker(problem, target)
    for margin in _MARGINS if best else _MARGINS[:1]:
        with suppress(ProofError, np.linalg.LinAlgError), np.errstate(all="ignore"):
            return maker.proof(best, margin)
    raise NoProofError("no proof was found in double precision")


def _best_multipliers(problem: Problem, target: Target) -> Multipliers | None:
    """Where the judge's searches find the value, or None if they find the target infeasible."""
    optimum = find_optimum(problem, _SEARCH_TOLERANCE)
    if target == Target.QMI or optimum.is_saddle:
        return optimum.multipliers
    tightened = target == Target.TIGHTENED_LMI
    return search_relaxation(Frame.of(problem), _SEARCH_TOLERANCE, tightened=tightened)[1]


@dataclass(frozen=True, eq=False)
class _Tangent:
    """On one ray, tr(RW) − v·n ≥ f + c·y for every y, by the vectors of Z and the norm r."""

    vectors: Complex
    norm: float
    f: float
    c: float

    def at(self, y: float) -> float:
        return self.f + self.c * y

    def level_with(self, rising: "_Tangent") -> "_Tangent":
        """The mixture of this falling tangent and a rising one that has c = 0."""
        share = self.c / (self.c - rising.c)
        rest = rising.c / (rising.c - self.c)
        vectors = np.hstack([math.sqrt(rest) * self.vectors, math.sqrt(share) * rising.vectors])
        norm = rest * self.norm + share * rising.norm
        return _Tangent(vectors, norm, rest * self.f + share * rising.f, 0.0)


class _Maker:
    """Makes proofs for one problem and target. R = KKᴴ, and H = KᴴMK."""

    def __init__(self, problem: Problem, target: Target) -> None:
        self._target, self._uncertainty = target, problem.uncertainty
        self._statement = {"target": target.value, "problem": _problem_entries(problem)}
        self._exact = check_proof.Problem(*self._statement.values())
        self._root = self._accurate_root(problem)

    def proof(self, best: Multipliers | None, margin: float) -> Proof:
        """A proof with this margin around the value at `best`. Raises `ProofError` if it fails."""
        lower = upper = math.inf
        claim: dict[str, Any] = {"lower": None, "upper": None}
        if best:
            point, value = self._point(best, margin)
            lower, upper = value * (1 - margin), value * (1 + margin)
            check_proof.check_upper_bound(self._exact, check_proof.number(upper, "upper"), point)
            claim = {"lower": lower, "upper": upper, "point": point}
        text = json.dumps(self._statement | claim | {"wedges": self._wedges(lower, margin)})
        check_proof.check(text)
        return Proof(lower, upper, text + "\n")

    def _accurate_root(self, problem: Problem) -> Complex:
        """K, corrected by its exact residual. That halves the digits lost to R's condition."""
        frame = Frame.of(problem)
        root, inverse = frame.basis * frame.powers**0.5, (frame.basis / frame.powers**0.5).conj().T
        missed = self._exact.R - self._exact.sum_of_squares(_vectors(root))
        blocks = np.array([[x / missed.denominator for x in row] for row in missed.rows])
        real, imag = np.split(blocks[:, : len(root)], 2)
        return root + root @ hermitian_part(inverse @ (real + 1j * imag) @ inverse.conj().T) / 2

    def _gainful(self, matrix: Complex) -> Complex:
        """K times those eigenvectors of H that the cheapest W ⪰ M has to pay for, as columns."""
        vectors = np.linalg.eigh(self._root.conj().T @ matrix @ self._root)[1]
        # H has as many positive eigenvalues as M, whose signs rounding disturbs less.
        positive = vectors[:, np.linalg.eigvalsh(matrix) > 0]
        return self._root @ (positive[:, -1:] if self._target == Target.QMI else positive)

    def _point(self, best: Multipliers, margin: float) -> tuple[dict[str, Any], float]:
        """A strictly feasible point next to `best`, and its cost."""
        uncertainty = self._uncertainty
        # Lowering y costs n at the rate r, which can jump from L to U on the way.
        loss = margin / 8 * best.floor(uncertainty)
        furthest = best._replace(y=best.y - 2 * loss / uncertainty.norm_min)
        hair = loss / furthest.floor_tangent(uncertainty)[1]
        # The first hair takes an eigenvalue of M that is 0 below it, and the second makes W ≻ M.
        matrix = best._replace(y=best.y - hair).matrix(uncertainty)
        s, y, mu = lowered = best._replace(y=best.y - 2 * hair)
        # W = MX(XᴴMX)⁻¹XᴴM is above M however inexact the eigenvectors X are.
        gainful = self._gainful(matrix)
        image = matrix @ gainful
        weights = np.linalg.solve(np.linalg.cholesky(gainful.conj().T @ image), image.conj().T)
        point = {
            "s": float(s),
            "y": float(y),
            "mu": float(mu),
            "vectors": _vectors(weights.conj().T),
        }
        if self._target == Target.TIGHTENED_LMI:
            values, vectors = np.linalg.eigh(-Multipliers(s, 0.0, 0.0).matrix(uncertainty))
            (point["cut"],) = _vectors(vectors[:, :1] * math.sqrt(2 * (values[1] - values[0])))
        return point, float(np.linalg.norm(weights @ self._root) ** 2 / lowered.floor(uncertainty))

    def _wedges(self, lower: float, margin: float) -> list[dict[str, Any]]:
        """Cover the range of θ from its start, and halve any wedge that the checker refuses."""
        claim = Fraction(lower) if lower < math.inf else None
        start, ends = float(not self._exact.has_sector), [float(self._exact.has_ball)]
        wedges: list[dict[str, Any]] = []
        while ends:
            wedge = self._wedge(start, ends[-1], lower, margin)
            try:
                check_proof.check_wedge(self._exact, claim, wedge, Fraction(start))
            except ProofError:
                if ends[-1] - start < _NARROWEST_WEDGE or len(wedges) > _MOST_WEDGES:
                    raise
                ends.append((start + ends[-1]) / 2)
            else:
                wedges.append(wedge)
                start = ends.pop()
        return wedges

    def _wedge(self, start: float, end: float, lower: float, margin: float) -> dict[str, Any]:
        """On the middle ray, the plane and the tangent at the y that leaves the least room."""
        theta = (start + end) / 2
        uncertainty, ray = self._uncertainty, Multipliers(1 - theta, 0.0, theta)
        values, vectors = np.linalg.eigh(-ray.matrix(uncertainty))
        # M ⪯ 0 below `low`. The plain LMI has no ceiling, but M ≻ 0 at this one.
        low, ceiling = float(values[0]), float(values[1])
        if self._target == Target.LMI:
            ceiling = 2 * float(abs(values).max()) or 1.0
        elif self._target == Target.TIGHTENED_LMI:
            values, vectors = np.linalg.eigh(-ray._replace(mu=0.0).matrix(uncertainty))
            ceiling = float(values[1])
        wedge = {"to": end, "plane": _vectors(vectors[:, :2])}
        if lower < math.inf:
            tangent = self._lowest_tangent(ray, low, ceiling, lower, shrink=1 - margin / 8)
            return wedge | {"norm": float(tangent.norm), "vectors": _vectors(tangent.vectors)}
        norm = ray._replace(y=ceiling).floor_tangent(uncertainty)[1]
        if end == 1 and uncertainty.ball:
            # There n reaches 0 exactly, and only an r ≤ −κ shows that it is no more.
            norm = min(norm, -uncertainty.ball.kappa - _SURPLUS * uncertainty.norm_max)
        return wedge | {"norm": float(norm), "vectors": []}

    def _lowest_tangent(
        self, ray: Multipliers, low: float, high: float, v: float, shrink: float
    ) -> _Tangent:
        """Minimise the convex cost − v·n over y, by trying where two tangents cross."""
        rising = self._tangent(ray._replace(y=high), v, shrink)
        if rising.c <= 0:
            return rising
        falling, least = self._tangent(ray._replace(y=low), v, shrink=0.0), rising.at(high)
        for _ in range(_MOST_STEPS):
            y = (falling.f - rising.f) / (rising.c - falling.c)
            if falling.at(y) >= _ENOUGH * least or least < 0:
                break
            tangent = self._tangent(ray._replace(y=y), v, shrink)
            least = min(least, tangent.at(y))
            falling, rising = (falling, tangent) if tangent.c > 0 else (tangent, rising)
        return falling.level_with(rising)

    def _tangent(self, point: Multipliers, v: float, shrink: float) -> _Tangent:
        """Z's vectors are multiplied by `shrink`, so that Z ≺ R is strict. At 0 there are none."""
        uncertainty = self._uncertainty
        vectors = shrink * self._gainful(point.matrix(uncertainty)) if shrink else self._root[:, :0]
        cost = sum((np.array(response(x, uncertainty)) for x in vectors.T), np.zeros(3))
        floor = point.floor_tangent(uncertainty)
        by_s, by_y, by_mu = (cost - v * np.array(floor)).tolist()
        f, c = point.s * by_s + point.mu * by_mu, by_y - _SURPLUS * v * floor[1]
        return _Tangent(vectors, floor[1], f, c)


def _problem_entries(problem: Problem) -> dict[str, Any]:
    uncertainty = problem.uncertainty
    entries = {
        "set": uncertainty.name,
        "covariance": _parts(problem.covariance),
        "loading": float(problem.loading),
        "eta1": uncertainty.eta1,
        "eta2": uncertainty.eta2,
    }
    if uncertainty.ball:
        entries |= {"steering": _parts(uncertainty.steering), "epsilon": uncertainty.epsilon}
    if uncertainty.sector:
        entries["sector_matrix"] = _parts(uncertainty.sector_matrix)
        entries["threshold"] = uncertainty.threshold
    return entries


def _vectors(columns: np.ndarray) -> list[dict[str, Any]]:
    return [_parts(column) for column in columns.T]


def _parts(array: Any) -> dict[str, Any]:
    return {"real": array.real.tolist(), "imag": array.imag.tolist()}
