"""Arrays of any shape. A direction is (azimuth from north through east, elevation), in degrees."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rabbench.base import validation
from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex, Real
from rabbench.model.arrays.line import quadrature

# Azimuth from and to, clockwise, then elevation from and to.
Box = tuple[float, ...]

# Directions × sensors that an integral may take: about a minute's work.
_MOST_WORK = 1e9


@dataclass(frozen=True, eq=False)
class SpatialArray:
    """d(u)ₙ = exp(+j·2π·pₙ·u), with `positions` pₙ (east, north, up) in wavelengths and u the unit
    vector towards the source.
    """

    positions: Real

    @classmethod
    def of(cls, positions: ArrayLike, wavelength: object, sensors: int) -> "SpatialArray":
        """From one to three coordinates a sensor, either way round, in the wavelength's unit."""
        length = validation.real_number("The wavelength", wavelength)
        if length <= 0:
            raise InputError(f"The wavelength must be positive, not {length:g}.")
        table = as_rows(positions, sensors)
        if len(table) != sensors:
            raise _wrong_shape(positions, sensors)
        if not np.ptp(table, axis=0).any():
            raise InputError("The positions are all the same.")
        return cls(table / length)

    @property
    def aperture(self) -> float:
        """The diagonal of the box around the sensors, in wavelengths."""
        return float(np.linalg.norm(np.ptp(self.positions, axis=0)))

    @property
    def least_gap(self) -> float:
        """The distance between the closest two sensors that are apart at all, in wavelengths."""
        # The neighbours of a few hundred sensors are enough, and keep the memory small.
        gaps = np.linalg.norm(self.positions[:256, None] - self.positions, axis=-1)
        return float(gaps[gaps > 0].min())

    def steering(self, azimuth: ArrayLike, elevation: ArrayLike) -> Complex:
        """d for one direction, or one column a direction."""
        towards = unit_vector(azimuth, elevation)
        return np.exp(2j * np.pi * np.tensordot(self.positions, towards, 1))

    def sector_matrix(self, sector: Box, *, complement: bool) -> Complex:
        """C, the integral of ddᴴ over the box in steradians, or C̄, over the rest of the sky.

        The sky is the upper hemisphere, or the whole sphere if the box reaches below the horizon.
        """
        inside = self._integral(_unwrapped(sector))
        if not complement:
            return inside
        return self._integral((0, 360, 0 if sector[2] >= 0 else -90, 90)) - inside

    def threshold(self, matrix: Complex, sector: Box, *, complement: bool) -> float:
        """Δ₀, the largest dᴴC̄d over the box, or Δ₁, the smallest dᴴCd."""
        sign = 1.0 if complement else -1.0
        box = _unwrapped(sector)
        counts = [17 + math.ceil(2 * self._phase_span(*ends)) for ends in (box[:2], box[2:])]
        for _ in range(7):
            azimuths = np.linspace(box[0], box[1], counts[0])
            elevations = np.linspace(box[2], box[3], counts[1])
            rings = (self.steering(azimuths, elevation) for elevation in elevations)
            response = sign * np.array([np.sum(d.conj() * (matrix @ d), 0).real for d in rings])
            row, column = divmod(int(response.argmax()), len(azimuths))
            box, counts = (*_around(azimuths, column), *_around(elevations, row)), [17, 17]
        return sign * float(response.max())

    def _phase_span(self, start: float, stop: float) -> float:
        return 2 * math.pi * (self.aperture + 1) * math.radians(stop - start)

    def _integral(self, box: Box) -> Complex:
        spans = self._phase_span(*box[:2]), self._phase_span(*box[2:])
        if spans[0] * spans[1] * len(self.positions) > _MOST_WORK:
            raise InputError(
                f"The array is {self.aperture:.3g} wavelengths across, too wide to integrate over "
                "such a sector. Check that positions and wavelength share a unit, or use set A1."
            )
        azimuths, widths = quadrature(box[0], box[1], spans[0])
        matrix = np.zeros((len(self.positions),) * 2, complex)
        for elevation, height in zip(*quadrature(box[2], box[3], spans[1]), strict=True):
            ring = self.steering(azimuths, elevation)
            areas = np.radians(widths) * math.radians(height) * math.cos(math.radians(elevation))
            matrix += (ring * areas) @ ring.conj().T
        return matrix


def as_rows(positions: ArrayLike, sensors: int) -> Real:
    """East, north and up in a row for each sensor, from a row or a column for each.

    Where it could be either, the data's number of `sensors` decides. The result may have another
    number of rows.
    """
    table = np.atleast_2d(np.squeeze(validation.finite_array("positions", positions)))
    if table.ndim != 2 or not 1 <= min(table.shape) <= 3 or table.imag.any():
        raise _wrong_shape(positions, sensors)
    rows, columns = table.shape
    if rows <= 3 and (columns > 3 or rows == 1 or columns == sensors != rows):
        table = table.T
    return np.pad(table.real, ((0, 0), (0, 3 - table.shape[1])))


def _wrong_shape(positions: ArrayLike, sensors: int) -> InputError:
    return InputError(
        f"The positions must be {sensors} × 3 real numbers (east, north, up), one row for each "
        f"sensor of the data, but their shape is {np.shape(positions)}."
    )


def unit_vector(azimuth: ArrayLike, elevation: ArrayLike) -> Real:
    """(east, north, up) along the first axis."""
    turn, rise = np.broadcast_arrays(np.radians(azimuth), np.radians(elevation))
    return np.array([np.cos(rise) * np.sin(turn), np.cos(rise) * np.cos(turn), np.sin(rise)])


def azimuth_width(sector: Box) -> float:
    """The degrees from the first azimuth clockwise to the second: 20 from 350 to 10."""
    return (sector[1] - sector[0]) % 360 or 360.0


def _unwrapped(sector: Box) -> Box:
    return sector[0], sector[0] + azimuth_width(sector), *sector[2:]


def _around(grid: Real, index: int) -> tuple[float, float]:
    return float(grid[max(index - 1, 0)]), float(grid[min(index + 1, len(grid) - 1)])
