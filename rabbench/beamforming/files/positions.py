"""A file of the sensors' positions, read by whatever it says of its axes, order and unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rabbench.base.errors import InputError, option
from rabbench.base.formats.contents import choose, naming, read_variables
from rabbench.base.formats.variable import Captions
from rabbench.beamforming.files.recording import variables_named
from rabbench.model.arrays.positions import METRES, metres_per, sensor_rows

_UNIT_NAMES = {
    "m": "m|met(?:re|er)s?",
    "cm": "cm|centimet(?:re|er)s?",
    "mm": "mm|millimet(?:re|er)s?",
    "in": "in|inch(?:es)?",
    "ft": "ft|feet",
}
_UNIT = "|".join(_UNIT_NAMES.values())
# A title such as "Ring of 34 mm" names no unit of the table, and "Positions in mm" does.
_UNIT_IN_TITLE = re.compile(
    rf"(?:\bin |\bunits?\W+|[(\[])({_UNIT})\b(?![/^])(?<!\bin)|[(\[](in)[)\]]"
)
_OTHER_UNITS = {"km", "dm", "um", "µm", "μm", "yd"}
_AXES = ("x|east(ing)?", "y|north(ing)?", "z|up|height")
_AXIS_LETTERS = ("e", "n", "u")
_NOT_CARTESIAN = re.compile(
    r"lat(itude)?|lon(g|gitude)?|r|radius|rho|az(imuth)?|theta|phi|deg(rees)?"
)
_SENSOR_WORDS = ("ch", "mic", "ant", "sensor", "elem", "rx", "hyd", "num", "no", "nr", "id", "ind")

# A column that may number the sensors: its heading, and its numbers.
_Numbering = tuple[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Positions:
    """The `table` is in the channels' order, and in `unit` if the file or its user named one.

    `by_rows` says that it is known to have east, north and up in a row for each sensor.
    `channels` are the rows' numbers, where the file has a column of them.
    """

    table: np.ndarray
    unit: str | None
    by_rows: bool
    notes: tuple[str, ...]
    channels: np.ndarray | None = None

    def in_order_of(self, picked: np.ndarray) -> "Positions":
        """Rows that name the `picked` channels, from 0 or 1, follow them into their order."""
        if self.channels is None or set(self.channels) not in (set(picked), set(picked + 1)):
            return self
        places = np.argsort(np.argsort(picked))
        return replace(self, table=self.table[places], channels=self.channels[places])

    def rows(self, sensors: int) -> tuple[np.ndarray, str | None]:
        """What `sensor_rows` gives, but with no guess where the file has settled it."""
        if self.by_rows:
            return self.table, None
        if self.table.shape == (sensors, 4) and _counts(self.table[:, 0]):
            return self.table[np.argsort(self.table[:, 0]), 1:], None
        return sensor_rows(self.table, sensors)


def load_positions(path: Path, unit: str | None = None) -> Positions:
    """The positions in any file of arrays. `unit` is the one that the user gave."""
    if unit is not None:
        metres_per(unit)
    with naming(path):
        # Sensors in a row have a coordinate that counts.
        variables = read_variables(path, find_counters=False)
        arrays = [name for name, array in variables.items() if array.lengths]
        fitting = variables_named(variables, "positions") or arrays
        found = variables[choose(variables, fitting, "the positions", "Name one 'positions'.")]
        table = found.load()
        if table.ndim != 2 or not table.size or np.iscomplexobj(table):
            return Positions(table, unit, False, ())
        table, captions, is_turned = _upright(table, found.captions)
        _refuse_coordinates_in_labels(captions)
        table, unit = _in_one_unit(table, captions, unit)
        axes = _axes(captions.headings)
        if is_headed := max(axes, default=-1) >= 0:
            table, numberings = _by_headings(table, captions.headings, axes)
        elif any(map(_NOT_CARTESIAN.fullmatch, _words(" ".join(captions.headings)))):
            raise _not_cartesian(captions.headings)
        else:
            table, numberings = _without_numbering(table)
        numberings += _numbered_labels(captions)
        by_rows = is_headed or is_turned or any(heading for heading, _ in numberings)
        by_rows = by_rows and table.shape[1] <= 3
        if by_rows:
            table = np.pad(table, ((0, 0), (0, 3 - table.shape[1])))
        order, notes = _channel_order(numberings, len(table))
        channels = next((numbers[order] for name, numbers in numberings if not _rank(name)), None)
        return Positions(table[order], unit, by_rows, notes, channels)


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", heading)


def _axes(headings: Sequence[str]) -> list[int]:
    """For each heading 0, 1 or 2 for east, north or up, and -1 if it names no axis."""

    def find(names: Sequence[str]) -> list[int]:
        forms = [re.compile(rf"(pos|mic|coord)?({it})(pos|coord|[cm]?m)?") for it in names]
        return [
            next((i for i, form in enumerate(forms) if any(map(form.fullmatch, _words(it)))), -1)
            for it in headings
        ]

    # Beside x and y, a column n is a number.
    named = find(_AXES)
    if {0, 1} <= set(named):
        return named
    return [max(pair) for pair in zip(named, find(_AXIS_LETTERS), strict=True)]


def _upright(table: np.ndarray, captions: Captions) -> tuple[np.ndarray, Captions, bool]:
    """The table with a row for each sensor, if its words show a column for each; and if they do."""
    corner, sides = captions.labels[0] if captions.labels else ("", ())
    names = captions.headings
    has_axes_beside = max(_axes(names), default=-1) < 0 <= max(_axes(sides), default=-1)
    has_sensors_above = bool(names) and all(_is_sensor_name(name) for name in names)
    if not (has_axes_beside and len(table) <= 4) and not has_sensors_above:
        return table, captions, False
    labels = ((corner, names),) if names else ()
    return table.T, Captions(sides, (*labels, *captions.labels[1:]), captions.above), True


def _is_sensor_name(heading: str) -> bool:
    return bool(re.fullmatch(rf"(m|({'|'.join(_SENSOR_WORDS)})[a-z]*)[\W_]*\d+", heading))


def _refuse_coordinates_in_labels(captions: Captions) -> None:
    """A column with no plain number passes for labels, and its coordinate would then be 0."""
    for heading, cells in captions.labels:
        is_axis = _axes([*captions.headings, heading])[-1] >= 0
        if is_axis or all(re.fullmatch(rf"[-+.,e\d]+ *({_UNIT})", cell) for cell in cells):
            raise InputError(
                f"{cells[0][:40]!r} is not a number. Write each coordinate as a plain number, and "
                "its unit in the heading, as in x_mm."
            )


def _unit_named(text: str) -> str | None:
    """The unit in a heading such as x_mm, xmm or "x in cm"."""
    words = [re.sub(r"^[xyz](?=[cm]?m$)", "", word) for word in _words(text)]
    if other := _OTHER_UNITS.intersection(words):
        raise InputError(f"The unit {other.pop()!r} is not known. Use {', '.join(METRES)}.")
    last = words[-1] if words else ""
    return next((unit for unit, form in _UNIT_NAMES.items() if re.fullmatch(form, last)), None)


def _in_one_unit(
    table: np.ndarray, captions: Captions, given: str | None
) -> tuple[np.ndarray, str | None]:
    """The unit of the headings, or else of a title, a row of units or a column of them."""
    own = [_unit_named(heading) for heading in captions.headings]
    # A title with a word for each column passes for headings.
    are_headings = all(own) or max(_axes(captions.headings)) >= 0
    stated = set(filter(None, own)) if are_headings else set()
    if len(stated) > 1 and given is None:
        return table * [METRES[unit or "m"] for unit in own], "m"
    if not stated:
        words = [
            "".join(found) for line in captions.above for found in _UNIT_IN_TITLE.findall(line)
        ]
        for cells in (*map(_words, captions.above), *(cells for _, cells in captions.labels)):
            if len(cells) > 1 and all(re.fullmatch(_UNIT, cell) for cell in cells):
                words += cells
        stated = set(filter(None, map(_unit_named, words)))
    if given and stated - {given}:
        raise InputError(
            f"It says that its positions are in {' and '.join(sorted(stated))}, against "
            f"{option('unit', given)}. Leave that out, or correct the file."
        )
    if len(stated) > 1:
        raise InputError(
            f"It speaks of {' and '.join(sorted(stated))}. Put the unit in the headings: x_mm."
        )
    return table, stated.pop() if stated else given


def _by_headings(
    table: np.ndarray, headings: tuple[str, ...], axes: list[int]
) -> tuple[np.ndarray, list[_Numbering]]:
    """The columns east, north and up, and the others, which must number the sensors."""
    columns = list(zip(headings, axes, table.T, strict=True))
    others = [(heading, column) for heading, axis, column in columns if axis < 0]
    named = [axis for axis in axes if axis >= 0]
    if len(set(named)) < len(named) or not all(_numbers_sensors(*other) for other in others):
        raise _not_cartesian(headings)
    ordered = np.zeros((len(table), 3), table.dtype)
    ordered[:, named] = table[:, np.array(axes) >= 0]
    return ordered, others


def _not_cartesian(headings: tuple[str, ...]) -> InputError:
    return InputError(
        f"The columns {', '.join(map(repr, headings))} are not east, north and up, or x, y and z. "
        "Give those alone, or with a column of channel numbers."
    )


def _numbers_sensors(heading: str, column: np.ndarray) -> bool:
    """Whether it counts, or is headed as a sensor's name and holds whole numbers."""
    is_named = _rank(heading) < len(_SENSOR_WORDS)
    return _counts(column) or (is_named and bool((column == column.round()).all()))


