"""From the options of `plot` to the curves of a board that they mean."""

from collections.abc import Collection, Sequence
from typing import Any

from rabbench.base.errors import InputError, option, unknown_name
from rabbench.base.labels import Label
from rabbench.base.text import printable
from rabbench.harness.report.figures.sweeps import OPTIMUM, best_first, held_in_words
from rabbench.harness.scoring.board import grouped
from rabbench.harness.scoring.sinr.curves import (
    SNAPSHOTS,
    SNR,
    Curves,
    axes_of,
    coordinates,
    curves_along,
    read_label,
)
from rabbench.harness.scoring.sinr.losses import CellScore


def narrowed(
    scores: Sequence[CellScore], scenario: Label | None, snr_db: float | None, snapshots: int | None
) -> list[CellScore]:
    """The scores of one scenario, at those of its options and conditions that are given."""
    families = grouped(scores, lambda score: score.cell.family)
    if scenario is None and len(families) > 1:
        names = printable(", ".join(families))
        raise InputError(
            f"Choose one of the folder's scenarios with {option('scenario')}: {names}."
        )
    scenario = scenario or Label(next(iter(families)))
    if scenario.name not in families:
        raise unknown_name("scenario of this folder", scenario.name, map(printable, families))
    kept = families[scenario.name]
    conditions = {
        **scenario.options,
        SNR: snr_db,
        SNAPSHOTS: snapshots or scenario.options.get(SNAPSHOTS),
    }
    for key, value in conditions.items():
        kept = kept if value is None else _having(kept, key, value)
    return kept


def sweeps_along(
    axis: str | None, scores: Sequence[CellScore], folder: Sequence[CellScore]
) -> list[Curves]:
    """Those with several places, if any has. With no `axis`, along the first that has such.

    `scores` are those of the `folder` that the other options have left.
    """
    axes = axes_of(scores)
    # Rows and files call the SNR so.
    axis = SNR if axis == "snr_db" else axis
    if axis is not None and axis not in axes:
        if axis in axes_of(folder):
            raise InputError(
                f"{printable(axis)} was varied, but not at that scenario, SNR or snapshots."
            )
        raise unknown_name(f"value of {option('x')}", axis, map(printable, axes))
    for each in [axis] if axis else axes:
        if found := [it for it in curves_along(each, scores) if len(it.places) > 1]:
            return found
    return curves_along(axis or SNR, scores)


def single_cells(scores: Sequence[CellScore]) -> list[Curves]:
    """Each cell, as curves of one point."""
    by_cell = grouped(scores, lambda score: score.row.fingerprint).values()
    return [curves for own in by_cell for curves in curves_along(SNR, own)]


def choose(candidates: Sequence[Curves], methods: Collection[str]) -> tuple[Curves, bool]:
    """The curves to draw, and whether they are only the middle one of several that would do."""
    fitting = [it for it in candidates if all(_stored(method, it) for method in methods)]
    by_options = grouped(
        fitting or candidates, lambda it: len(Label.parse(it.held.scenario).options)
    )
    found = equals = by_options[min(by_options)]
    found = [it for it in found if it.first_cell.usual_snapshots] or found
    for held in (lambda it: it.held.scenario, lambda it: it.first_cell.snr_db):
        found = _middle(list(grouped(found, held).values()))
    return _middle(found), len(equals) > 1


def legend(curves: Curves, wanted: Sequence[tuple[str, str | None]]) -> dict[str, str]:
    """The text for each method, from pairs of what the user calls it and any label for it."""
    labels: dict[str, str] = {}
    for method, label in wanted or [(method, None) for method in best_first(curves)]:
        if not (stored := _stored(method, curves)):
            error = unknown_name("method", method, map(printable, curves.scores))
            raise InputError(f"{error} Those ran on {printable(held_in_words(curves.held))}.")
        if label is not None and not (isinstance(label, str) and label.strip()):
            raise InputError(f"The label of {printable(method)} must be some text, not {label!r}.")
        if stored in labels or (label or stored) in labels.values() or label == OPTIMUM:
            raise InputError(f"The legend would have {printable(label or method)} twice.")
        labels[stored] = label or stored
    return labels


def _stored(method: str, curves: Curves) -> str | None:
    """The folder's spelling, in which `loaded[level=3]` may be `loaded[level=3.0]`."""
    if method in curves.scores:
        return method
    wanted = Label.parse(method, "method")
    return next((it for it in curves.scores if read_label(it) == wanted), None)


def _having(scores: Sequence[CellScore], key: str, wanted: object) -> list[CellScore]:
    by_value = grouped(scores, lambda score: coordinates(score).get(key))
    if wanted in by_value:
        return by_value[wanted]
    known = [_spelt(value) for value in by_value if value is not None]
    choices = f"Choose from: {', '.join(known)}." if known else "That key was not varied."
    raise InputError(printable(f"No cell has {key} = {_spelt(wanted)}. {choices}"))


def _spelt(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _middle(items: Sequence[Any]) -> Any:
    return items[len(items) // 2]
