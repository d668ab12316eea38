"""Checks rabbench's proofs of known values, in exact arithmetic.

    python check_proof.py FILE...

It prints what each file proves, and exits with 1 if any is false or malformed. It needs Python 3.10
and nothing else. Each number in a file stands for the exact fraction that its double is, and is
turned into that fraction as it is read. Nothing is computed in floating point.

A problem has R = covariance + loading·I, and a set of vectors with L ≤ ‖a‖² ≤ U, where L = N − eta1
and U = N + eta2. The set has a ball ‖a − â‖² ≤ ε (A1, A4, A5), a sector aᴴGa ≤ Δ (A2 to A5), or
both. For any y, any s ≥ 0 (0 without a sector) and any μ ≥ 0 (0 without a ball), let

    M = y·I − s·G + μ·ââᴴ
    n = −s·Δ + the least over r in [L, U] of y·r + μ·max(r + ‖â‖² − ε, 0)²/4.

A file bounds the least tr(RW) over s, y, μ and W ⪰ 0 with W ⪰ M and n ≥ 1, for one target:

    lmi              as it stands;
    tightened-lmi    with y ≤ s·g₂, where g₂ is the second smallest eigenvalue of G;
    qmi              with W = wwᴴ.

Nothing else is assumed. That the last is also the least wᴴRw with |wᴴa| ≥ 1 on the whole set is a
theorem of duality, which is not checked here.
"""

from __future__ import annotations

import json
import sys
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from math import isfinite, isqrt, lcm
from operator import add, mul
from pathlib import Path
from typing import Any

ZERO, ONE = Fraction(0), Fraction(1)


class ProofError(Exception):
    """A file is malformed, or a step of its proof is false."""


def require(condition: bool, fault: str) -> None:
    if not condition:
        raise ProofError(fault)


# The proof ---------------------------------------------------------------------------------------


def check(text: str | bytes) -> str:
    """What the text of a proof file proves. Raises `ProofError` if it proves nothing."""
    proof = entries(parse(text), "the file", "target problem lower upper wedges", "point")
    problem = Problem(proof["target"], proof["problem"])
    subject = f"the {problem.target} of this {problem.set} problem with N = {problem.size}"
    if proof["lower"] is None and proof["upper"] is None:
        require(proof.get("point") is None, "a claim of infeasibility has a point")
        check_lower_bound(problem, None, proof["wedges"])
        return f"{subject} is infeasible, so there is no beamformer"
    lower, upper = number(proof["lower"], "lower"), number(proof["upper"], "upper")
    require(0 < lower <= upper, "the bounds are not 0 < lower <= upper")
    check_upper_bound(problem, upper, proof.get("point"))
    check_lower_bound(problem, lower, proof["wedges"])
    least, most = digits(lower, ROUND_FLOOR), digits(upper, ROUND_CEILING)
    return f"{subject} has a value from {least} to {most}"


def check_upper_bound(problem: Problem, upper: Fraction, point: Any) -> None:
    """With W = Σwwᴴ over the point's vectors, W/n is feasible and costs at most `upper`."""
    point = entries(point, "point", "s y mu vectors", "cut")
    s, y, mu = (number(point[key], key) for key in ("s", "y", "mu"))
    require(s >= 0 and (problem.has_sector or s == 0), "s is negative, or there is no sector")
    require(mu >= 0 and (problem.has_ball or mu == 0), "mu is negative, or there is no ball")
    W = problem.sum_of_squares(point["vectors"])
    require(problem.target != "qmi" or len(point["vectors"]) == 1, "the qmi needs one vector")
    without_ball = y * problem.identity - s * problem.G
    require((W - without_ball - mu * problem.centre_square).is_definite(), "W is not above M")

    # The function of r is convex, so it is least at an end or where its slope is 0.
    norms = [problem.L, problem.U] + ([problem.clip(-2 * y / mu - problem.kappa)] if mu else [])
    n = min(y * r + mu * problem.overlap(r) for r in norms) - s * problem.delta
    require(n > 0, "n is not positive")
    require(problem.R.inner(W) <= upper * n, "the point costs more than the upper bound")

    # Adding qqᴴ can lift only one eigenvalue of sG − yI above 0, so this shows that y < s·g₂.
    cut = problem.sum_of_squares([point["cut"]] if "cut" in point else [])
    if problem.target == "tightened-lmi":
        require((cut - without_ball).is_definite(), "the point does not meet the cut")


