"""Line arrays: steering vectors, sector matrices and their thresholds. Angles are degrees."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rabbench.base import validation
from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex, Real

_PANEL_NODES = 32


def quadrature(start: float, stop: float, phase_span: float) -> tuple[Real, Real]:
    """Gauss-Legendre nodes and weights, exact to rounding for a wave that turns `phase_span`."""
    edges = np.linspace(start, stop, math.ceil(phase_span / _PANEL_NODES) + 2)
    nodes, weights = np.polynomial.legendre.leggauss(_PANEL_NODES)
    half = (edges[1] - edges[0]) / 2
    centres = edges[:-1, None] + half
    return (centres + half * nodes).ravel(), np.tile(half * weights, len(centres))


@dataclass(frozen=True)
class LineArray:
    """Evenly spaced sensors on a line. Angles are degrees from broadside, the line's normal.

    Its steering vector d(θ) has the entries exp(+j·2π·spacing·n·sin θ), for n = 0 … N − 1.

    Parameters
    ----------
    sensors : int
        The number of sensors, N.
    spacing : float, default 0.5
        The distance between neighbours, in wavelengths.

    Raises
    ------
    InputError
        If either is not positive.
    """

    sensors: int
    spacing: float = 0.5

    def __post_init__(self) -> None:
        validation.require_count("sensors", self.sensors, at_least=1)
        if validation.real_number("spacing", self.spacing) <= 0:
            raise InputError(f"spacing must be above 0 wavelengths, not {self.spacing:g}.")

    def steering(self, angles: ArrayLike) -> Complex:
        """The array's response to a plane wave.

        Parameters
        ----------
        angles : float or array_like
            One angle or K of them, in degrees.

        Returns
        -------
        ndarray of complex, shape (N,) or (N, K)
            d(θ), with a column for each angle.
        """
        phases = np.multiply.outer(np.arange(self.sensors), np.sin(np.radians(angles)))
        return np.exp(2j * np.pi * self.spacing * phases)

    def sector_matrix(self, sector: tuple[float, float], *, complement: bool) -> Complex:
        """The matrix by which the sets A2 to A5 describe a sector of directions.

        Parameters
        ----------
        sector : (float, float)
            Its two ends, in degrees.
        complement : bool
            False gives C, the integral of ddᴴ over the sector in radians, for A3 and A5. True
            gives C̄, the integral over the rest of ±90°, for A2 and A4.

        Returns
        -------
        ndarray of complex, shape (N, N)

        Raises
        ------
        InputError
            If the ends do not rise within ±90°.
        """
        start, stop = sector
        if not -90 <= start < stop <= 90:
            raise InputError(
                f"The sector {start:g},{stop:g} must rise, and lie within -90 to 90 degrees."
            )
        pieces = [(-90.0, start), (stop, 90.0)] if complement else [(start, stop)]
        column = sum(self._first_column(*piece) for piece in pieces)
        lags = np.arange(self.sensors)[:, None] - np.arange(self.sensors)
        toeplitz = np.asarray(column)[abs(lags)]
        return np.where(lags >= 0, toeplitz, toeplitz.conj())

    def threshold(self, matrix: Complex, sector: tuple[float, float], *, complement: bool) -> float:
        """The tightest threshold that keeps every direction of a sector in the set.

        Parameters
        ----------
        matrix : ndarray of complex, shape (N, N)
            What `sector_matrix` gave.
        sector, complement
            As they were given to `sector_matrix`.

        Returns
        -------
        float
            Δ₀, the largest dᴴC̄d over the sector, or Δ₁, the smallest dᴴCd.
        """
        sign = 1.0 if complement else -1.0
        start, stop = sector
        points = 65 + math.ceil(16 * self._phase_span(start, stop) / math.pi)
        for _ in range(4):
            angles = np.linspace(start, stop, points)
            vectors = self.steering(angles)
            response = sign * np.sum(vectors.conj() * (matrix @ vectors), axis=0).real
            best = int(response.argmax())
            start, stop = angles[max(best - 1, 0)], angles[min(best + 1, points - 1)]
            points = 65
        return sign * float(response[best])

    def _phase_span(self, start: float, stop: float) -> float:
        return 2 * math.pi * self.spacing * self.sensors * math.radians(stop - start)

    def _first_column(self, start: float, stop: float) -> Complex:
        angles, weights = quadrature(start, stop, self._phase_span(start, stop))
        return self.steering(angles) @ np.radians(weights)
