"""Finding the sources' directions, and telling which of them lie in a sector.

A direction is a column of one angle on a line, and otherwise of an azimuth and an elevation.
"""

import math
from functools import lru_cache

import numpy as np

from rabbench.base.linalg import Complex, Real
from rabbench.model.arrays.sensors import Direction, Sector, SensorArray
from rabbench.model.arrays.spatial import azimuth_width, unit_vector

# By the number of angles: the grid's step in degrees, and that times the aperture in wavelengths.
_STEP = {1: 0.25, 2: 2.0}
_STEP_TIMES_APERTURE = {1: 3.0, 2: 15.0}
# Sensors × directions in the largest grid, which then takes 500 MB.
MOST_GRID = 3e7
# So many pairs of directions are compared at once.
_PAIRS_AT_ONCE = 2**21
# Each zoom looks at this many points to either side, and is this much finer than the last.
_ZOOM, _ZOOMS = 5, 3
# A direction is passed over once less than this share of its vector is still unexplained.
_EXPLAINED = 1e-3
# Two steering vectors are within one beam if the sine of their angle is below this.
_ALIKE = 0.5


def step_of(array: SensorArray) -> float:
    """The degrees between the grid's directions."""
    angles = 1 if array.is_line else 2
    return min(_STEP[angles], _STEP_TIMES_APERTURE[angles] / array.aperture)


def sky_of(array: SensorArray) -> Sector:
    """All directions. A level array cannot tell below from above, so it needs only one half."""
    if array.is_line:
        return -90.0, 90.0
    return 0.0, 360.0, -90.0 if np.ptp(array.positions[:, 2]) else 0.0, 90.0


def grid_size(array: SensorArray) -> float:
    """Sensors × directions in the grid of the whole sky."""
    spans = np.diff(np.reshape(sky_of(array), (-1, 2)))
    return float(array.sensors * np.prod(spans / step_of(array)))


def responses(array: SensorArray, directions: Real) -> Complex:
    """A steering vector for each column."""
    return array.steering(directions[0] if array.is_line else directions)


@lru_cache(maxsize=24)
def grid(array: SensorArray, box: Sector) -> tuple[Real, Complex]:
    """Directions that cover a box to its edges, and their steering vectors."""
    ends = [box] if array.is_line else [(box[0], box[0] + azimuth_width(box)), box[2:]]
    step = step_of(array)
    axes = [np.linspace(low, high, 1 + math.ceil((high - low) / step)) for low, high in ends]
    directions = np.reshape(np.meshgrid(*axes), (len(axes), -1))
    return directions, responses(array, directions)


def find_directions(array: SensorArray, basis: Complex) -> Real:
    """A direction for each column of an orthonormal basis E, found one at a time.

    Each minimises (N − ‖Eᴴd‖²)/(N − ‖Pd‖²), where P projects on the vectors EEᴴd found so far.
    """
    directions, vectors = grid(array, sky_of(array))
    sensors, count = basis.shape
    inverse, found = basis.conj().T, np.zeros((count, 0), complex)

    def least(candidates: Real, inside: Complex) -> Real:
        outside = sensors - np.sum(np.abs(inside) ** 2, axis=0)
        unexplained = sensors - np.sum(np.abs(found.conj().T @ inside) ** 2, axis=0)
        is_new = unexplained > _EXPLAINED * sensors
        costs = np.divide(outside, unexplained, out=np.full(len(is_new), np.inf), where=is_new)
        return candidates[:, [costs.argmin()]]

    steps = np.arange(-_ZOOM, _ZOOM + 1) * step_of(array)
    around = np.reshape(np.meshgrid(*[steps] * len(directions)), (len(directions), -1))
    on_grid, chosen = inverse @ vectors, []
    for _ in range(count):
        best = least(directions, on_grid)
        for zoom in range(1, _ZOOMS + 1):
            near = best + around / _ZOOM**zoom
            best = least(near, inverse @ responses(array, near))
        chosen.append(best)
        found = np.linalg.qr(np.hstack([found, inverse @ responses(array, best)]))[0]
    return np.hstack(chosen)


def degrees_outside(array: SensorArray, sector: Sector, directions: Real) -> Real:
    """How far each direction is from the sector, which is 0 inside it.

    A direction also counts as near if its steering vector is, as in a grating lobe.
    """
    inside, vectors = grid(array, sector)
    cosines = np.clip(unit_vectors(inside).T @ unit_vectors(directions), -1, 1)
    by_angle = np.degrees(np.arccos(cosines.max(axis=0)))

    likeness = np.abs(vectors.conj().T @ responses(array, directions)) / array.sensors
    sine = np.sqrt(np.maximum(1 - likeness.max(axis=0) ** 2, 0))
    # The sine of the angle between two steering vectors grows about this fast with each radian.
    foreshortening = (
        np.cos(np.radians(inside[0, likeness.argmax(axis=0)])) if array.is_line else 0.5
    )
    slope = 2 * np.pi * np.linalg.norm(array.positions.std(axis=0)) * (foreshortening + 1e-3)
    by_vector = np.where(sine < _ALIKE, np.degrees(sine / slope), np.inf)

    apart = np.minimum(by_angle, by_vector)
    return np.where(apart > step_of(array) * math.sqrt(len(directions)) / 2, apart, 0.0)


def unit_vectors(directions: Real) -> Real:
    """A column towards each direction. A line runs along the first axis."""
    return unit_vector(directions[0], directions[1] if len(directions) > 1 else 0.0)


@lru_cache(maxsize=8)
def outside_sector(array: SensorArray, sector: Sector) -> Complex:
    """The steering vectors of the whole sky's grid, but for those of the sector."""
    directions, vectors = grid(array, sky_of(array))
    pairs = directions.shape[1] * grid(array, sector)[0].shape[1]
    blocks = np.array_split(directions, 1 + pairs // _PAIRS_AT_ONCE, axis=1)
    return vectors[:, np.concatenate([degrees_outside(array, sector, it) for it in blocks]) > 0]


@lru_cache(maxsize=8)
def grating_lobe(array: SensorArray, look: Direction) -> Real | None:
    """A direction far from `look` that the array cannot tell from it, if there is one."""
    directions, vectors = grid(array, sky_of(array))
    offsets = unit_vectors(directions) - unit_vectors(np.reshape(look, (-1, 1)))
    phases = 2 * np.pi * (array.positions @ offsets[: array.positions.shape[1]])
    likeness = np.abs(array.steering(look).conj() @ vectors) / array.sensors
    # Inside the main lobe, the phases across the array stay within a radian or so.
    likeness[phases.std(axis=0) < 2] = 0
    return directions[:, likeness.argmax()] if likeness.max() > 0.95 else None
