"""Curves on one pair of axes: the drawing behind `plot`, `simulate` and the figures of a board."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from rabbench.base import style
from rabbench.base.text import printable
from rabbench.base.text_output import csv_text
from rabbench.harness.report.figures.looks import Look

CSV_HEADINGS = ("method", "x", "y")

_STANDARD_ERRORS = 1.96
_MOST_MARKERS = 12
_POINTS_AN_INCH = 72
_DIGITS_ACROSS = 50
# In font sizes, with the ticks beside it.
_YLABEL_WIDTH = 8
# The legend's measures, in font sizes. A handle must be long enough to show its dashes.
_HANDLE, _HANDLE_GAP, _COLUMN_GAP, _LEGEND_LINE = 3.0, 0.5, 1.0, 1.4


@dataclass(frozen=True)
class Sheet:
    """What a figure is drawn for. Its size is in inches, without the legend."""

    width: float
    height: float
    font: style.Font
    line_width: float
    dots_an_inch: int
    has_title: bool = True
    has_bands: bool = True


_TIMES = style.Font(("STIXGeneral", "DejaVu Sans"), 8, 8)
SHEETS = {
    "screen": Sheet(5.6, 3.7, style.Font(), 1.4, 160),
    # STIX comes with Matplotlib, and matches a journal's Times. Bands would run together in grey.
    "ieee": Sheet(3.5, 2.35, _TIMES, 0.9, 600, has_title=False, has_bands=False),
}


class Line(NamedTuple):
    """`points` are (x, y, the standard error of y). Where y is None, the line has a gap.

    The legend adds any `caveat` to the label.
    """

    label: str
    points: Sequence[tuple[float | str, float | None, float | None]]
    look: Look
    caveat: str = ""


class Mark(NamedTuple):
    """Upright lines at some `places` along the horizontal axis."""

    label: str
    places: Sequence[float]
    look: Look


@dataclass(frozen=True)
class Picture:
    """All that a figure shows. Nothing below `floor` is in view."""

    lines: Sequence[Line]
    xlabel: str
    ylabel: str
    title: str
    marks: Sequence[Mark] = ()
    is_logarithmic: bool = False
    floor: float | None = None

    @property
    def places(self) -> list[float | str]:
        """Every x that a line has."""
        return list(dict.fromkeys(x for line in self.lines for x, _, _ in line.points))

    @property
    def x_scale(self) -> str:
        """It is "text" if some x is no number, "log" if they grow by factors, and else "linear"."""
        rising = sorted(x for x in self.places if not isinstance(x, str))
        if len(rising) < len(self.places):
            return "text"
        if len(rising) < 3 or rising[0] <= 0 or rising[-1] < 30 * rising[0]:
            return "linear"
        steps, factors = np.diff(rising), np.diff(np.log(rising))
        return "log" if factors.max() / factors.sum() < steps.max() / steps.sum() else "linear"

    def csv(self) -> str:
        """The numbers of its lines."""
        points = ((line.label, x, y) for line in self.lines for x, y, _ in line.points)
        return csv_text(CSV_HEADINGS, (point for point in points if point[2] is not None))

    def figure(self, sheet: Sheet = SHEETS["screen"]) -> Figure:
        """The figure grows with its legend, which is below the axes and so hides no curve."""
        names = [it.label + it.caveat for it in self.lines] + [it.label for it in self.marks]
        words = "".join([*names, self.xlabel, self.title, *map(str, self.places)])
        sheet = replace(sheet, font=sheet.font.covering(words))
        labels = [_wrapped(name, sheet, _HANDLE + 2) for name in names]
        columns = _columns(labels, sheet)
        texts = [*np.array_split([it.count("\n") + 1 for it in labels], columns)]
        legend_height = max(map(sum, texts)) * _LEGEND_LINE * sheet.font.size / _POINTS_AN_INCH
        figure = style.new_figure(sheet.width, sheet.height + legend_height)
        axes = figure.add_subplot()
        positions = self._lay_out(axes, sheet)
        handles = [
            _draw_line(axes, line, positions, sheet, index / len(self.lines))
            for index, line in enumerate(self.lines)
        ]
        handles += [_draw_mark(axes, mark, sheet) for mark in self.marks]
        if self.floor is not None:
            axes.set_ylim(self.floor, -0.05 * self.floor)
            axes.margins(x=0)
        title = _wrapped(self.title, sheet, _YLABEL_WIDTH) if sheet.has_title else ""
        style.dress(axes, _legible(self.xlabel, sheet), self.ylabel, title, sheet.font)
        figure.legend(
            handles,
            list(map(style.plain, labels)),
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            prop={"family": list(sheet.font.family), "size": sheet.font.size},
            handlelength=_HANDLE,
            handletextpad=_HANDLE_GAP,
            columnspacing=_COLUMN_GAP,
            labelspacing=0.3,
            borderpad=0,
        )
        return figure

    def _lay_out(self, axes: Axes, sheet: Sheet) -> dict[float | str, float]:
        """Choose the scales and ticks, and give the position of each x."""
        places, scale = self.places, self.x_scale
        numbers = [x for x in places if not isinstance(x, str)]
        if self.is_logarithmic:
            axes.set_yscale("log")
            _plain_powers(axes.yaxis, [y for it in self.lines for _, y, _ in it.points if y])
        if scale == "text":
            texts = [_legible(x, sheet) if isinstance(x, str) else f"{x:g}" for x in places]
            axes.set_xticks(range(len(places)), list(map(style.plain, texts)))
            return {x: index for index, x in enumerate(places)}
        if scale == "log":
            axes.set_xscale("log")
            _plain_powers(axes.xaxis, numbers)
        elif _are_far_apart(numbers):
            axes.set_xticks(numbers, [f"{x:g}".replace("-", "−") for x in numbers])
        else:
            is_whole = all(x % 1 == 0 for x in numbers)
            axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 3, 5, 10], integer=is_whole))
        return {x: x for x in numbers}


def _draw_line(
    axes: Axes, line: Line, positions: dict[float | str, float], sheet: Sheet, stagger: float
) -> Line2D:
    """A line of many points has few markers, which `stagger` keeps off those of other lines."""
    points = sorted(line.points, key=lambda point: positions[point[0]])
    x, y, error = np.array([(positions[x], *rest) for x, *rest in points], float).T
    if sheet.has_bands and np.any(error > 0):
        reach = _STANDARD_ERRORS * error
        axes.fill_between(x, y - reach, y + reach, color=line.look.colour, alpha=0.15, linewidth=0)
    step = math.ceil(len(x) / _MOST_MARKERS) if len(x) > 2 * _MOST_MARKERS else 1
    every = (int(stagger * step), step)
    keywords = _keywords(line.look, sheet)
    return axes.plot(x, y, label=style.plain(line.label), markevery=every, **keywords)[0]


def _draw_mark(axes: Axes, mark: Mark, sheet: Sheet) -> Line2D:
    keywords = _keywords(mark.look, sheet)
    keywords.update(linewidth=0.6, markevery=[1], clip_on=False, zorder=1.5)
    lines = [axes.axvline(x, **keywords) for x in mark.places]
    return lines[0]


def _keywords(look: Look, sheet: Sheet) -> dict[str, Any]:
    return {
        "color": look.colour,
        "linestyle": (0, look.dashes) if look.dashes else "-",
        "linewidth": sheet.line_width,
        "marker": look.marker,
        "markersize": 0.48 * sheet.font.size * look.size,
        "markerfacecolor": look.colour if look.is_filled else "white",
        "markeredgewidth": 0.7 * sheet.line_width,
    }


def _are_far_apart(numbers: Sequence[float]) -> bool:
    """Whether each has room for a tick of its own."""
    widest = max(len(f"{x:g}") for x in numbers) + 2
    return bool(np.all(np.diff(sorted(numbers)) >= np.ptp(numbers) * widest / _DIGITS_ACROSS))


def _plain_powers(axis: Any, values: Sequence[float]) -> None:
    """Ticks such as 0.01, since an exponent would be smaller than a journal allows."""
    is_narrow = max(values, default=1) < 100 * min(values, default=1)
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if is_narrow else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _decimal(value)))
    axis.set_minor_formatter(NullFormatter())


def _decimal(value: float) -> str:
    """The times of quick methods would otherwise put 5e-05 beneath 0.0001."""
    return f"{value:.6f}".rstrip("0") if 1e-6 <= value < 1e-4 else f"{value:g}"


def _width(text: str, sheet: Sheet) -> float:
    """That of its longest line, in font sizes."""
    font = FontProperties(family=list(sheet.font.family), size=sheet.font.size)
    sizes = (text_to_path.get_text_width_height_descent(it, font, False) for it in text.split("\n"))
    return max(width for width, _, _ in sizes) / sheet.font.size


def _room(sheet: Sheet) -> float:
    return sheet.width * _POINTS_AN_INCH / sheet.font.size - 1


def _legible(text: str, sheet: Sheet) -> str:
    """A character that no font has is shown by its code point, as in the LaTeX tables."""
    lacking = sheet.font.lacking(text := printable(text))
    return "".join(f"(U+{ord(it):04X})" if it in lacking else it for it in text)


def _wrapped(text: str, sheet: Sheet, margin: float) -> str:
    """A user's text, on as many lines as it needs beside a `margin` of so many font sizes."""
    shown = text = _legible(text, sheet)
    length = len(text)
    while length > 1 and _width(shown, sheet) > _room(sheet) - margin:
        length = int(0.9 * length)
        shown = textwrap.fill(text, length)
    return shown


def _columns(labels: Sequence[str], sheet: Sheet) -> int:
    """The fewest columns that give the legend its fewest rows, and fit across the figure."""
    widths = [_width(label, sheet) + _HANDLE + _HANDLE_GAP + _COLUMN_GAP for label in labels]
    counts = [n for n in range(2, 5) if n <= len(labels)]
    fitting = [n for n in counts if sum(map(max, np.array_split(widths, n))) <= _room(sheet)]
    return min(fitting, key=lambda columns: math.ceil(len(labels) / columns), default=1)
