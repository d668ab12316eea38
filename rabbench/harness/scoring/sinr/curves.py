"""The cells of a board as curves, along anything that was swept.

An axis is "snr", "snapshots", an option of a scenario such as "inr_db", or a method's name and one
of its options, such as "worst-case.epsilon".
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from rabbench.base.errors import InputError
from rabbench.base.labels import Label
from rabbench.harness.results.cells import Cell
from rabbench.harness.scoring.board import grouped
from rabbench.harness.scoring.sinr.losses import CellScore

SNR, SNAPSHOTS = "snr", "snapshots"

# A number, or the text of an option that is not one.
Place = float | str

# A sweep of two keys has hundreds of curves. A board draws this many along each axis of one.
_MOST_OF_A_SWEEP = 5


class CurvePoint(NamedTuple):
    """The mean of the SINR in dB at one place along the axis, and its standard error."""

    x: Place
    sinr_db: float
    error_db: float


class Held(NamedTuple):
    """What stays the same along a curve. Whichever of these is the axis is None."""

    scenario: str
    snr_db: float | None
    snapshots: int | None


@dataclass(frozen=True, eq=False)
class Curves:
    """The `scores` of each method at each place along the `axis`, with all else `held`."""

    axis: str
    held: Held
    scores: Mapping[str, Mapping[Place, CellScore]]

    @cached_property
    def places(self) -> dict[Place, CellScore]:
        """Each place along the axis, in order, with one of the scores there."""
        return _in_order({x: it for own in self.scores.values() for x, it in own.items()})

    @property
    def first_cell(self) -> Cell:
        """It has all that is held."""
        return next(iter(self.places.values())).cell

    @property
    def optimum(self) -> list[CurvePoint]:
        """The best possible SINR."""
        return [CurvePoint(x, it.row.optimum_db or 0.0, 0.0) for x, it in self.places.items()]

    @property
    def methods(self) -> dict[str, list[CurvePoint]]:
        """A method has no point at a cell where every run failed."""
        best = {point.x: point.sinr_db for point in self.optimum}
        points = {
            method: [
                CurvePoint(x, best[x] - it.mean_loss, it.standard_error or 0.0)
                for x, it in own.items()
                if it.has_weights
            ]
            for method, own in self.scores.items()
        }
        return {method: own for method, own in points.items() if own}


def sinr_curves(scores: Sequence[CellScore]) -> list[Curves]:
    """The curves that a board shows. A scenario with no curve across cells gets lone points."""
    found: list[Curves] = []
    for family in grouped(scores, lambda score: score.cell.family).values():
        drawn: set[str] = set()
        for axis in axes_of(family):
            lines = [it for it in curves_along(axis, family) if len(it.places) > 1]
            if axis in _method_axes(family):
                # Settings of a method are rivals, unless they are three sizes or more.
                lines = [it for it in lines if sum(_size(x) is not None for x in it.places) > 2]
            else:
                drawn |= {it.cell.scenario for line in lines for it in line.places.values()}
            is_sweep = axis not in (SNR, SNAPSHOTS) or any(it.cell.options for it in family)
            found += _spread(lines) if is_sweep else lines
        found += curves_along(SNR, [it for it in family if it.cell.scenario not in drawn])
    return found


def axes_of(scores: Sequence[CellScore]) -> list[str]:
    """The axes that these scores have a place on. A scenario's come first, and a method's last."""
    options = (key for score in scores for key in score.cell.options if key != SNAPSHOTS)
    return list(dict.fromkeys([*options, SNR, SNAPSHOTS, *_method_axes(scores)]))


def curves_along(axis: str, scores: Sequence[CellScore]) -> list[Curves]:
    """A set of curves for each way of holding all but the `axis`."""
    if axis in _method_axes(scores):
        by_cell = grouped(scores, lambda score: _held(score, axis))
        found = (_along_option(axis, held, own) for held, own in by_cell.items())
        return [curves for curves in found if curves.places]
    placed = (score for score in scores if axis in coordinates(score))
    by_held = grouped(placed, lambda score: _held(score, axis))
    return [_along_cells(axis, held, own) for held, own in by_held.items()]


def joined_labels(methods: Iterable[str]) -> list[str]:
    """What each method's curves are called along its own options: its label without that one."""
    return [_without(label, key) for label in map(read_label, methods) for key in label.options]


def _along_cells(axis: str, held: Held, scores: Sequence[CellScore]) -> Curves:
    by_method = grouped(scores, lambda score: score.row.method)
    lines = {
        method: _in_order({_place(coordinates(it)[axis]): it for it in own})
        for method, own in by_method.items()
    }
    return Curves(axis, held, lines)


def _along_option(axis: str, held: Held, scores: Sequence[CellScore]) -> Curves:
    """The settings of one method join into its curve, and every other method is a level line."""
    name, _, key = axis.rpartition(".")
    swept: dict[str, dict[Place, CellScore]] = {}
    others = {}
    for score in scores:
        label = read_label(score.row.method)
        if label.name == name and key in label.options:
            swept.setdefault(_without(label, key), {})[_place(label.options[key])] = score
        else:
            others[score.row.method] = score
    places = [x for own in swept.values() for x in own]
    lines = {method: dict.fromkeys(places, score) for method, score in others.items()} | swept
    return Curves(axis, held, {method: _in_order(own) for method, own in lines.items()})


def _method_axes(scores: Iterable[CellScore]) -> list[str]:
    labels = map(read_label, dict.fromkeys(score.row.method for score in scores))
    return [f"{label.name}.{key}" for label in labels for key in label.options]


def read_label(method: str) -> Label:
    """The label of a stored row, which may hold any text."""
    try:
        return Label.parse(method)
    except InputError:
        return Label(method)


def coordinates(score: CellScore) -> dict[str, Any]:
    """Where its cell lies along each axis."""
    return {**score.cell.options, SNR: score.cell.snr_db, SNAPSHOTS: score.cell.snapshots}


def _held(score: CellScore, axis: str) -> Held:
    cell = score.cell
    return Held(
        _without(Label(cell.family, cell.options), axis, SNAPSHOTS),
        None if axis == SNR else cell.snr_db,
        None if axis == SNAPSHOTS else cell.snapshots,
    )


def _without(label: Label, *keys: str) -> str:
    kept = {key: value for key, value in label.options.items() if key not in keys}
    return str(replace(label, options=kept))


def _place(value: Any) -> Place:
    if isinstance(value, bool):
        return str(value).lower()
    return float(value) if isinstance(value, int | float) and np.isfinite(value) else str(value)


def _in_order(by_place: Mapping[Place, CellScore]) -> dict[Place, CellScore]:
    """By size, and then any text that has none."""
    order = sorted(by_place, key=lambda x: (_size(x) is None, _size(x) or 0.0, str(x)))
    return {x: by_place[x] for x in order}


def _size(place: Place) -> float | None:
    """The number that a place is or begins with, as 0.3N does."""
    match = re.match(r"-?\d*\.?\d+(e[-+]?\d+)?", str(place))
    return float(match[0]) if match else None


def _spread(lines: Sequence[Curves]) -> list[Curves]:
    kept = np.linspace(0, len(lines) - 1, min(len(lines), _MOST_OF_A_SWEEP)).round()
    return [lines[int(index)] for index in kept]