def check_lower_bound(problem: Problem, lower: Fraction | None, wedges: Any) -> None:
    """The wedges cover every ray (s, μ) = (1 − θ, θ) that the set allows, with no gap.

    At s = μ = 0 only the lmi allows n ≥ 1. Its wedges have c = 0, so any of them covers that too.
    """
    require(isinstance(wedges, list) and len(wedges) > 0, "there are no wedges")
    theta = ZERO if problem.has_sector else ONE
    for count, wedge in enumerate(wedges, 1):
        try:
            theta = check_wedge(problem, lower, wedge, theta)
        except ProofError as error:
            raise ProofError(f"in wedge {count}, {error}") from None
    require(theta == (ONE if problem.has_ball else ZERO), "the wedges do not end where they must")


def check_wedge(problem: Problem, lower: Fraction | None, wedge: Any, start: Fraction) -> Fraction:
    """Show that tr(RW) ≥ v·n from θ = `start` to the wedge's end, and return that end.

    v is `lower`. For a claim of infeasibility v = 1 and Z = 0, and the same steps show that n ≤ 0.

    If 0 ⪯ Z ⪯ R, then tr(RW) ≥ tr(ZW) ≥ tr(ZM). And n is at most its term at any one r. So
    tr(RW) − v·n ≥ f + c·y, where c = tr Z − v·r, and f is linear in s and μ.
    """
    wedge = entries(wedge, "the wedge", "to norm vectors plane")
    end, r = number(wedge["to"], "to"), problem.clip(number(wedge["norm"], "norm"))
    require(start <= end <= 1, "the end is before the start, or beyond 1")
    require(lower is not None or wedge["vectors"] == [], "a claim of infeasibility has vectors")
    v = ONE if lower is None else lower
    Z, V = problem.sum_of_squares(wedge["vectors"]), problem.columns(wedge["plane"])
    require(len(wedge["plane"]) == 2, "the plane does not have two vectors")
    gram = V.H @ V
    require(gram.determinant() > 0, "the plane's vectors are not independent")

    # Scaling Z down keeps it between 0 and R, and makes c ≤ 0.
    trace = Z.inner(problem.identity)
    scale = v * r / trace if trace > v * r else ONE
    c = scale * trace - v * r
    require(c == 0 or problem.target != "lmi", "c is negative, and the lmi does not limit y")
    f_by_s = v * problem.delta - scale * Z.inner(problem.G)
    f_by_mu = scale * Z.inner(problem.centre_square) - v * problem.overlap(r)

    # M ⪯ wwᴴ leaves a unit vector u in any plane with uᴴMu ≤ 0, that is y ≤ uᴴ(sG − μââᴴ)u. The
    # cut gives the same without μââᴴ. So f + c·y ≥ 0 if the 2 × 2 matrix B is ⪰ 0. B is linear in
    # θ, so the wedge's two edges are enough. Where c = 0, this says just that f ≥ 0.
    sector_part, ball_part = V.H @ problem.G @ V, V.H @ problem.centre_square @ V
    for theta in (start, end):
        s, mu = 1 - theta, theta
        ceiling = s * sector_part - (mu if problem.target == "qmi" else ZERO) * ball_part
        B = (s * f_by_s + mu * f_by_mu) * gram + c * ceiling
        is_semidefinite = B.rows[0][0] >= 0 and B.rows[1][1] >= 0 and B.determinant() >= 0
        require(is_semidefinite, "the lower bound does not hold at an edge")
    require((problem.R - Z).is_definite(), "Z is not below R")
    return end


# Reading -----------------------------------------------------------------------------------------


