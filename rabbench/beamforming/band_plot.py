"""Many beam patterns as one picture: for the frequency bins of sound, or the rows of a stack."""

from collections.abc import Callable, Mapping

import numpy as np
from matplotlib.figure import Figure

from rabbench.base import style
from rabbench.base.linalg import Complex, Real
from rabbench.beamforming.design.pointing import Pointing
from rabbench.model.arrays.line import LineArray

_RANGE_DB = (-30, 6)
_MOST_ROWS = 512


def band_figure(
    beams: Mapping[str, Complex],
    pointing_of: Callable[[int], Pointing],
    heights: Real,
    label: str,
    title: str,
) -> Figure:
    """A panel for each of the named weights, with a line of colour for each of their rows.

    The weights are for the live sensors. Their rows are drawn at `heights` on an axis with this
    `label`. An array that is no line is scanned in azimuth, at the look's elevation.
    """
    first = pointing_of(len(heights) - 1)
    rise: list[float] = []
    if isinstance(first.array, LineArray):
        angles, across = np.linspace(-90, 90, 361), "Angle from broadside (degrees)"
    else:
        angles, rise = np.linspace(0, 360, 361), [first.look[1] if first.look else 0.0]
        across = f"Azimuth (degrees), at elevation {rise[0]:g}°"
    rows = np.arange(0, len(heights), len(heights) // _MOST_ROWS + 1)
    powers = np.empty((len(beams), len(rows), len(angles)))
    for index, row in enumerate(rows.tolist()):
        weights = np.array([each[row] for each in beams.values()])
        powers[:, index] = np.abs(weights.conj() @ pointing_of(row).steering(angles, *rise)) ** 2

    figure = style.new_figure(8.6, 4.0)
    panels = figure.subplots(1, len(beams), sharey=True, squeeze=False)[0]
    for axes, name, power in zip(panels, beams, powers, strict=True):
        levels = 10 * np.log10(np.maximum(power, 1e-12))
        image = axes.pcolormesh(
            angles, heights[rows], levels, cmap="cividis", clim=_RANGE_DB, rasterized=True
        )
        if first.look:
            look = first.look[0] % 360 if rise else first.look[0]
            axes.axvline(look, color=style.PALETTE[1], linewidth=1.4, label="look direction")
        style.dress(axes, across, label if axes is panels[0] else "", name)
        axes.set(xlim=angles[[0, -1]], xticks=angles[::60])
    bar = figure.colorbar(image, ax=panels, extend="both")
    bar.set_label("Gain (dB)", fontsize=style.FONT_SIZE + 1)
    bar.ax.tick_params(labelsize=style.FONT_SIZE)
    if first.look:
        legend = panels[0].get_legend_handles_labels()
        figure.legend(*legend, loc="outside lower center", frameon=False, fontsize="small")
    figure.suptitle(style.plain(title), fontsize=style.FONT_SIZE + 2, color=style.INK)
    return figure
