"""One look for every figure. Nothing here uses pyplot or leaves a global setting changed."""

import io
from contextlib import suppress
from typing import Any, NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font

# Okabe and Ito's colours, which stay apart under every common kind of colour blindness.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
INK = "#222222"
GREY = "#8C8C8C"
PALE = "#E4E4E4"
FONT_SIZE = 9

# Journals refuse the Type 3 fonts that PDF and EPS get by default. The salt fixes an SVG's ids.
_SAVING: Any = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.hashsalt": "rabbench"}
# Without dates, the same figure is the same bytes.
_UNDATED: dict[str, dict[str, None]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


class Font(NamedTuple):
    """The families to take letters from, and the sizes in points of ticks and of axes' labels."""

    family: tuple[str, ...] = ("DejaVu Sans",)
    size: float = FONT_SIZE
    label_size: float = FONT_SIZE + 1

    def lacking(self, text: str) -> set[str]:
        """The characters of `text` that none of its families has."""
        left = {it for it in text if not it.isascii()}
        for name in self.family if left else ():
            # Matplotlib's list of fonts may name one that has since been removed.
            with suppress(OSError, RuntimeError, ValueError):
                face = get_font(findfont(FontProperties(family=[name]), fallback_to_default=False))
                left = {it for it in left if not face.get_char_index(ord(it))}
        return left

    def covering(self, text: str) -> "Font":
        """With whichever installed families `text` needs as well, as a Chinese name does."""
        family, left = self.family, self.lacking(text)
        upright = {
            it.name for it in fontManager.ttflist if (it.style, it.weight) == ("normal", 400)
        }
        # Matplotlib's font of last resort has a box for every character.
        for name in sorted(it for it in upright if left and not it.startswith("Last Resort")):
            if (rest := Font((name,)).lacking("".join(left))) != left:
                family, left = (*family, name), rest
        return self._replace(family=family)


class _Figure(Figure):
    """It embeds its fonts as journals ask, also when a user saves it."""

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with rc_context(_SAVING):
            super().savefig(*arguments, **keywords)


def new_figure(width: float = 5.6, height: float = 3.9) -> Figure:
    """An empty figure, sized in inches, that keeps its labels and legend in view."""
    return _Figure(figsize=(width, height), layout="constrained", facecolor="white")


def dress(axes: Axes, xlabel: str, ylabel: str, title: str = "", font: Font | None = None) -> None:
    """Label the axes, and give them a pale grid and an open frame."""
    family, size, label_size = font or Font()
    text: dict[str, Any] = {"fontfamily": list(family), "fontsize": label_size, "color": INK}
    axes.set_xlabel(plain(xlabel), **text)
    axes.set_ylabel(plain(ylabel), **text)
    axes.set_title(plain(title), loc="left", **text)
    axes.tick_params(
        which="both", labelsize=size, labelfontfamily=list(family), color=GREY, labelcolor=INK
    )
    axes.grid(color=PALE, linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(GREY)


def plain(text: str) -> str:
    """A user's text, kept from being read as a formula."""
    return text.replace("$", r"\$")


def render(figure: Figure, kind: str, dpi: int = 160) -> bytes:
    """The figure as the bytes of a "png", "pdf", "svg" or "eps" file."""
    stream = io.BytesIO()
    figure.savefig(stream, format=kind, dpi=dpi, metadata=_UNDATED.get(kind))
    return stream.getvalue()
