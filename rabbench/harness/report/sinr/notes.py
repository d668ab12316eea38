"""What a reader must know before believing a SINR board."""

import math
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean

from rabbench.base.labels import Label
from rabbench.base.text import counted, printable
from rabbench.harness.report.provenance import provenance
from rabbench.harness.report.words import decibels, duration
from rabbench.harness.results.cells import Cell
from rabbench.harness.scoring.board import grouped
from rabbench.harness.scoring.sinr.board import SinrBoard
from rabbench.harness.scoring.sinr.losses import CellScore
from rabbench.harness.scoring.sinr.tables import SinrTable
from rabbench.harness.scoring.statistics import FEWEST_SAMPLES
from rabbench.judge.assessment import Verdict

KEY = (
    "Loss is how far the SINR lies below the best possible, and regret is the mean loss less the "
    "best method's on the same cell. All are in dB. = marks a tie."
)
PARTIAL_MARK = "*"

_ARRAYS = {"line": "even lines", "uneven line": "uneven lines"}
# A suggested time limit leaves this much room for a busier machine.
_SPARE_TIME = 1.25


def key(tables: Iterable[SinrTable]) -> str:
    """What the figures and marks of these tables mean."""
    if any(it.is_partial for table in tables for it in table.standings):
        return f"{KEY} {PARTIAL_MARK} marks a method that ran only some of the cells."
    return KEY


def conditions_in_words(board: SinrBoard) -> str:
    """The grid of a board."""
    cells = list(board.results.manifest.cells.values())
    snrs, counts = [it.snr_db for it in cells], [it.snapshots for it in cells]
    return (
        f"{counted(len({it.scenario for it in cells}), 'scenario')}, SNR {_range(snrs)} dB, "
        f"{_range(counts)} snapshots, {counted(cells[0].runs, 'run')} of each cell"
    )


def table_title(table: SinrTable) -> str:
    """As in "Standard. 15 scenarios" or, on one kind of array, "Hard. Even lines, 6 scenarios"."""
    size = counted(len({cell.scenario for cell in table.cells}), "scenario")
    geometry, *others = {cell.geometry for cell in table.cells}
    arrays = "" if others else _ARRAYS.get(geometry, f"{geometry} arrays").capitalize() + ", "
    return printable(f"{table.ranking.capitalize()}. {arrays}{size}")


def cell_in_words(cell: Cell) -> str:
    """As in "look, 20 dB". The snapshots are named only if they are not the scenario's own."""
    count = "" if cell.usual_snapshots else f", T={cell.snapshots}"
    return printable(f"{cell.scenario}, {cell.snr_db:g} dB{count}")


def notes(board: SinrBoard) -> list[str]:
    """A sentence for each thing that was left out, or that weakens the ranking."""
    cells = board.results.manifest.cells
    found = [*_own_methods(board), *_skipped(board), *_timeouts(board)]
    for table, other in board.borrowed.items():
        found.append(
            f"The {table.ranking} ranking is from the board “{other.name}”, which has its notes: "
            f"{conditions_in_words(other)}."
        )
    found += [note for table in [*board.rankings, *board.borrowed] for note in _left_out(table)]
    found += provenance(board.results, board.limited, cells)
    if next(iter(cells.values())).runs < FEWEST_SAMPLES:
        found.append(f"With fewer than {FEWEST_SAMPLES} runs, the order may be chance.")
    return [printable(note) for note in found]


def _own_methods(board: SinrBoard) -> Iterator[str]:
    standings = (it for table in board.rankings for it in table.standings if it.entry.own)
    if own := sorted({Label.name_in(it.method) for it in standings}):
        yield (
            f"This project's own, and designed with its standard, hard or measured scenarios in "
            f"view, which therefore flatter them: {', '.join(own)}."
        )


def _skipped(board: SinrBoard) -> Iterator[str]:
    skipped = (it for it in board.limited.rows if it.verdict == Verdict.SKIPPED)
    partly = (it for it in skipped if it.method in board.methods)
    for reason, rows in grouped(partly, lambda it: it.reason.partition(": ")[2]).items():
        methods, scenarios = {it.method for it in rows}, {it.suite for it in rows}
        yield f"Skipped on {_few(scenarios)}, as {reason.rstrip('.')}: {_few(methods)}."


def _left_out(table: SinrTable) -> Iterator[str]:
    scenarios = {cell.scenario for cell in table.cells}
    partial = (it for it in table.standings if it.place and it.is_partial)
    by_ran = grouped(partial, lambda it: frozenset(score.cell.scenario for score in it.scores))
    for ran, standings in by_ran.items():
        yield (
            f"Ranked on {len(ran)} of the {len(scenarios)} {table.ranking} scenarios, without "
            f"{_few(scenarios - ran)}: {_few({it.method for it in standings})}."
        )
    if table.left_out:
        yield (
            f"Places leave out {counted(len(table.left_out), 'cell')} that not every placed "
            f"method ran, in {_few({cell.scenario for cell in table.left_out})}."
        )
    if unplaced := {it.method for it in table.standings if not it.place}:
        yield (
            f"No place in the {table.ranking} ranking, as too few cells were run: "
            f"{_few(unplaced)}. Those figures are of other cells than the rest."
        )


def _timeouts(board: SinrBoard) -> Iterator[str]:
    late = (score for score in board.scores if score.row.verdict == Verdict.TIMEOUT)
    limit = board.limited.limits.seconds
    for method, scores in grouped(late, lambda score: score.row.method).items():
        yield (
            f"{method} passed the limit of {limit:g} s on {counted(len(scores), 'cell')}, where "
            f"all its runs are charged as failures. {_time_needed(scores)}"
        )


def _time_needed(scores: Sequence[CellScore]) -> str:
    times = [score.seconds for score in scores if score.seconds]
    if not times:
        return "No finished run was recorded, so its time is not known."
    losses = [loss for score in scores for loss in score.row.losses if loss is not None]
    needed = _SPARE_TIME * max(times) * scores[0].cell.runs
    unknown = "" if len(times) == len(scores) else " where any run finished"
    found = (
        f"It takes up to {duration(max(times))} a run{unknown}, so --time-limit "
        f"{math.ceil(needed)} would do, in a new folder."
    )
    if losses:
        finished = counted(len(losses), "finished run")
        found += f" The mean loss of its {finished} is {decibels(fmean(losses))} dB."
    return found


def _few(names: set[str]) -> str:
    first, more = ", ".join(sorted(names)[:5]), len(names) - 5
    return f"{first} and {more} more" if more > 0 else first


def _range(values: Sequence[float]) -> str:
    low, high = min(values), max(values)
    return f"{low:g} to {high:g}" if high > low else f"{low:g}"
