"""What a reader must know before believing a SINR board."""

from collections.abc import Iterator, Sequence

from rabbench.base.labels import Label
from rabbench.base.text import counted, printable
from rabbench.harness.report.provenance import provenance
from rabbench.harness.results.cells import Cell
from rabbench.harness.scoring.board import grouped
from rabbench.harness.scoring.sinr.board import SinrBoard
from rabbench.harness.scoring.sinr.tables import SinrTable
from rabbench.harness.scoring.statistics import FEWEST_SAMPLES
from rabbench.judge.assessment import Verdict

KEY = (
    "Loss is how far the SINR lies below the best possible, and regret is the mean loss less the "
    "best method's on the same cell. All are in dB. = marks a tie."
)
_ARRAYS = {"line": "Even lines", "uneven line": "Uneven lines"}


def conditions_in_words(board: SinrBoard) -> str:
    """The grid of a board."""
    cells = list(board.results.manifest.cells.values())
    snrs, counts = [it.snr_db for it in cells], [it.snapshots for it in cells]
    return (
        f"{counted(len({it.scenario for it in cells}), 'scenario')}, SNR {_range(snrs)} dB, "
        f"{_range(counts)} snapshots, {counted(cells[0].runs, 'run')} of each cell"
    )


def table_title(table: SinrTable) -> str:
    """As in "Even lines, 13 scenarios"."""
    arrays = _ARRAYS.get(table.geometry, f"{table.geometry.capitalize()} arrays")
    scenarios = {cell.scenario for cell in table.cells}
    return printable(f"{arrays}, {counted(len(scenarios), 'scenario')}")


def cell_in_words(cell: Cell) -> str:
    """As in "look, 20 dB". The snapshots are named only if they are not the scenario's own."""
    count = "" if cell.usual_snapshots else f", T={cell.snapshots}"
    return printable(f"{cell.scenario}, {cell.snr_db:g} dB{count}")


def notes(board: SinrBoard) -> list[str]:
    """A sentence for each thing that was left out, or that weakens the ranking."""
    cells = board.results.manifest.cells
    found = [*_own_methods(board), *_left_out(board)]
    found += provenance(board.results, board.limited, cells)
    if next(iter(cells.values())).runs < FEWEST_SAMPLES:
        found.append(f"With fewer than {FEWEST_SAMPLES} runs, the order may be chance.")
    return [printable(note) for note in found]


def _own_methods(board: SinrBoard) -> Iterator[str]:
    standings = (it for table in board.tables for it in table.standings if it.entry.own)
    if own := sorted({Label.name_in(it.method) for it in standings}):
        yield (
            f"This project's own, and designed on the built-in scenarios, which therefore flatter "
            f"them: {', '.join(own)}."
        )


def _left_out(board: SinrBoard) -> Iterator[str]:
    skipped = (it for it in board.limited.rows if it.verdict == Verdict.SKIPPED)
    partly = (it for it in skipped if it.method in board.methods)
    for reason, rows in grouped(partly, lambda it: it.reason.partition(": ")[2]).items():
        methods, scenarios = {it.method for it in rows}, {it.suite for it in rows}
        yield f"Skipped on {_few(scenarios)}, as {reason.rstrip('.')}: {_few(methods)}."
    for table in board.tables:
        if table.left_out:
            yield (
                f"Places leave out {counted(len(table.left_out), 'cell')} that not every placed "
                f"method ran, in {_few({cell.scenario for cell in table.left_out})}."
            )
        if unplaced := {it.method for it in table.standings if not it.place}:
            yield (
                f"No place, as too few cells were run: {_few(unplaced)}. Those figures are of "
                "other cells than the rest."
            )


def _few(names: set[str]) -> str:
    first, more = ", ".join(sorted(names)[:5]), len(names) - 5
    return f"{first} and {more} more" if more > 0 else first


def _range(values: Sequence[float]) -> str:
    low, high = min(values), max(values)
    return f"{low:g} to {high:g}" if high > low else f"{low:g}"