class Problem:
    """A file's problem and target. A part that the set lacks is all zeros."""

    def __init__(self, target: Any, given: Any) -> None:
        optional = "steering epsilon sector_matrix threshold"
        given = entries(given, "problem", "set covariance loading eta1 eta2", optional)
        self.target, self.set = target, given["set"]
        require(target in ("qmi", "tightened-lmi", "lmi"), "the target is unknown")
        require(self.set in ("A1", "A2", "A3", "A4", "A5"), "the set is unknown")
        self.has_ball, self.has_sector = self.set in ("A1", "A4", "A5"), self.set != "A1"

        rows = entries(given["covariance"], "covariance", "real imag")["real"]
        require(isinstance(rows, list) and len(rows) >= 2, "covariance has fewer than 2 rows")
        self.size = N = len(rows)
        covariance = self.hermitian(given["covariance"], "covariance")
        self.identity = Matrix([[int(i == j) for j in range(2 * N)] for i in range(2 * N)], 1)
        self.R = covariance + number(given["loading"], "loading") * self.identity
        self.L, self.U = N - number(given["eta1"], "eta1"), N + number(given["eta2"], "eta2")
        require(0 < self.L <= self.U, "the norm bounds are not 0 < L <= U")

        self.centre_square = self.G = ZERO * self.identity
        self.kappa = self.delta = ZERO
        if "steering" in given:  # A problem file may have one without a ball.
            self.columns([given["steering"]])
        for key in ("epsilon", "sector_matrix", "threshold"):
            is_used = self.has_ball if key == "epsilon" else self.has_sector
            require(is_used or key not in given, f"the set {self.set} has no {key}")
        if self.has_ball:
            epsilon = number(given.get("epsilon"), "epsilon")
            require(epsilon >= 0, "epsilon is negative")
            self.centre_square = self.sum_of_squares([given.get("steering")])
            self.kappa = self.centre_square.inner(self.identity) - epsilon
        if self.has_sector:
            sign = ONE if self.set in ("A2", "A4") else -ONE
            self.G = sign * self.hermitian(given.get("sector_matrix"), "sector_matrix")
            self.delta = sign * number(given.get("threshold"), "threshold")

    def clip(self, r: Fraction) -> Fraction:
        return min(max(r, self.L), self.U)

    def overlap(self, r: Fraction) -> Fraction:
        """The least |âᴴa|² in the ball, where ‖a‖² = r."""
        return max(r + self.kappa, ZERO) ** 2 / 4

    def hermitian(self, given: Any, name: str) -> Matrix:
        given = entries(given, name, "real imag")
        real, imag = (
            [self.numbers(row, f"a row of {name}") for row in self.sized(given[part], name)]
            for part in ("real", "imag")
        )
        matrix = Matrix.of(real, imag)
        require(matrix.rows == matrix.H.rows, f"{name} is not exactly Hermitian")
        return matrix

    def columns(self, vectors: Any) -> Matrix:
        require(isinstance(vectors, list) and len(vectors) > 0, "a list of vectors is missing")
        real, imag = (
            [self.numbers(entries(it, "a vector", "real imag")[part], "a vector") for it in vectors]
            for part in ("real", "imag")
        )
        return Matrix.of(transposed(real), transposed(imag))

    def sum_of_squares(self, vectors: Any) -> Matrix:
        """Σxxᴴ over a list of vectors."""
        if vectors == []:
            return ZERO * self.identity
        X = self.columns(vectors)
        return X @ X.H

    def numbers(self, given: Any, name: str) -> list[Fraction]:
        return [number(item, f"an entry of {name}") for item in self.sized(given, name)]

    def sized(self, given: Any, name: str) -> list[Any]:
        require(isinstance(given, list) and len(given) == self.size, f"{name} is not of length N")
        return given


def parse(text: str | bytes) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "a key is repeated")
        return dict(pairs)

    try:
        return json.loads(text, parse_int=float, object_pairs_hook=without_repeats)
    except (ValueError, RecursionError) as error:
        raise ProofError(f"it is not JSON ({error})") from None


def entries(given: Any, name: str, needed: str, optional: str = "") -> dict[str, Any]:
    """An object with all the needed keys, and no others but the optional ones."""
    require(isinstance(given, dict), f"{name} is not a JSON object")
    for key in needed.split():
        require(key in given, f"{name} lacks the key '{key}'")
    for key in given:
        require(key in needed.split() + optional.split(), f"{name} has the unknown key {key!a}")
    return given


def number(given: Any, name: str) -> Fraction:
    require(isinstance(given, float) and isfinite(given), f"{name} is not a finite number")
    return Fraction(given)


# Exact matrices ----------------------------------------------------------------------------------


