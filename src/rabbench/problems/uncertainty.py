"""The five sets of steering vectors, as one type."""

from dataclasses import dataclass, field

import numpy as np

from rabbench.errors import InputError, unknown_name
from rabbench.linalg import Complex
from rabbench.problems import checks

SET_NAMES = ("A1", "A2", "A3", "A4", "A5")
BALL_SETS = ("A1", "A4", "A5")
SECTOR_SETS = ("A2", "A3", "A4", "A5")
# These limit the response outside the sector, by C̄. The others demand one inside it, by C.
COMPLEMENT_SETS = ("A2", "A4")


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


@dataclass(frozen=True, eq=False)
class UncertaintySet:
    """The vectors a with N − η₁ ≤ ‖a‖² ≤ N + η₂ that lie in a ball, a sector or both.

    A1 needs `steering` and `epsilon`. A2 and A3 need `sector_matrix` and `threshold`, and may
    carry a `steering` for the baselines. A4 and A5 need all four. An empty set is refused.
    """

    name: str
    eta1: float
    eta2: float
    steering: Complex | None = None
    epsilon: float | None = None
    sector_matrix: Complex | None = None
    threshold: float | None = None

    sensors: int = field(init=False)
    ball: Ball | None = field(init=False, repr=False)
    sector: Sector | None = field(init=False, repr=False)

    def __post_init__(self) -> None:
        if self.name not in SET_NAMES:
            raise unknown_name("set", self.name, SET_NAMES)
        self._clean_fields()
        vars(self).update(sensors=self._count_sensors(), ball=self._ball(), sector=self._sector())
        if self.eta1 >= self.sensors:
            raise InputError(
                f"eta1 = {self.eta1:g} must be below N = {self.sensors}, or the set allows a = 0."
            )

    @property
    def norm_min(self) -> float:
        """L, the least ‖a‖²."""
        return self.sensors - self.eta1

    @property
    def norm_max(self) -> float:
        """U, the largest ‖a‖²."""
        return self.sensors + self.eta2

    def violation(self, a: Complex) -> float:
        """How far `a` is outside the set, relative to each constraint's size; 0 for a member."""
        norm = float(np.vdot(a, a).real)
        excess = [0.0, 1 - norm / self.norm_min, norm / self.norm_max - 1]
        if self.ball:
            offset = a - self.ball.centre
            excess.append((float(np.vdot(offset, offset).real) - self.ball.epsilon) / self.sensors)
        if self.sector:
            size = float(np.linalg.norm(self.sector.form)) * self.sensors or 1.0
            excess.append((float(np.vdot(a, self.sector.form @ a).real) - self.sector.limit) / size)
        return max(excess)

    def _clean_fields(self) -> None:
        needed = ["eta1", "eta2"]
        needed += ["steering", "epsilon"] * (self.name in BALL_SETS)
        needed += ["sector_matrix", "threshold"] * (self.name in SECTOR_SETS)
        if missing := [name for name in needed if getattr(self, name) is None]:
            raise InputError(f"Set {self.name} needs {' and '.join(missing)}.")
        fields = vars(self)
        for name in ("eta1", "eta2", "epsilon"):
            if fields[name] is not None:
                fields[name] = checks.real_number(name, fields[name], at_least=0)
        if self.threshold is not None:
            fields["threshold"] = checks.real_number("threshold", self.threshold)
        if self.steering is not None:
            fields["steering"] = checks.vector("steering", self.steering)
            if not self.steering.any():
                raise InputError("steering is all zeros.")
        if self.sector_matrix is not None:
            fields["sector_matrix"] = checks.hermitian("sector_matrix", self.sector_matrix)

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
        norm = float(np.vdot(self.steering, self.steering).real)
        return Ball(self.steering, self.epsilon, norm - self.epsilon)

    def _sector(self) -> Sector | None:
        if self.name not in SECTOR_SETS or self.sector_matrix is None or self.threshold is None:
            return None
        if self.name in COMPLEMENT_SETS:
            return Sector(self.sector_matrix, self.threshold)
        form = -self.sector_matrix
        form.flags.writeable = False
        return Sector(form, -self.threshold)
