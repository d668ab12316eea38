"""Draws the manual's two explanatory pictures into docs/images."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import rabbench
from rabbench.base import style
from rabbench.beamforming.example import LINE_SOURCES, line_snapshots

IMAGES = Path(__file__).parents[1] / "docs" / "images"
LOOK = 5


def beams() -> Figure:
    """The example data, whose signal is 2° from where it is presumed to be."""
    data, line, angles = (
        line_snapshots(count=2000),
        rabbench.LineArray(8),
        np.linspace(-60, 60, 961),
    )
    signal, *interferers = LINE_SOURCES
    panels = {
        "Fixed: lets interferers in": rabbench.beamform(data, LOOK, method="delay-and-sum"),
        "Adaptive: lowers the signal too": rabbench.beamform(data, LOOK, method="mvdr"),
        "Robust: keeps only the signal": rabbench.beamform(data, LOOK, pointing_error=3),
    }
    figure = style.new_figure(9, 2.9)
    for axes, (title, found) in zip(
        figure.subplots(1, 3, sharey=True), panels.items(), strict=True
    ):
        weights = found.weights / np.vdot(line.steering(LOOK), found.weights)

        def gain(at: np.ndarray, weights: np.ndarray = weights) -> np.ndarray:
            return np.maximum(20 * np.log10(abs(weights.conj() @ line.steering(at))), -49)

        axes.plot(angles, gain(angles), color=style.PALETTE[0])
        axes.axvline(LOOK, color=style.GREY, linestyle=":", label="assumed direction")
        axes.plot([signal], gain([signal]), "o", color=style.PALETTE[2], label="wanted signal")
        axes.plot(interferers, gain(interferers), "X", color=style.PALETTE[1], label="interferer")
        ylabel = "Gain (dB)" if axes is figure.axes[0] else ""
        style.dress(axes, "Direction (degrees)", ylabel, title)
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    return figure


def sets() -> Figure:
    """A sketch: a steering vector has N complex entries, and here it has two real ones."""
    x, y = np.meshgrid(np.linspace(-1.5, 1.9, 700), np.linspace(-1.4, 1.4, 600))
    ring = abs(x**2 + y**2 - 1) - 0.35
    ball, little_outside, much_inside = (x - 1) ** 2 + y**2 - 0.55, y**2 - 0.16, 0.72 - x**2
    panels = {
        "A1: a ball": [ball],
        "A2: little outside": [little_outside],
        "A3: enough inside": [much_inside],
        "A4: A1 and A2": [ball, little_outside],
        "A5: A1 and A3": [ball, much_inside],
    }
    figure = style.new_figure(9, 1.9)
    for axes, (title, parts) in zip(figure.subplots(1, 5), panels.items(), strict=True):
        axes.contourf(x, y, ring, [-9, 0], colors=style.PALE)
        axes.contourf(x, y, np.max([ring, *parts], axis=0), [-9, 0], colors=style.PALETTE[5])
        for part in parts:
            axes.contour(x, y, part, [0], colors=style.GREY, linewidths=0.8)
        axes.plot(1, 0, ".", color=style.INK)
        axes.annotate("â", (1, 0), (6, -3), textcoords="offset points")
        axes.set_title(title, fontsize=style.FONT_SIZE + 1)
        axes.set_aspect(1)
        axes.set_axis_off()
    return figure


if __name__ == "__main__":
    for draw in (beams, sets):
        (IMAGES / f"{draw.__name__}.png").write_bytes(style.render(draw(), "png", dpi=120))
