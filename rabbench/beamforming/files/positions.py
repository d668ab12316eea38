"""A file of the sensors' positions."""

import re
from pathlib import Path

import numpy as np

from rabbench.base.errors import InputError
from rabbench.base.formats.contents import choose, naming, read_variables
from rabbench.base.formats.text_layout import counts
from rabbench.beamforming.files.recording import variables_named

_AXES = ({"x", "e", "east"}, {"y", "n", "north"}, {"z", "u", "up", "height"})
_GEOGRAPHIC = {"lat", "latitude", "lon", "longitude", "radius"}
_SENSOR_WORDS = ("mic", "ch", "ant", "sensor", "elem", "id", "ind", "num", "no", "nr", "rx", "hyd")


def read_positions(path: Path) -> np.ndarray:
    """The sensors' positions, without any column that only numbers the sensors."""
    with naming(path):
        # Sensors in a row have a coordinate that counts.
        variables = read_variables(path, find_counters=False)
        arrays = [name for name, array in variables.items() if array.lengths]
        fitting = variables_named(variables, "positions") or arrays
        found = variables[choose(variables, fitting, "the positions", "Name one 'positions'.")]
        return _east_north_up(found.load(), found.headings)


def _east_north_up(table: np.ndarray, headings: tuple[str, ...]) -> np.ndarray:
    """The columns in the order that their headings give them, where they do."""
    words = [set(re.findall("[a-z]+", heading)) for heading in headings]
    axes = [next((i for i, names in enumerate(_AXES) if names & each), -1) for each in words]
    is_geographic = any(each & _GEOGRAPHIC for each in words)
    if set(axes) <= {-1} and not is_geographic:
        return _without_index(table)
    kept = [
        column
        for column, axis in enumerate(axes)
        if axis >= 0 or is_geographic or not _names_sensors(words[column], table[:, column])
    ]
    axes = [axes[column] for column in kept]
    if -1 in axes or len(set(axes)) < len(axes):
        raise InputError(
            f"The columns {', '.join(map(repr, headings))} are not east, north and up, or x, y and "
            "z. Give those alone, in the unit of the wavelength."
        )
    ordered = np.zeros((len(table), 3), table.dtype)
    ordered[:, axes] = table[:, kept]
    return ordered


def _names_sensors(heading: set[str], column: np.ndarray) -> bool:
    """Whether it counts, or is headed as a sensor's name and holds whole numbers."""
    is_named = any(word.startswith(_SENSOR_WORDS) for word in heading)
    return counts(column.tolist()) or (is_named and bool((column == column.round()).all()))


def _without_index(table: np.ndarray) -> np.ndarray:
    """A first column that counts is no coordinate if three follow. With fewer it may be either."""
    if table.ndim != 2 or len(table) <= 3 or table.shape[1] < 2 or not counts(table[:, 0].tolist()):
        return table
    if table.shape[1] == 4:
        return table[:, 1:]
    if table.shape[1] < 4 and len(np.unique(table[:, 1:], axis=0)) == len(table):
        raise InputError(
            f"The first column counts from {table[0, 0].real:.0f}, so it could be the sensors' "
            "index or their position east. Head the columns, as in id,x,y or x,y,z."
        )
    return table
