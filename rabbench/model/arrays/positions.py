"""Sensors' positions as users write them: either way round, in any unit, from any origin."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rabbench.base import validation
from rabbench.base.errors import option, unknown_name
from rabbench.base.linalg import Real
from rabbench.model.arrays.line import LineArray
from rabbench.model.arrays.sensors import SensorArray
from rabbench.model.arrays.spatial import Box, SpatialArray, as_rows, azimuth_width, unit_vector

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}

# Written positions are rounded. A sensor may be this share of the mean gap from its place.
_OFF_LINE = 0.01
# In wavelengths, between an array's closest sensors.
_UNLIKELY_GAP, _ABSURD_GAP = 8.0, 25.0


def metres_per(unit: str) -> float:
    """The length of a unit such as "mm"."""
    if unit not in METRES:
        raise unknown_name("unit", unit, METRES)
    return METRES[unit]


def sensor_rows(positions: ArrayLike, sensors: int) -> tuple[Real, str | None]:
    """What `as_rows` gives, and a warning if a square table could be meant the other way."""
    rows, table = as_rows(positions, sensors), np.squeeze(positions)
    if table.shape != (len(rows), len(rows)) or np.array_equal(table, table.T):
        return rows, None
    return rows, (
        f"The positions are {len(rows)} × {len(rows)}, and are read as a row for each sensor. If "
        "each has a column, transpose them. In a file, the headings x,y,z settle it."
    )


def in_wavelength_unit(
    positions: Real, unit: str, wavelength: ArrayLike
) -> tuple[Real, str, str | None]:
    """Rows of positions in `unit`, converted to the wavelength's, a note of which, and any warning.

    The wavelength is in the positions' unit, unless only metres make sense of the array.
    """
    scale = metres_per(unit)
    length = float(np.median(np.abs(validation.finite_array(option("wavelength"), wavelength))))
    gap = SpatialArray.of(positions, 1.0, len(positions)).least_gap
    # The second bound is where both readings are equally far from half a wavelength.
    if scale == 1 or gap <= length * max(_UNLIKELY_GAP, 0.5 / math.sqrt(scale)):
        return positions, f"The positions and the wavelength are in {unit}.", None
    doubt = None
    if gap < length * _ABSURD_GAP:
        doubt = (
            f"{option('wavelength')} is taken as metres, since in {unit} the closest sensors would "
            f"be {gap / length:.3g} wavelengths apart. If they are, name no unit for the positions."
        )
    return positions * scale, f"The positions are in {unit}, and the wavelength in m.", doubt


def about_own_origin(positions: Real) -> tuple[Real, str | None]:
    """Rows of positions, measured from their centre if the origin is outside the array.

    A beamformer's output is the wave as it passes the origin. From far away that is a delay, which
    is longer than a frame of sound can hold.
    """
    centre = positions.mean(axis=0)
    radius = np.linalg.norm(positions - centre, axis=1).max()
    if np.linalg.norm(centre) <= radius * (1 + 1e-9):
        return positions, None
    note = "The origin lies outside the array, so the output is the sound at the array's centre."
    return positions - centre, note


@dataclass(frozen=True, eq=False)
class Line:
    """Sensors at `places` along the unit vector `axis`, which points from the first to the last.

    It turns directions in space into angles from broadside, and back.
    """

    axis: Real
    places: Real

    @classmethod
    def through(cls, positions: Real) -> "Line | None":
        """The line on which these rows of positions lie, if there is one."""
        offsets = positions - positions.mean(axis=0)
        axis = np.linalg.svd(offsets, full_matrices=False)[2][0]
        axis = -axis if (positions[-1] - positions[0]) @ axis < 0 else axis
        along = offsets @ axis
        stray = np.linalg.norm(offsets - np.outer(along, axis), axis=1).max()
        if stray >= _OFF_LINE * np.ptp(along) / (len(along) - 1):
            return None
        return cls(axis, positions @ axis)

    @property
    def array(self) -> SensorArray:
        """The line as a method sees it, for positions in wavelengths."""
        return SensorArray(self.places)

    @property
    def even(self) -> LineArray | None:
        """The same sensors, if they are evenly spaced and in order."""
        even, gap = np.linspace(self.places[0], self.places[-1], len(self.places), retstep=True)
        is_even = np.abs(self.places - even).max() < _OFF_LINE * gap
        return LineArray(len(even), float(gap)) if is_even else None

    def angle(self, direction: tuple[float, ...]) -> float:
        """The angle from broadside of an (azimuth, elevation)."""
        return float(self._angles(*direction))

    def sector(self, box: Box) -> tuple[float, float]:
        """The least and the greatest angle from broadside in a box of directions."""
        azimuths = box[0] + np.linspace(0, azimuth_width(box), 361)
        angles = self._angles(azimuths[:, None], np.linspace(box[2], box[3], 181))
        return float(angles.min()), float(angles.max())

    def direction(self, angle: float) -> tuple[float, float]:
        """An (azimuth, elevation) at this angle from broadside: (angle, 0) on a line due east."""
        across = np.cross([0.0, 0.0, 1.0], self.axis)
        width = np.linalg.norm(across)
        across = across / width if width > 1e-9 else np.array([0.0, 1.0, 0.0])
        turn = math.radians(angle)
        east, north, up = math.sin(turn) * self.axis + math.cos(turn) * across
        rise = math.atan2(up, math.hypot(east, north))
        return math.degrees(math.atan2(east, north)), math.degrees(rise)

    def _angles(self, azimuth: ArrayLike, elevation: ArrayLike) -> Real:
        sines = np.tensordot(self.axis, unit_vector(azimuth, elevation), 1)
        return np.degrees(np.arcsin(np.clip(sines, -1, 1)))
