"""What a reader must know before believing a board."""

from collections import Counter
from collections.abc import Iterator, Sequence

from rabbench.base.labels import Label
from rabbench.base.text import counted, printable
from rabbench.harness.report.provenance import provenance
from rabbench.harness.report.words import factor, percent
from rabbench.harness.scoring.board import Board, grouped
from rabbench.harness.scoring.formulations import FormulationScore, shortfalls
from rabbench.harness.scoring.solvers import Ranking
from rabbench.harness.scoring.statistics import FEWEST_SAMPLES


def conditions_in_words(board: Board) -> str:
    """The problems of a board and the terms that they were solved on."""
    conditions = board.conditions
    sizes = sorted({row.sensors for row in board.stored})
    return ", ".join(
        [
            counted(len({row.fingerprint for row in board.stored}), "problem"),
            f"N = {sizes[0]}" + (f" to {sizes[-1]}" if sizes[1:] else ""),
            f"{conditions.accuracy} accuracy (pass mark {conditions.accuracy.pass_mark:.0e})",
            "raw covariances" if conditions.raw else "normalised covariances",
            f"time limit {board.limits.seconds:g} s",
        ]
    )


def notes(board: Board, rankings: Sequence[Ranking]) -> list[str]:
    """A sentence for each thing that was left out, or that weakens the ranking."""
    found = [*_poor_methods(board), *provenance(board.results, board.limited, board.problems)]
    found += [*_left_out(board), *_unfair_times(board)]
    if any(it.ratio and not it.interval for ranking in rankings for it in ranking.standings[1:]):
        found.append(
            f"With fewer than {FEWEST_SAMPLES} problems or repeats verified by both there is no "
            "interval, so that order may be chance."
        )
    names = {Label.name_in(row.backend) for row in board.rows}
    for name in sorted(filter(board.is_reference, names)):
        found.append(f"{name} is this project's own entry, and also finds the known values.")
    return [printable(note) for note in found]


def repetition_in_words(ranking: Ranking) -> str:
    """What is said in place of a table that would only repeat another."""
    if not (repeats := ranking.repeats):
        return ""
    but = f", but for {repeats.went_on} of {repeats.answers} answers" if repeats.went_on else ""
    return printable(
        f"{ranking.formulation} never left its first solve{but}. That solve is {repeats.of}, so "
        "see that table."
    )


def _poor_methods(board: Board) -> Iterator[str]:
    if short := shortfalls(board):
        listed = ", ".join(map(_median_gap, short))
        yield (
            "A verified answer need not be a good beamformer. On the median problem, the weights' "
            f"power lies this far above the optimum: {listed}."
        )


def _median_gap(score: FormulationScore) -> str:
    """The problems that were verified are no fair sample of the rest, so a part is said to be."""
    part = f" (on the {score.verified} of {score.problems} problems verified)"
    gap = percent(score.median_gap or 0.0)
    return f"{score.formulation} {gap}{part if score.verified < score.problems else ''}"


def _left_out(board: Board) -> Iterator[str]:
    if unsettled := {row.fingerprint for row in board.rows if not row.ranked}:
        yield (
            f"Not ranked, for some formulations: {counted(len(unsettled), 'problem')} whose true "
            "value rounding leaves uncertain."
        )
    broken = (row for row in board.rows if row.formulation_failed)
    for name, rows in grouped(broken, lambda row: row.formulation).items():
        problems = counted(len({row.fingerprint for row in rows}), "problem")
        yield f"Counted for no backend: {problems} on which the formulation {name} itself failed."
    if infeasible := board.infeasible:
        count_in_words = counted(len(infeasible), "problem")
        yield f"Left off the formulation board: {count_in_words} with no beamformer."


def _unfair_times(board: Board) -> Iterator[str]:
    slow = {row.blas for row in board.rows if row.blas_optimised is False}
    for name in sorted(slow & board.blas.keys()):
        yield (
            f"An unoptimised BLAS can make a solver several times slower, and "
            f"{', '.join(board.blas[name])} ran on one: {name}. Install OpenBLAS or the like, and "
            "run with --rerun all."
        )
    if len(board.machines) == 1:
        counts = Counter(backend for backends in board.blas.values() for backend in backends)
        if mixed := sorted(backend for backend, count in counts.items() if count > 1):
            yield f"The BLAS changed between the jobs of {', '.join(mixed)}, so times are mixed."
    most = {key[0]: it[0] for key, it in sorted(board.remembered.items(), key=lambda it: it[1][0])}
    for backend, quicker in sorted(most.items()):
        yield (
            f"{backend} seems to cache its answers: it was {factor(quicker)} as fast at a program "
            "that it had solved before. Each repeat is charged the time of the first."
        )
