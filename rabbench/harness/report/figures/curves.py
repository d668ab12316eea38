"""Curves of mean output SINR with 95% confidence bands, for `simulate` and for `evaluate`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from rabbench.base import style

_STANDARD_ERRORS = 1.96
# Inches for a line of the legend, and the characters that fit across the figure.
_LEGEND_LINE, _LEGEND_WIDTH = 0.19, 78
_HANDLE = 8


class Line(NamedTuple):
    """`points` are (x, mean, standard error), and `looks` are keywords for Matplotlib's `plot`."""

    label: str
    points: Iterable[Sequence[float | None]]
    looks: Mapping[str, Any]


def curve_figure(lines: Sequence[Line], xlabel: str, title: str) -> Figure:
    """The lines on one pair of axes. The figure grows with its legend, which is below it."""
    across = max(1, min(4, _LEGEND_WIDTH // (_HANDLE + max(len(it.label) for it in lines))))
    figure = style.new_figure(height=3.7 + _LEGEND_LINE * -(-len(lines) // across))
    axes, handles = figure.add_subplot(), []
    for line in lines:
        x, mean, error = np.array(sorted(line.points, key=lambda it: it[0] or 0), float).T
        reach, colour = _STANDARD_ERRORS * error, line.looks["color"]
        axes.fill_between(x, mean - reach, mean + reach, color=colour, alpha=0.15, linewidth=0)
        handles += axes.plot(x, mean, **{"linewidth": 1.4, "markersize": 4, **line.looks})
    style.dress(axes, xlabel, "Mean output SINR (dB)", title)
    figure.legend(
        handles,
        [style.plain(line.label) for line in lines],
        loc="outside lower center",
        ncols=across,
        frameon=False,
        fontsize=style.FONT_SIZE,
        columnspacing=1.2,
    )
    return figure
