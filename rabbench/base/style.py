"""One look for every figure. Nothing here uses pyplot or leaves a global setting changed."""

import io

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart under every common kind of colour blindness.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
# Eight markers against seven colours: 56 series differ, and neighbours differ in grey print too.
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
INK = "#222222"
GREY = "#8C8C8C"
PALE = "#E4E4E4"
FONT_SIZE = 9

# Without dates, the same figure is the same bytes.
_UNDATED: dict[str, dict[str, None]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def new_figure(width: float = 5.6, height: float = 3.9) -> Figure:
    """An empty figure, sized in inches, that keeps its labels and legend in view."""
    return Figure(figsize=(width, height), layout="constrained", facecolor="white")


def dress(axes: Axes, xlabel: str, ylabel: str, title: str = "") -> None:
    """Label the axes, and give them a pale grid and an open frame."""
    axes.set_xlabel(plain(xlabel), fontsize=FONT_SIZE + 1, color=INK)
    axes.set_ylabel(plain(ylabel), fontsize=FONT_SIZE + 1, color=INK)
    axes.set_title(plain(title), fontsize=FONT_SIZE + 1, color=INK, loc="left")
    axes.tick_params(which="both", labelsize=FONT_SIZE, color=GREY, labelcolor=INK)
    axes.grid(color=PALE, linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(GREY)


def series_style(index: int) -> dict[str, str]:
    """The colour and marker of the series with this index, as keywords for `plot`."""
    return {"color": PALETTE[index % len(PALETTE)], "marker": MARKERS[index % len(MARKERS)]}


def plain(text: str) -> str:
    """A user's text, kept from being read as a formula."""
    return text.replace("$", r"\$")


def render(figure: Figure, kind: str, dpi: int = 160) -> bytes:
    """The figure as the bytes of a "png", "pdf" or "svg" file."""
    stream = io.BytesIO()
    # Journals refuse the Type 3 fonts that a PDF gets by default.
    with rc_context({"pdf.fonttype": 42}):
        figure.savefig(stream, format=kind, dpi=dpi, metadata=_UNDATED.get(kind))
    return stream.getvalue()
