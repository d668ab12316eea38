"""From the errors that an engineer knows to a set that holds every steering vector within them.

Such a vector has the entries c·gₙ·exp(jφₙ)·dₙ(u). The direction u is within the pointing error of
the look direction, each gain gₙ within the gain error of 1, each φₙ within the phase error of 0,
and c is any common phase. Its distance from â is at most the part from u plus that from g and φ.
"""

import math
from dataclasses import dataclass

import numpy as np

from rabbench.base import validation
from rabbench.base.errors import InputError, option
from rabbench.base.linalg import Complex, Real
from rabbench.beamforming.design.options import TOLERANCES, DesignOptions
from rabbench.beamforming.design.pointing import Pointing
from rabbench.model.arrays.near_field import ranges_to_source

_LARGEST = {"pointing_error": 90.0, "gain_error": 20.0, "phase_error": 180.0}


@dataclass(frozen=True)
class Tolerances:
    """The largest errors: of `pointing` and `phase` in degrees, and of `gain` in dB."""

    pointing: float
    gain: float
    phase: float

    @classmethod
    def of(cls, options: DesignOptions) -> "Tolerances":
        """An error that is not given is 0."""
        for name in ("epsilon", "eta"):
            if getattr(options, name) is not None:
                raise InputError(
                    f"The errors of pointing, gain and phase set {name}. Give those or "
                    f"{option(name)}, not both."
                )
        sizes = []
        for name in TOLERANCES:
            given = getattr(options, name)
            sizes.append(
                validation.real_number(option(name), 0 if given is None else given, at_least=0)
            )
            if sizes[-1] > _LARGEST[name]:
                raise InputError(
                    f"{option(name)} is at most {_LARGEST[name]:g}, not {sizes[-1]:g}."
                )
        if sizes[0] and options.steering is not None:
            raise InputError(
                f"{option('pointing_error')} needs {option('look')}: a measured steering vector "
                "does not say how it changes with the direction."
            )
        return cls(*sizes)

    def __str__(self) -> str:
        return f"pointing {self.pointing:g}°, gain {self.gain:g} dB, phase {self.phase:g}°"

    def norm_slack(self, sensors: int) -> tuple[float, float]:
        """η₁ and η₂: all the gains may be low together, or high."""
        power = 10 ** (self.gain / 10)
        return sensors * (1 - 1 / power), sensors * (power - 1)

    def epsilon(self, pointing: Pointing) -> float:
        """The squared radius of a ball around â that holds every such vector."""
        sensors = int(pointing.live.sum())
        return sensors * (self._mispointing(pointing) + self._miscalibration()) ** 2

    def threshold(self, matrix: Complex, exact: float, *, complement: bool) -> float:
        """A sector's threshold, moved so far that errors of gain and phase cannot cross it."""
        reach = self._miscalibration() * math.sqrt(len(matrix) * np.linalg.eigvalsh(matrix)[-1])
        return max(math.sqrt(max(exact, 0.0)) + (reach if complement else -reach), 0.0) ** 2

    def _miscalibration(self) -> float:
        """The largest |g·exp(jφ) − 1|."""
        excess = 10 ** (self.gain / 20) - 1
        turn = 2 * math.sin(math.radians(self.phase) / 2)
        return math.sqrt(excess**2 + (1 + excess) * turn**2)

    def _mispointing(self, pointing: Pointing) -> float:
        """A bound on ‖d(u) − â‖/√N at the best common phase.

        If the phases move by x in root mean square, that is at most 2·sin(x/2), by Jensen's
        inequality. A near source also changes the amplitudes.
        """
        if not self.pointing or not pointing.look:
            return 0.0
        towards, angle = pointing.towards(*pointing.look), math.radians(self.pointing)
        positions, distance = pointing.positions, pointing.distance

        def largest_move(offsets: Real) -> float:
            """The root mean square of offsets·(u − look), at the worst u."""
            along = offsets @ towards
            across = np.linalg.norm(offsets - np.outer(along, towards), 2)
            most = math.sin(angle) * across + (1 - math.cos(angle)) * np.linalg.norm(along)
            return float(most) / math.sqrt(len(offsets))

        if distance is None:
            live = positions[pointing.live]
            return _chord(2 * math.pi * largest_move(live - live.mean(axis=0)))
        offsets = (positions - positions.mean(axis=0))[pointing.live]
        shares = ranges_to_source(positions, towards, distance)[pointing.live, None] / distance
        if (nearest := shares - 2 * math.sin(angle / 2)).min() <= 0:
            raise InputError(
                f"Within {option('pointing_error', self.pointing)} the source could lie on a "
                f"sensor. Lower that, or check {option('distance')}."
            )
        loudness = 1 / shares / math.sqrt(np.mean(shares**-2))
        phases = 2 * math.pi * largest_move(offsets * loudness / nearest)
        return _chord(phases) + 2 * largest_move(offsets * loudness / nearest**2) / distance


def _chord(phase: float) -> float:
    """Two vectors at their best common phase are never more than a right angle apart."""
    return 2 * math.sin(min(phase, math.pi / 2) / 2)
