"""A board's curves as a picture: SINR, loss or time, against anything that was swept."""

from collections.abc import Callable, Mapping
from statistics import fmean

from rabbench.base import style
from rabbench.base.linalg import Real
from rabbench.base.text import counted
from rabbench.harness.report.figures.drawing import Line, Picture
from rabbench.harness.report.figures.looks import Look, method_looks
from rabbench.harness.results.cells import Cell
from rabbench.harness.scoring.sinr.board import SinrBoard
from rabbench.harness.scoring.sinr.curves import SNAPSHOTS, SNR, Curves, Held, joined_labels
from rabbench.harness.scoring.sinr.losses import CellScore, decibels_of_mean

OPTIMUM = "optimum"
OPTIMUM_LOOK = Look(style.GREY, "_")

_CHARGED = " (failures charged)"
_AXES = {
    SNR: "SNR (dB)",
    SNAPSHOTS: "Snapshots",
    "inr_db": "INR (dB)",
    "sensors": "Sensors",
    "spacing": "Spacing (wavelengths)",
    "look": "Look direction (degrees)",
    "signal": "Signal's direction (degrees)",
    "errors.look": "Largest look error (degrees)",
}

# A mean and its standard error.
_Mean = tuple[float | None, float | None]


def board_looks(board: SinrBoard) -> dict[str, Look]:
    """The look of each curve. A method that joins the folder later changes no earlier one's."""
    ran = dict.fromkeys(pair[0] for run in board.results.manifest.runs for pair in run.pairs)
    return method_looks([*ran, *board.methods, *joined_labels(board.methods)])


def board_pictures(board: SinrBoard) -> list[Picture]:
    """The SINR of every method, on each of the board's curves."""
    looks = board_looks(board)
    return [sweep_picture(it, {m: m for m in best_first(it)}, looks) for it in board.curves]


def best_first(curves: Curves) -> list[str]:
    """Its methods by mean loss, so that the legend reads as the curves lie."""
    losses = {m: fmean(it.mean_loss for it in own.values()) for m, own in curves.scores.items()}
    return sorted(losses, key=lambda method: (losses[method], method))


def sweep_picture(
    curves: Curves,
    labels: Mapping[str, str],
    looks: Mapping[str, Look],
    quantity: str = "sinr",
    optima: Callable[[Cell], Real] | None = None,
) -> Picture:
    """The "sinr", "loss" or "seconds" of the methods that `labels` names, in its order.

    Runs are averaged in dB. Given `optima`, which is the best SINR of each run of a cell, they are
    averaged as ratios of powers, and the mean is put in dB.
    """

    def best(score: CellScore) -> float:
        return (decibels_of_mean(optima(score.cell))[0] if optima else score.row.optimum_db) or 0.0

    def mean(score: CellScore) -> _Mean:
        if quantity == "seconds":
            return score.seconds, None
        if not score.has_weights:
            return None, None
        if optima:
            sinr, error = decibels_of_mean(optima(score.cell) * 10 ** (-score.losses / 10))
        else:
            sinr, error = best(score) - score.mean_loss, score.standard_error
        return (sinr if quantity == "sinr" else best(score) - sinr), error

    lines = []
    for method, label in labels.items():
        own = curves.scores.get(method, {})
        points = [(x, *mean(own[x])) if x in own else (x, None, None) for x in curves.places]
        is_charged = quantity != "seconds" and any(
            it.has_weights and it.failed for it in own.values()
        )
        if any(y is not None for _, y, _ in points):
            lines.append(Line(label, points, looks[method], _CHARGED if is_charged else ""))
    if quantity == "sinr":
        ideal = [(x, best(score), None) for x, score in curves.places.items()]
        lines.insert(0, Line(OPTIMUM, ideal, OPTIMUM_LOOK))
    average = "linear average" if optima else "averaged in dB"
    ylabel = {
        "sinr": f"Output SINR (dB), {average}",
        "loss": f"Loss of SINR (dB), {average}",
        "seconds": "Time a run (s)",
    }[quantity]
    xlabel, is_time = _AXES.get(curves.axis, curves.axis), quantity == "seconds"
    return Picture(lines, xlabel, ylabel, curves_title(curves), is_logarithmic=is_time)


def curves_title(curves: Curves) -> str:
    """As in "look: 30 snapshots, 200 runs"."""
    return f"{held_in_words(curves.held)}, {counted(curves.first_cell.runs, 'run')}"


def held_in_words(held: Held) -> str:
    """As in "look: SNR 10 dB, 30 snapshots"."""
    parts = [] if held.snr_db is None else [f"SNR {held.snr_db:g} dB"]
    parts += [] if held.snapshots is None else [f"{held.snapshots} snapshots"]
    return f"{held.scenario}: {', '.join(parts)}"