class Matrix:
    """A complex matrix A + iB, held as the real one [[A, −B], [B, A]]: integers over a denominator.

    Sums, products and definiteness carry over, ᴴ becomes the transpose, and the trace doubles.
    """

    def __init__(self, rows: list[list[int]], denominator: int) -> None:
        self.rows, self.denominator = rows, denominator

    @staticmethod
    def of(real: list[list[Fraction]], imag: list[list[Fraction]]) -> Matrix:
        common = lcm(*(x.denominator for row in real + imag for x in row))
        A, B = (
            [[x.numerator * (common // x.denominator) for x in row] for row in part]
            for part in (real, imag)
        )
        top = [a + [-x for x in b] for a, b in zip(A, B, strict=True)]
        return Matrix(top + [b + a for a, b in zip(A, B, strict=True)], common)

    @property
    def H(self) -> Matrix:
        return Matrix(transposed(self.rows), self.denominator)

    def __rmul__(self, factor: Fraction) -> Matrix:
        rows = times(factor.numerator, self.rows)
        return Matrix(rows, factor.denominator * self.denominator)

    def __add__(self, other: Matrix) -> Matrix:
        common = lcm(self.denominator, other.denominator)
        left, right = (times(common // it.denominator, it.rows) for it in (self, other))
        return Matrix([list(map(add, a, b)) for a, b in zip(left, right, strict=True)], common)

    def __sub__(self, other: Matrix) -> Matrix:
        return self + -ONE * other

    def __matmul__(self, other: Matrix) -> Matrix:
        columns = transposed(other.rows)
        rows = [[dot(row, column) for column in columns] for row in self.rows]
        return Matrix(rows, self.denominator * other.denominator)

    def inner(self, other: Matrix) -> Fraction:
        """The trace of the product of two Hermitian matrices."""
        total = sum(map(dot, self.rows, other.rows))
        return Fraction(total, 2 * self.denominator * other.denominator)

    def determinant(self) -> Fraction:
        """That of a Hermitian 2 × 2 matrix."""
        (first, real, _, imag), (_, second, _, _), _, _ = self.rows
        return Fraction(first * second - real**2 - imag**2, self.denominator**2)

    def is_definite(self) -> bool:
        """True only if this Hermitian matrix is positive definite.

        It is scaled so that its largest diagonal entry is unit², and factored as CCᵀ in integers.
        No pivot exceeds `unit`, so rounding down leaves less than 2·unit + 2 over in any entry. The
        margin that is first taken off the diagonal outweighs a whole row of such remainders.
        """
        unit, largest = 2**256, max(row[i] for i, row in enumerate(self.rows))
        if largest <= 0:
            return False
        margin = len(self.rows) * (2 * unit + 4)
        C: list[list[int]] = []
        for i, row in enumerate(self.rows):
            scaled = [x * unit**2 // largest for x in row[: i + 1]]
            new: list[int] = []
            for j in range(i):
                new.append((scaled[j] - dot(new, C[j][:j])) // C[j][j])
            square = scaled[i] - margin - dot(new, new)
            if square <= 0:
                return False
            C.append([*new, isqrt(square)])
        return True


def dot(left: list[int], right: list[int]) -> int:
    return sum(map(mul, left, right))


def times(factor: int, rows: list[list[int]]) -> list[list[int]]:
    return [[factor * x for x in row] for row in rows]


def transposed(rows: list[list[Any]]) -> list[list[Any]]:
    return [list(column) for column in zip(*rows, strict=True)]


# The command -------------------------------------------------------------------------------------


def digits(value: Fraction, rounding: str) -> str:
    """A bound for printing, rounded outwards."""
    return f"{Context(15, rounding).divide(value.numerator, value.denominator):g}"


def main(files: list[str]) -> int:
    if not files or files[0] in ("-h", "--help"):
        print("Checks proofs of known values exactly. Usage: python check_proof.py FILE...")
        return 0 if files else 2
    status = 0
    for file in files:
        try:
            outcome = f"proved: {check(Path(file).read_bytes())}"
        except (ProofError, OSError) as error:
            outcome, status = f"REFUSED: {getattr(error, 'strerror', error)}", 1
        print(f"{file!a}: {outcome}.")
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
