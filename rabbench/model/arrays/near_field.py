"""A source near enough for its wavefront to be curved. All lengths are in wavelengths."""

import numpy as np

from rabbench.base.errors import InputError, option
from rabbench.base.linalg import Complex, Real


def near_steering(positions: Real, towards: Real, distance: float) -> Complex:
    """The response to a source `distance` from the sensors' mean position, with gain 1 there.

    `positions` is N × 3. `towards` is a unit vector, or has one in each column. A nearer sensor
    hears the source earlier and louder. Far away this becomes the plane wave's exp(+j·2π·p·u).
    """
    centre = positions.mean(axis=0)
    ranges, nearer = _ranges(positions - centre, towards, distance)
    return np.exp(2j * np.pi * (nearer + np.tensordot(centre, towards, 1))) * (distance / ranges)


def ranges_to_source(positions: Real, towards: Real, distance: float) -> Real:
    """How far each sensor is from such a source."""
    return _ranges(positions - positions.mean(axis=0), towards, distance)[0]


def _ranges(offsets: Real, towards: Real, distance: float) -> tuple[Real, Real]:
    """Each range, and `distance` less that range, in a form that keeps its digits far away."""
    squares = np.sum(offsets**2, axis=1).reshape(-1, *[1] * (towards.ndim - 1))
    lead = 2 * np.tensordot(offsets, towards, 1) - squares / distance
    shares = np.sqrt(np.maximum(1 - lead / distance, 0))
    if shares.min() < 1e-6:
        raise InputError(f"At this {option('distance')} the source lies on a sensor.")
    return distance * shares, lead / (1 + shares)
