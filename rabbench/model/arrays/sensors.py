"""One type for every array that a method may meet: a line, even or not, or any positions."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from rabbench.base import validation
from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex, Real
from rabbench.model.arrays.line import LineArray, quadrature
from rabbench.model.arrays.spatial import SpatialArray

# Degrees: an angle from broadside on a line, and otherwise (azimuth, elevation).
Direction = float | tuple[float, ...]
# Degrees: from and to on a line, and otherwise two azimuths, clockwise, and two elevations.
Sector = tuple[float, ...]


@dataclass(frozen=True, eq=False)
class SensorArray:
    """Where a receiver believes its sensors to be.

    Arrays with the same positions are equal and hash alike, so `functools.lru_cache` can keep
    whatever a method computes from the geometry alone.

    Parameters
    ----------
    positions : array_like
        In wavelengths. N numbers are places along a line, and are kept as N × 1. N rows of two or
        three numbers are (east, north, up), and are kept as N × 3.

    Raises
    ------
    InputError
        If the positions are not finite real numbers of such a shape, or are all the same.
    """

    positions: Real

    def __post_init__(self) -> None:
        table = validation.finite_array("positions", self.positions)
        table = table[:, None] if table.ndim == 1 else table
        if table.ndim != 2 or len(table) < 2 or not 1 <= table.shape[1] <= 3 or table.imag.any():
            raise InputError(
                "positions must give each of two or more sensors one to three real numbers, but "
                f"their shape is {np.shape(self.positions)}."
            )
        if not np.ptp(table.real, axis=0).any():
            raise InputError("The positions are all the same.")
        places = np.pad(table.real, ((0, 0), (0, int(table.shape[1] == 2)))) + 0.0
        places.flags.writeable = False
        object.__setattr__(self, "positions", places)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SensorArray) and np.array_equal(self.positions, other.positions)

    def __hash__(self) -> int:
        return hash(self.positions.tobytes())

    @classmethod
    def line(cls, sensors: int, spacing: float = 0.5) -> "SensorArray":
        """An even line of `sensors` sensors, `spacing` wavelengths apart."""
        return cls.of(LineArray(sensors, spacing))

    @classmethod
    def of(
        cls,
        array: LineArray | SpatialArray,
        live: np.ndarray | None = None,
        conjugate: bool = False,
    ) -> "SensorArray":
        """The `live` sensors of an array. The `conjugate` convention mirrors their positions."""
        if isinstance(array, LineArray):
            places = np.arange(array.sensors, dtype=float) * array.spacing
        else:
            places = array.positions
        return cls((-places if conjugate else places)[slice(None) if live is None else live])

    @property
    def sensors(self) -> int:
        """The number of sensors, N."""
        return len(self.positions)

    @property
    def is_line(self) -> bool:
        """Whether a direction is one angle from broadside, and not an azimuth and an elevation."""
        return bool(self.positions.shape[1] == 1)

    @cached_property
    def kind(self) -> str:
        """One of "line", "uneven line", "planar" and "three-dimensional"."""
        if self.is_line:
            gaps = np.diff(self.positions[:, 0])
            return "line" if np.allclose(gaps, gaps[0]) else "uneven line"
        spread = np.linalg.svd(self.positions - self.positions.mean(axis=0), compute_uv=False)
        return "planar" if len(spread) < 3 or spread[2] < 0.02 * spread[0] else "three-dimensional"

    @cached_property
    def aperture(self) -> float:
        """The diagonal of the box around the sensors, in wavelengths."""
        return float(np.linalg.norm(np.ptp(self.positions, axis=0)))

    def steering(self, direction: Any) -> Complex:
        """The response d to a plane wave, with entries exp(+j·2π·p·u).

        Here p is a sensor's position, and u the unit vector towards the source.

        Parameters
        ----------
        direction : float or array_like
            In degrees. On a line it is an angle from broadside, or K such angles. On any other
            array it is (azimuth, elevation), each of which may be K angles.

        Returns
        -------
        numpy.ndarray
            Complex, of shape (N,) for one direction and (N, K) for K of them.
        """
        if not self.is_line:
            return SpatialArray(self.positions).steering(*direction)
        sines = np.sin(np.radians(direction))
        return np.exp(2j * np.pi * np.multiply.outer(self.positions[:, 0], sines))

    def sector_constraint(self, sector: Sector, *, complement: bool) -> tuple[Complex, float]:
        """The matrix and the threshold by which the sets A2 to A5 describe a sector.

        Parameters
        ----------
        sector : tuple of float
            In degrees: two angles on a line, and otherwise two azimuths and two elevations.
        complement : bool
            If true, give C̄, the integral of ddᴴ outside the sector, and the largest dᴴC̄d inside
            it. If false, give C, the integral inside, and the smallest dᴴCd there.
        """
        return _sector_constraint(self, tuple(sector), complement)


@lru_cache(maxsize=16)
def _sector_constraint(
    array: SensorArray, sector: Sector, complement: bool
) -> tuple[Complex, float]:
    if array.is_line:
        pieces = [(-90.0, sector[0]), (sector[1], 90.0)] if complement else [sector]
        matrix = np.sum([_integral(array, *piece) for piece in pieces], axis=0)
        # A line that runs east sees its angles as azimuths on the horizon.
        spatial, box = SpatialArray(np.pad(array.positions, ((0, 0), (0, 2)))), (*sector, 0.0, 0.0)
    else:
        spatial, box = SpatialArray(array.positions), sector
        matrix = spatial.sector_matrix(box, complement=complement)
    matrix.flags.writeable = False
    return matrix, spatial.threshold(matrix, box, complement=complement)


def _integral(line: SensorArray, start: float, stop: float) -> Complex:
    phase_span = 2 * math.pi * (line.aperture + 1) * math.radians(stop - start)
    angles, widths = quadrature(start, stop, phase_span)
    vectors = line.steering(angles)
    return (vectors * np.radians(widths)) @ vectors.conj().T
