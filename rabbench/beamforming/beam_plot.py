"""The beam pattern of some weights, with the sector, over the data's spatial spectrum."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from rabbench.base import style
from rabbench.base.linalg import Complex, Real
from rabbench.beamforming.design.pointing import Pointing
from rabbench.model.arrays.line import LineArray
from rabbench.model.arrays.spatial import SpatialArray, azimuth_width, unit_vector
from rabbench.model.problems.problem import Problem

_DEPTH_DB = 60
_SKY_DEPTH_DB = 30
_MARK = style.PALETTE[1]


def beam_figure(
    problem: Problem, pointing: Pointing, beams: Mapping[str, Complex], title: str
) -> Figure:
    """The first of the named weights is the subject. A line array's plot shows the others too."""
    if isinstance(pointing.array, LineArray):
        figure = style.new_figure(6.4, 4.0)
        _draw_line(figure.add_subplot(), problem, pointing, beams)
    else:
        figure = style.new_figure(8.6, 4.2)
        _draw_sky(figure, problem, pointing, next(iter(beams.values())))
    figure.suptitle(style.plain(title), fontsize=style.FONT_SIZE + 2, color=style.INK)
    return figure


def _responses(
    problem: Problem, pointing: Pointing, beams: list[Complex], directions: Real
) -> tuple[Real, Real]:
    """Capon's spectrum 1/dᴴR⁻¹d and each beam's |wᴴd|², in dB from its own peak, for directions
    that are a column each.
    """
    whitener = np.linalg.inv(np.linalg.cholesky(problem.loaded_covariance / problem.mean_power))
    rows = []
    for block in np.array_split(directions, directions.size * problem.sensors // 2**20 + 1, axis=1):
        vectors = pointing.steering(*block)
        spectrum = 1 / np.sum(np.abs(whitener @ vectors) ** 2, axis=0)
        rows.append(np.vstack([spectrum, np.abs(np.conj(beams) @ vectors) ** 2]))
    powers = np.hstack(rows)
    levels = 10 * np.log10(np.maximum(powers / powers.max(axis=1, keepdims=True), 1e-12))
    return levels[0], levels[1:]


def _draw_line(
    axes: Axes, problem: Problem, pointing: Pointing, beams: Mapping[str, Complex]
) -> None:
    angles = np.linspace(-90, 90, max(1801, 16 * problem.sensors))
    spectrum, patterns = _responses(problem, pointing, list(beams.values()), angles[None])
    axes.fill_between(
        angles, -_DEPTH_DB, spectrum, fc=style.PALE, ec=style.GREY, lw=0.7, label="data (Capon)"
    )
    for index, (name, pattern) in enumerate(zip(beams, patterns, strict=True)):
        axes.plot(
            angles,
            pattern,
            color=style.PALETTE[2 * index % len(style.PALETTE)],
            linestyle="--" if index else "-",
            linewidth=0.9 if index else 1.8,
            zorder=2 if index else 3,
            label=style.plain(name),
        )
    if pointing.sector:
        axes.axvspan(pointing.sector[0], pointing.sector[1], fc=_MARK, alpha=0.15, label="sector")
    if pointing.look:
        axes.axvline(pointing.look[0], color=_MARK, linewidth=1, label="look")
    style.dress(axes, "Angle from broadside (degrees)", "Power relative to the peak (dB)")
    axes.set(xlim=(-90, 90), ylim=(-_DEPTH_DB, 3), xticks=range(-90, 91, 30))
    axes.figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=style.FONT_SIZE)


def _draw_sky(figure: Figure, problem: Problem, pointing: Pointing, weights: Complex) -> None:
    """The hemisphere that holds the look direction, seen from above as on a map."""
    assert isinstance(pointing.array, SpatialArray)
    pixels = int(np.clip(16 * pointing.array.aperture, 301, 601))
    east, north = np.meshgrid(*[np.linspace(-1, 1, pixels)] * 2)
    radius = np.hypot(east, north)
    below = (pointing.look or pointing.sector or (0,))[-1] < 0
    elevation = (-1 if below else 1) * np.arccos(np.minimum(radius, 1))
    directions = np.degrees([np.arctan2(east, north), elevation]).reshape(2, -1)
    spectrum, (pattern,) = _responses(problem, pointing, [weights], directions)
    panels = {"Data (Capon)": spectrum, "Beam pattern": pattern}
    for axes, (title, levels) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        image = axes.imshow(
            np.ma.masked_where(radius > 1, levels.reshape(radius.shape)),
            origin="lower",
            extent=(-1, 1, -1, 1),
            cmap="cividis",
            vmin=max(levels.min(), -_SKY_DEPTH_DB),
        )
        bar = figure.colorbar(image, shrink=0.75)
        bar.set_label("dB relative to the peak", fontsize=style.FONT_SIZE)
        bar.ax.tick_params(labelsize=style.FONT_SIZE)
        axes.set_title(
            f"{title}, below the horizon" if below else title, fontsize=style.FONT_SIZE + 1
        )
        _mark_sky(axes, pointing)
    if pointing.look or pointing.sector:
        handles, labels = figure.axes[0].get_legend_handles_labels()
        figure.legend(
            handles, labels, loc="outside lower center", ncols=2, frameon=False, fontsize="small"
        )


def _mark_sky(axes: Axes, pointing: Pointing) -> None:
    halo = [withStroke(linewidth=2.2, foreground="white")]
    for elevation in (30, 60):
        axes.plot(*unit_vector(np.arange(361), elevation)[:2], color="white", lw=0.5, alpha=0.6)
        east, north, _ = unit_vector(135, elevation)
        axes.text(east, north, f"{elevation}°", color="white", fontsize=style.FONT_SIZE - 1)
    for name, azimuth in zip("NESW", range(0, 360, 90), strict=True):
        east, north, _ = 1.07 * unit_vector(azimuth, 0)
        axes.text(east, north, name, ha="center", va="center", fontsize=style.FONT_SIZE)
    if sector := pointing.sector:
        turn = sector[0] + np.linspace(0, azimuth_width(sector), 90)
        rise = np.repeat([sector[2], sector[3], sector[2]], [len(turn), len(turn), 1])
        outline = unit_vector(np.concatenate([turn, turn[::-1], turn[:1]]), rise)
        axes.plot(*outline[:2], color=_MARK, lw=0.8, label="sector")
    if pointing.look:
        east, north, _ = unit_vector(*pointing.look)
        axes.plot(east, north, "o", ms=18, mfc="none", mec=_MARK, path_effects=halo, label="look")
    axes.set(xlim=(-1.14, 1.14), ylim=(-1.14, 1.14))
    axes.set_axis_off()
