"""The beampatterns of several methods on one draw, with the true sources marked."""

from collections.abc import Mapping

import numpy as np

from rabbench.base import style
from rabbench.base.linalg import Complex, Real
from rabbench.harness.report.figures.drawing import Line, Mark, Picture
from rabbench.harness.report.figures.looks import DASHES, Look
from rabbench.model.contracts.scenario import Draw

_FLOOR_DB = -80.0
_STEPS_A_DEGREE = 4
_SIGNAL = Look(style.INK, "v", size=1.2)
_INTERFERER = Look(style.INK, "v", is_filled=False, dashes=DASHES[4], size=1.2)


def pattern_picture(draw: Draw, beams: Mapping[str, tuple[Complex, Look]], title: str) -> Picture:
    """The gain of each label's weights on the array as it is presumed to be, with a peak of 0 dB.

    Off a line, the pattern goes once round in azimuth, and rises and falls to meet every source.
    """
    array = draw.observation.array
    signal = [] if draw.signal_direction is None else [draw.signal_direction]
    sources = np.array([*signal, *draw.interferer_directions], float)
    if array.is_line:
        places, xlabel = sources, "Direction (degrees)"
        angles = directions = _grid(-90, 90, places)
    else:
        met = sources if len(sources) else np.array([draw.observation.look or (0.0, 0.0)])
        places, xlabel = (
            sources.reshape(-1, 2)[:, 0] % 360,
            "Azimuth (degrees), through each source",
        )
        angles = _grid(0, 360, places)
        directions = np.array([angles, np.interp(angles, met[:, 0], met[:, 1], period=360)])
    responses = array.steering(directions)
    lines = [
        Line(label, [(x, y, None) for x, y in zip(angles, _gains(w, responses), strict=True)], look)
        for label, (w, look) in beams.items()
    ]
    marks = [
        Mark("signal", places[: len(signal)].tolist(), _SIGNAL),
        Mark("interferer", places[len(signal) :].tolist(), _INTERFERER),
    ]
    shown = [mark for mark in marks if mark.places]
    lowest = min(y or 0.0 for line in lines for _, y, _ in line.points)
    floor = max(_FLOOR_DB, 10 * (lowest // 10) - 5)
    return Picture(lines, xlabel, "Gain (dB), from the peak", title, shown, floor=floor)


def _grid(start: int, stop: int, places: Real) -> Real:
    """A null is narrower than a step, so the sources' own directions are added."""
    return np.union1d(np.linspace(start, stop, (stop - start) * _STEPS_A_DEGREE + 1), places)


def _gains(weights: Complex, responses: Complex) -> list[float]:
    largest = max(abs(weights.real).max(), abs(weights.imag).max())
    scaled = weights.real / largest + 1j * (weights.imag / largest)
    gains = np.maximum(abs(scaled.conj() @ responses), 1e-15)
    return list(20 * np.log10(gains / gains.max()))
