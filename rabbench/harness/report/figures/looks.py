"""The colour, marker and dashes of a method, which are the same in every figure and on the site."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Affine2D

from rabbench.base.labels import Label
from rabbench.base.style import PALETTE
from rabbench.plugins.builtin import rabbench_formulations, rabbench_methods

# Lengths of ink and of gap, in line widths.
DASHES: tuple[tuple[float, ...], ...] = ((), (5, 2), (1, 1.5), (6, 1.5, 1, 1.5), (2.5, 2.5))

_MARKERS = ("o", "s", "^", "D", "v", "<", ">", "p")
# No built-in method has one of these, so a new method stands out from its rivals.
_OTHER_COLOURS = ("#C8103E", "#7B4FD0", "#8A7418", "#00808A", "#667085")
_OTHER_MARKERS = ("*", "P", "X", "d", (4, 1, 0))


@dataclass(frozen=True)
class Look:
    """How a curve is drawn. The `marker` is Matplotlib's, and `size` scales it."""

    colour: str
    marker: Any
    is_filled: bool = True
    dashes: tuple[float, ...] = ()
    size: float = 1.0

    @property
    def in_grey(self) -> tuple[object, ...]:
        """What is left of it in print without colour."""
        return self.marker, self.is_filled, self.dashes

    @property
    def outline(self) -> str:
        """The marker as the path of an SVG picture, about 8 units across."""
        marker = MarkerStyle(self.marker)
        # Curves become polygons well only at a large scale, and an SVG's y points down.
        large = marker.get_transform() + Affine2D().scale(800 * self.size, -800 * self.size)
        parts = marker.get_path().to_polygons(large, closed_only=False)
        corners = (np.asarray(parts[0]) / 100).round(1)
        return "M" + "L".join(f"{x:g} {y:g}" for x, y in corners) + "z"

    def with_next_dashes(self) -> "Look":
        """The same colour and marker, on another kind of line."""
        return replace(self, dashes=DASHES[(DASHES.index(self.dashes) + 1) % len(DASHES)])


def method_looks(methods: Iterable[str]) -> dict[str, Look]:
    """A look for each of these labels, and for each one's name without its options.

    A label alone decides its colour and marker. It decides its dashes too, unless an earlier one
    would then look the same in grey.
    """
    labels = list(methods)
    built_in = [it.name for it in rabbench_methods()] + [it.name for it in rabbench_formulations()]
    known = {name: _numbered(index) for index, name in enumerate(dict.fromkeys(built_in))}
    looks: dict[str, Look] = {}
    for label in dict.fromkeys([*map(Label.name_in, labels), *labels]):
        look, taken = known.get(label) or _from_label(label), {it.in_grey for it in looks.values()}
        for _ in DASHES:
            if look.in_grey in taken:
                look = look.with_next_dashes()
        looks[label] = look
    return looks


def _numbered(index: int) -> Look:
    """The periods share no factor, so the first 80 all differ in grey."""
    lap, marker = divmod(index, len(_MARKERS))
    colour, dashes = PALETTE[index % len(PALETTE)], DASHES[index % len(DASHES)]
    return Look(colour, _MARKERS[marker], lap % 2 == 0, dashes)


def _from_label(label: str) -> Look:
    rest, colour = divmod(zlib.crc32(label.encode(errors="replace")), len(_OTHER_COLOURS))
    rest, marker = divmod(rest, len(_OTHER_MARKERS))
    # These shapes have less ink than a circle or a square of their width.
    return Look(_OTHER_COLOURS[colour], _OTHER_MARKERS[marker], rest % 2 == 0, size=1.4)