def _counts(column: np.ndarray) -> bool:
    """Whether it has 0, 1, 2, … or 1, 2, 3, … in any order."""
    return column.min() in (0, 1) and bool((np.diff(np.sort(column)) == 1).all())


def _without_numbering(table: np.ndarray) -> tuple[np.ndarray, list[_Numbering]]:
    """An outer column that counts is no coordinate beside three others. With fewer it may be."""
    for rows in (table, table.T):
        for outer in (0, -1):
            if rows.shape[1] == 4 and len(rows) > 3 and _counts(rows[:, outer]):
                return np.delete(rows, outer, axis=1), [("", rows[:, outer])]
    first, rest = table[:, 0], table[:, 1:]
    if len(table) < 3 or rest.shape[1] not in (1, 2) or not _counts(first):
        return table, []
    # Three whole numbers can count by chance, but hardly beside far smaller ones.
    if len(np.unique(rest, axis=0)) == len(table) and (len(table) > 3 or np.abs(rest).max() < 0.5):
        raise InputError(
            f"The first column counts from {first.min():.0f}, so it could be the sensors' "
            "index or their position east. Head the columns, as in id,x,y or x,y,z."
        )
    return table, []


def _numbered_labels(captions: Captions) -> list[_Numbering]:
    """The columns of labels such as 3, or such as mic3 with one word before every number."""
    found = []
    for heading, cells in captions.labels:
        parts = [re.fullmatch(r"(\D*)(\d+(?:[.,]\d*)?(?:e\+?\d+)?)", cell) for cell in cells]
        if all(parts) and len(words := {part[1] for part in parts if part}) == 1:
            numbers = [float(part[2].replace(",", ".")) for part in parts if part]
            found.append((f"{heading} {words.pop()}".strip(), np.array(numbers)))
        elif _rank(heading) == 0 and any(part for part in parts):
            raise InputError(f"The column {heading!r} must have a number for every sensor.")
    return found


