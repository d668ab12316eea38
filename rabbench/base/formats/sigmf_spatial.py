"""SigMF's `spatial` extension: which antenna a channel is, where it stands and which way it faces.

Its coordinates are metres along the array's boresight (X), to the left of that (Y), and up (Z).
"""

import numpy as np
from scipy.spatial.transform import Rotation

from rabbench.base import validation
from rabbench.base.errors import InputError
from rabbench.base.formats.sigmf import Fields, Stream, count_in
from rabbench.base.linalg import Real

_GEOMETRY, _INDEX = "spatial:element_geometry", "spatial:channel_index"
# A compass wavers. An array has moved if an antenna has, by this share of the array's width.
_MOVED = 0.01

# Degrees: the boresight's azimuth and elevation, and the array's rotation about it.
_Facing = tuple[float, float, float]


def is_calibration(capture: Fields) -> bool:
    """Whether the capture holds a calibration signal, which no beamformer should adapt to."""
    return capture.get("spatial:calibration") not in (None, False)


def in_channel_order(streams: list[Stream]) -> tuple[list[Stream], list[str]]:
    """The recordings by their channel numbers if each has its own, and any warning."""
    numbers = [count_in(stream.whole, _INDEX) for stream in streams if _INDEX in stream.whole]
    if len(set(numbers)) == len(streams):
        return sorted(streams, key=lambda stream: stream.whole[_INDEX]), []
    warning = f"Not every recording has a {_INDEX} of its own, so the collection's order is used."
    return streams, [warning] if numbers else []


def antenna_positions(
    used: list[tuple[Stream, list[Fields]]], collection: Fields, warnings: list[str]
) -> tuple[Real | None, list[str]]:
    """East, north and up of each channel, if they are known, and notes.

    `used` has the recordings in order, each with the captures that are read.
    """
    used = [(stream, [*captures, _said_once(stream, captures)]) for stream, captures in used]
    sections = [it for stream, captures in used for it in (stream.whole, *captures)]
    if not any(_GEOMETRY in section for section in (*sections, collection)):
        return None, []
    is_numbered = len({stream.whole.get(_INDEX) for stream, _ in used} - {None}) == len(used)
    tables, following = [], 0
    for stream, captures in used:
        channels = count_in(stream.whole, "core:num_channels", 1)
        first = count_in(stream.whole, _INDEX) if is_numbered else following
        # A capture's geometry comes before the collection's.
        stated = [it[_GEOMETRY] for it in captures if _GEOMETRY in it]
        stated = stated or [stream.whole.get(_GEOMETRY) or collection.get(_GEOMETRY)]
        tables.append(np.array([_points(it, first, channels) for it in stated]))
        following += channels
    points = np.vstack([table[0] for table in tables])
    if np.isnan(points).any() or not np.ptp(points, axis=0).any():
        return None, [f"Its {_GEOMETRY} does not place every antenna, and is not used."]

    facings = [it for it in map(_facing, (*sections, collection)) if it is not None]
    facing = facings[0] if facings else (0.0, 0.0, 0.0)
    centred = points - points.mean(axis=0)
    shifts = [table - table[0] for table in tables]
    shifts += [_on_the_ground(centred, it) - _on_the_ground(centred, facing) for it in set(facings)]
    if max(np.abs(it).max() for it in shifts) > _MOVED * np.linalg.norm(np.ptp(points, axis=0)):
        raise InputError(
            "The array was turned or changed between its captures, and weights hold for one "
            "geometry. Split it."
        )
    if facing[2]:
        warnings.append("spatial:aperture_rotation is taken as a turn about the boresight.")
    note = "It gives no bearing, so azimuths count from its boresight."
    if facings:
        note = f"Its boresight is at azimuth {facing[0]:g}° and elevation {facing[1]:g}°."
    return _on_the_ground(points, facing), [note]


def _said_once(stream: Stream, read: list[Fields]) -> Fields:
    """What only the captures that are left out say, as where a calibration comes first."""
    fields = {name: value for capture in stream.captures for name, value in capture.items()}
    return {name: value for name, value in fields.items() if not any(name in it for it in read)}


def _points(geometry: object, first: int, channels: int) -> Real:
    """A recording's own rows, from a list of its antennas or of them all. NaN is unknown."""
    if geometry is None:
        return np.full((channels, 3), np.nan)
    form = f'{_GEOMETRY} must be a list of points such as {{"point": [0, 0.1, 0]}}.'
    if not isinstance(geometry, list):
        raise InputError(form)
    own = geometry if len(geometry) == channels else geometry[first : first + channels]
    if len(own) < channels:
        raise InputError(
            f"{_GEOMETRY} has {len(geometry)} points, and the channels run to "
            f"{first + channels - 1}, counted from 0."
        )
    points = np.full((channels, 3), np.nan)
    for row, entry in enumerate(own):
        if isinstance(entry, dict) and entry.get("unknown"):
            continue
        point = entry.get("point") if isinstance(entry, dict) else entry
        if not isinstance(point, list) or len(point) != 3:
            raise InputError(form)
        points[row] = validation.finite_array(_GEOMETRY, point).real
    return points


def _facing(capture: Fields) -> _Facing | None:
    bearing = capture.get("spatial:aperture_bearing") or {}
    angles = {
        "azimuth": bearing.get("azimuth", capture.get("spatial:aperture_azimuth")),
        "elevation": bearing.get("elevation"),
        "rotation": capture.get("spatial:aperture_rotation"),
    }
    if all(angle is None for angle in angles.values()):
        return None
    azimuth, elevation, rotation = (
        validation.real_number(f"The aperture's {name}", it or 0) for name, it in angles.items()
    )
    return azimuth, elevation, rotation


def _on_the_ground(points: Real, facing: _Facing) -> Real:
    """Unturned, X is east. Azimuths run clockwise from north, and a turn about Y tips X down."""
    azimuth, elevation, rotation = facing
    turn = Rotation.from_euler("ZYX", [90 - azimuth, -elevation, rotation], degrees=True)
    return np.asarray(turn.apply(points))
