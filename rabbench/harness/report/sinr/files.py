"""The SINR board as files: every cell as CSV, the tables as LaTeX, and the curves as PDF."""

from pathlib import Path

from rabbench.base import style
from rabbench.base.atomic import replacing
from rabbench.base.text import printable
from rabbench.base.text_output import csv_text, file_stems, require_own, write_text
from rabbench.harness.report.figures.curves import Line, curve_figure
from rabbench.harness.report.sinr.latex import SIGNATURE, latex_tables
from rabbench.harness.scoring.sinr.board import SinrBoard
from rabbench.harness.scoring.sinr.curves import Curves
from rabbench.harness.scoring.sinr.losses import CellScore

STEM = "sinr"

_HEADINGS = (
    *("scenario", "method", "snr_db", "snapshots", "runs", "mean_loss_db", "standard_error_db"),
    *("regret_db", "optimum_db", "failed_runs", "seconds", "geometry"),
)
_CHARGED = " (failures charged)"
_OPTIMUM = {"color": style.INK, "linestyle": "--", "linewidth": 1.0, "marker": "_", "zorder": 3}


def require_room(folder: Path, stem: str = STEM) -> None:
    """Refuse a folder in which these files would replace others."""
    require_own(folder, {f"{stem}.csv": ",".join(_HEADINGS[:2]), f"{stem}.tex": SIGNATURE})


def write_sinr_files(board: SinrBoard, folder: Path, stem: str = STEM) -> list[Path]:
    """Write STEM.csv, STEM.tex and the folder STEM-figures, and give their paths."""
    table, latex, figures = (folder / f"{stem}{end}" for end in (".csv", ".tex", "-figures"))
    write_text(table, [csv_text(_HEADINGS, map(_line, board.scores))])
    write_text(latex, [latex_tables(board)])
    figures.mkdir(exist_ok=True)
    for name, curves in zip(figure_names(board), board.curves, strict=True):
        with replacing(figures / name) as stream:
            stream.write(_pdf(curves, board.methods))
    return [table, latex, figures]


def figure_names(board: SinrBoard) -> list[str]:
    """The file of each of its curves, as in look-snr-t30.pdf and look-snapshots-20dB.pdf."""
    ends = {"snr": "snr-t{:g}", "snapshots": "snapshots-{:g}dB"}
    names = (f"{it.scenario}-{ends[it.axis].format(it.held)}" for it in board.curves)
    return [f"{stem}.pdf" for stem in file_stems(names)]


def _line(score: CellScore) -> tuple[object, ...]:
    cell, row = score.cell, score.row
    decibels = (score.mean_loss, score.standard_error, score.regret, row.optimum_db)
    return (
        *(cell.scenario, row.method, cell.snr_db, cell.snapshots, cell.runs),
        *(value and round(value, 4) for value in decibels),
        *(score.failed, row.seconds and float(f"{row.seconds:.4g}"), cell.geometry),
    )


def _pdf(curves: Curves, methods: list[str]) -> bytes:
    """A method keeps its colour and marker in every figure."""
    lines = [Line("optimum", curves.optimum, _OPTIMUM)]
    lines += [
        Line(
            printable(method) + _CHARGED * (method in curves.charged),
            curves.methods[method],
            style.series_style(index),
        )
        for index, method in enumerate(methods)
        if method in curves.methods
    ]
    return style.render(curve_figure(lines, curves.axis_label, printable(curves.title)), "pdf")
