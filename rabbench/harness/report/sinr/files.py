"""The SINR board as files: every cell as CSV, the tables as LaTeX, and the curves as PDF."""

from pathlib import Path

from rabbench.base.atomic import replacing
from rabbench.base.text_output import csv_text, file_stems, require_own, write_text
from rabbench.harness.report.sinr.latex import SIGNATURE, latex_tables
from rabbench.harness.scoring.sinr.board import SinrBoard
from rabbench.harness.scoring.sinr.curves import SNAPSHOTS, SNR, Curves
from rabbench.harness.scoring.sinr.losses import CellScore
from rabbench.harness.scoring.sinr.tables import ranking_of

STEM = "sinr"

_HEADINGS = (
    *("scenario", "method", "snr_db", "snapshots", "runs", "mean_loss_db", "standard_error_db"),
    *("regret_db", "optimum_db", "failed_runs", "seconds", "geometry", "ranking"),
)


def refuse_overwriting(folder: Path, stem: str = STEM) -> None:
    """Refuse a folder in which these files would replace others."""
    require_own(folder, {f"{stem}.csv": ",".join(_HEADINGS[:2]), f"{stem}.tex": SIGNATURE})


def write_sinr_files(board: SinrBoard, folder: Path, stem: str = STEM) -> list[Path]:
    """Write STEM.csv, STEM.tex and the folder STEM-figures, and give their paths."""
    # Imported late, since Matplotlib is slow to load and `verify` draws nothing.
    from rabbench.base.style import render
    from rabbench.harness.report.figures.sweeps import board_pictures

    table, latex, figures = (folder / f"{stem}{end}" for end in (".csv", ".tex", "-figures"))
    write_text(table, [csv_text(_HEADINGS, map(_line, board.scores))])
    write_text(latex, [latex_tables(board)])
    figures.mkdir(exist_ok=True)
    for name, picture in zip(figure_names(board), board_pictures(board), strict=True):
        with replacing(figures / name) as stream:
            stream.write(render(picture.figure(), "pdf"))
    return [table, latex, figures]


def figure_names(board: SinrBoard) -> list[str]:
    """The file of each of its curves, as in look-snr-t30.pdf and look-snapshots-20dB.pdf."""
    return [f"{stem}.pdf" for stem in file_stems(map(_figure_name, board.curves))]


def _figure_name(curves: Curves) -> str:
    scenario, snr_db, snapshots = curves.held
    if curves.axis == SNR:
        return f"{scenario}-snr-t{snapshots}"
    count = "" if curves.axis == SNAPSHOTS else f"-t{snapshots}"
    return f"{scenario}-{curves.axis}-{snr_db:g}dB{count}"


def _line(score: CellScore) -> tuple[object, ...]:
    cell, row = score.cell, score.row
    seconds = score.seconds and score.seconds * cell.runs
    decibels = (score.mean_loss, score.standard_error, score.regret, row.optimum_db)
    return (
        *(cell.scenario, row.method, cell.snr_db, cell.snapshots, cell.runs),
        *(value and round(value, 4) for value in decibels),
        *(score.failed, seconds and float(f"{seconds:.4g}"), cell.geometry),
        ranking_of(cell),
    )
