"""The five sets of steering vectors, as one type."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from rabbench.base import validation
from rabbench.base.errors import InputError, unknown_name
from rabbench.base.linalg import Complex, quadratic, squared_norm
from rabbench.model.problems.secular import least_in_ball, least_on_shell

SET_NAMES = ("A1", "A2", "A3", "A4", "A5")
BALL_SETS = ("A1", "A4", "A5")
SECTOR_SETS = ("A2", "A3", "A4", "A5")
# These limit the response outside the sector, by C̄. The others demand one inside it, by C.
COMPLEMENT_SETS = ("A2", "A4")
# The paper's ε and η, as fractions of N.
PAPER_EPSILON, PAPER_ETA = 0.3, 0.2
# A set that misses having a member by less than this share of a constraint's size has one.
ROUNDING = 1e-14
# Rounding is reckoned as a share of U and ‖â‖². This many times N from N, it swamps the answer.
_FURTHEST = 1e6


@dataclass(frozen=True, eq=False)
class Ball:
    """‖a − â‖² ≤ ε, with â the `centre` and κ = ‖â‖² − ε."""

    centre: Complex
    epsilon: float
    kappa: float


@dataclass(frozen=True, eq=False)
class Sector:
    """aᴴGa ≤ Δ, with G the `form` and Δ the `limit`: (C̄, Δ₀) or (−C, −Δ₁)."""

    form: Complex
    limit: float
    size: float

    @classmethod
    def of(cls, form: Complex, limit: float) -> "Sector":
        """With `size` a cheap bound on ‖G‖₂ that is never 0."""
        return cls(form, limit, float(np.abs(form).sum(axis=0).max()) or 1.0)


@dataclass(frozen=True, eq=False)
class UncertaintySet:
    """The steering vectors a that the signal may have.

    Every set bounds the norm, N − η₁ ≤ ‖a‖² ≤ N + η₂, and adds a ball, a sector or both:

    - A1 is the ball ‖a − â‖² ≤ ε around the presumed steering vector â.
    - A2 limits the response outside a sector of directions, aᴴC̄a ≤ Δ₀.
    - A3 demands a response inside the sector, aᴴCa ≥ Δ₁.
    - A4 is A1 and A2 together, and A5 is A1 and A3.

    Parameters
    ----------
    name : {"A1", "A2", "A3", "A4", "A5"}
        Which of the five it is.
    eta1, eta2 : float
        How far ‖a‖² may lie below and above N. They are absolute, not fractions of N.
    steering : array_like of complex, shape (N,), optional
        â, usually with ‖â‖² = N. A1, A4 and A5 need it. On A2 and A3 only baselines use it.
    epsilon : float, optional
        ε, the ball's squared radius, also absolute. A1, A4 and A5 need it.
    sector_matrix : array_like of complex, shape (N, N), optional
        C̄ for A2 and A4, and C for A3 and A5. `LineArray.sector_matrix` makes either.
    threshold : float, optional
        Δ₀ for A2 and A4, and Δ₁ for A3 and A5. `LineArray.threshold` finds either.

    Attributes
    ----------
    sensors : int
        The number of sensors, N.
    norm_min, norm_max : float
        The least and the largest ‖a‖².

    Raises
    ------
    InputError
        If a part that the set needs is missing or misshapen, or the set is empty.
    """

    name: str
    eta1: float
    eta2: float
    steering: Complex | None = None
    epsilon: float | None = None
    sector_matrix: Complex | None = None
    threshold: float | None = None

    sensors: int = field(init=False)
    norm_min: float = field(init=False, repr=False)
    norm_max: float = field(init=False, repr=False)
    ball: Ball | None = field(init=False, repr=False)
    sector: Sector | None = field(init=False, repr=False)

    def __post_init__(self) -> None:
        if self.name not in SET_NAMES:
            raise unknown_name("set", self.name, SET_NAMES)
        self._clean_fields()
        vars(self).update(sensors=self._count_sensors(), ball=self._ball(), sector=self._sector())
        vars(self).update(norm_min=self.sensors - self.eta1, norm_max=self.sensors + self.eta2)
        if self.eta1 >= self.sensors:
            raise InputError(
                f"eta1 = {self.eta1:g} must be below N = {self.sensors}, or the set allows a = 0."
            )
        if self.eta2 > _FURTHEST * self.sensors:
            raise InputError(
                f"eta2 = {self.eta2:g} is too large for double precision. It may be up to "
                f"{_FURTHEST * self.sensors:g}, which is as good as no bound."
            )
        if self.ball:
            self._require_ball_member(self.ball)
        if self.sector:
            self._require_sector_member(self.sector)

    @property
    def norms(self) -> tuple[float, float]:
        """The least and the largest ‖a‖², which the mathematics calls L and U."""
        return self.norm_min, self.norm_max

    def violation(self, a: Complex) -> float:
        """How far `a` is outside the set, relative to each constraint's size; 0 for a member."""
        norm = squared_norm(a)
        excess = [0.0, 1 - norm / self.norm_min, norm / self.norm_max - 1]
        if ball := self.ball:
            excess.append((squared_norm(a - ball.centre) - ball.epsilon) / self.norm_max)
        if sector := self.sector:
            excess.append((quadratic(sector.form, a) - sector.limit) / sector.size / self.norm_max)
        return max(excess)

    def in_basis(self, basis: Complex) -> "UncertaintySet":
        """The members in the span of orthonormal columns, in their coordinates, for a search.

        The span must hold the ball's centre. Only the norms, the ball and the sector carry over.
        """
        inverse, ball, sector = basis.conj().T, self.ball, self.sector
        rotated = object.__new__(UncertaintySet)
        vars(rotated).update(
            vars(self),
            sensors=len(inverse),
            steering=None,
            sector_matrix=None,
            ball=ball and Ball(inverse @ ball.centre, ball.epsilon, ball.kappa),
            sector=sector and Sector.of(inverse @ sector.form @ basis, sector.limit),
        )
        return rotated

    def deepest(self) -> tuple[Complex, float]:
        """The a within the norm bounds and the ball that makes aᴴGa least, and that least value."""
        assert self.sector is not None
        values, vectors = np.linalg.eigh(self.sector.form)
        if self.ball:
            centre = self.ball.centre @ vectors.conj()
            found = least_in_ball(values, centre, self.ball.epsilon, self.norms)
        else:
            found = least_on_shell(values, self.norms)
        return vectors @ found.point, found.bound

    def _require_ball_member(self, ball: Ball) -> None:
        total, radius = squared_norm(ball.centre), math.sqrt(ball.epsilon)
        length, cure = (
            math.sqrt(total),
            f"Scale the steering vector to squared norm N = {self.sensors}",
        )
        miss = max(length - math.sqrt(self.norm_max), math.sqrt(self.norm_min) - length)
        if miss > radius + ROUNDING * length:
            raise InputError(
                f"The set is empty: no vector within epsilon = {ball.epsilon:g} of the "
                f"steering vector (squared norm {total:g}) has a squared norm from "
                f"{self.norm_min:g} to {self.norm_max:g}. {cure}, or raise epsilon or eta."
            )
        if not 1 / _FURTHEST <= total / self.sensors <= _FURTHEST:
            raise InputError(f"steering has the squared norm {total:g}. {cure}.")

    def _require_sector_member(self, sector: Sector) -> None:
        ball = self.ball
        if ball and self.violation(ball.centre) == 0:
            return
        _, least = self.deepest()
        if least > sector.limit + ROUNDING * sector.size * self.norm_max:
            need = f"at least {least:g}" if self.name in COMPLEMENT_SETS else f"at most {-least:g}"
            where = "the ball and the norm bounds" if ball else "the norm bounds"
            cure = " Check that the look direction lies in the sector." if ball else ""
            raise InputError(
                f"The set is empty: no vector within {where} meets the sector's threshold of "
                f"{self.threshold:g}, which would have to be {need}.{cure}"
            )

    def _clean_fields(self) -> None:
        needed = ["eta1", "eta2"]
        if self.name in BALL_SETS:
            needed += ["steering", "epsilon"]
        if self.name in SECTOR_SETS:
            needed += ["sector_matrix", "threshold"]
        if missing := [name for name in needed if getattr(self, name) is None]:
            raise InputError(f"Set {self.name} needs {' and '.join(missing)}.")
        fields = vars(self)
        for name in ("eta1", "eta2", "epsilon"):
            if fields[name] is not None:
                fields[name] = validation.real_number(name, fields[name], at_least=0)
        if self.threshold is not None:
            fields["threshold"] = validation.real_number("threshold", self.threshold)
        if self.steering is not None:
            fields["steering"] = validation.vector("steering", self.steering)
            if not self.steering.any():
                raise InputError("steering is all zeros.")
        if self.sector_matrix is not None:
            fields["sector_matrix"] = validation.hermitian("sector_matrix", self.sector_matrix)

    def _count_sensors(self) -> int:
        sizes = [len(part) for part in (self.steering, self.sector_matrix) if part is not None]
        if sizes[0] != sizes[-1]:
            raise InputError(
                f"The shapes disagree: steering has {sizes[0]} sensors, sector_matrix {sizes[1]}."
            )
        if sizes[0] < 2:
            raise InputError("A beamformer needs at least 2 sensors.")
        return sizes[0]

    def _ball(self) -> Ball | None:
        if self.name not in BALL_SETS or self.steering is None or self.epsilon is None:
            return None
        return Ball(self.steering, self.epsilon, squared_norm(self.steering) - self.epsilon)

    def _sector(self) -> Sector | None:
        if self.name not in SECTOR_SETS or self.sector_matrix is None or self.threshold is None:
            return None
        if self.name in COMPLEMENT_SETS:
            return Sector.of(self.sector_matrix, self.threshold)
        form = -self.sector_matrix
        form.flags.writeable = False
        return Sector.of(form, -self.threshold)


def build_set(
    name: str,
    steering: Complex,
    epsilon: float,
    slack: tuple[float, float],
    sector_constraint: Callable[[bool], tuple[Complex, float]],
) -> UncertaintySet:
    """The named set, from those of these parts that it has. `slack` is η₁ and η₂.

    `sector_constraint(complement)` gives C̄ and Δ₀, or C and Δ₁. Only a set with a sector calls it.
    """
    sector = sector_constraint(name in COMPLEMENT_SETS) if name in SECTOR_SETS else (None, None)
    return UncertaintySet(name, *slack, steering, epsilon if name in BALL_SETS else None, *sector)