def _rank(heading: str) -> int:
    """How surely a column with this heading gives the channels: 0 is the surest."""
    words = _words(heading)
    ranks = (i for i, start in enumerate(_SENSOR_WORDS) if any(w.startswith(start) for w in words))
    return next(ranks, len(_SENSOR_WORDS))


def _channel_order(numberings: list[_Numbering], count: int) -> tuple[np.ndarray, tuple[str, ...]]:
    """The rows in the order of their channel numbers. Serial numbers, with gaps, give no order."""
    as_written = np.arange(count)
    if not numberings:
        return as_written, ()
    heading, numbers = min(numberings, key=lambda numbering: _rank(numbering[0]))
    order = np.argsort(numbers)
    steps = np.diff(numbers[order])
    column = f"The positions' column {heading!r}" if heading else "A column of the positions"
    if _rank(heading) == 0 and not steps.all():
        twice = numbers[order][steps.argmin()]
        raise InputError(f"Channel {twice:g} has two positions. Give each channel one.")
    if _rank(heading) == 0 and not _counts(numbers):
        listed = ",".join(f"{number:g}" for number in numbers[order])
        return order, (f"{column} has {listed}: the channels in use are taken to be these.",)
    if (order == as_written).all():
        return order, ()
    if (steps == 1).all():
        return order, (f"{column} numbers the sensors, and gives their order.",)
    return as_written, (f"{column} does not count, so the sensors are in the file's order.",)
