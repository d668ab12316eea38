"""The formulation board: how near each formulation comes to the optimum, on verified answers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rabbench.harness.results.record import NO_BACKEND, Row
from rabbench.harness.scoring.board import Board, grouped, largest, middle, verified
from rabbench.judge.assessment import Status


@dataclass(frozen=True)
class FormulationScore:
    """One formulation on one set. Gaps are relative to the optimum, and 0 within the pass mark.

    Of the `problems` that it suits and that have a beamformer, `verified` have such an answer, and
    the rest of the line is about those. `gap` is how far its weights' objective lies above the
    optimum, and is infinite for the `not_robust` ones. `bound_gap` is how far its bound lies below.
    """

    formulation: str
    set: str
    problems: int
    verified: int
    not_robust: int
    median_gap: float | None
    worst_gap: float | None
    median_bound_gap: float | None
    worst_bound_gap: float | None
    rank_one: float | None
    steps: float | None
    seconds: float | None


def formulation_scores(board: Board) -> list[FormulationScore]:
    """A line for each set and formulation that ran."""
    found = [
        _score(board, group)
        for rows in _counted(board)
        for group in grouped(rows, lambda row: row.set).values()
    ]
    return sorted(found, key=lambda score: score.set)


def shortfalls(board: Board) -> list[FormulationScore]:
    """Over all sets, each formulation that has a median gap, worst first. No baselines."""
    overall = [_score(board, rows) for rows in _counted(board) if rows[0].backend != NO_BACKEND]
    short = [score for score in overall if score.median_gap]
    return sorted(short, key=lambda score: score.median_gap or 0.0, reverse=True)


def _counted(board: Board) -> Iterator[list[Row]]:
    """Each formulation's rows on the problems that have a beamformer."""
    for rows in board.settled.values():
        if kept := [row for row in rows if row.fingerprint not in board.infeasible]:
            yield kept


def _score(board: Board, rows: Sequence[Row]) -> FormulationScore:
    """Each problem counts once, by the median of its verified answers."""
    problems = grouped(verified(rows), lambda row: row.fingerprint).values()
    mark = board.conditions.accuracy.pass_mark
    gaps = [_beyond(middle(map(_gap, group)), mark) for group in problems]
    bound_gaps = [_beyond(middle(map(_bound_gap, group)), mark) for group in problems]
    votes = [middle(row.rank_one for row in group) for group in problems]
    rank_one = [vote >= 0.5 for vote in votes if vote is not None]
    return FormulationScore(
        rows[0].formulation,
        rows[0].set,
        problems=len({row.fingerprint for row in rows}),
        verified=len(problems),
        not_robust=gaps.count(math.inf),
        median_gap=middle(gaps),
        worst_gap=largest(gaps),
        median_bound_gap=middle(bound_gaps),
        worst_bound_gap=largest(bound_gaps),
        rank_one=sum(rank_one) / len(rank_one) if rank_one else None,
        steps=middle(middle(row.steps for row in group) for group in problems) or None,
        seconds=middle(_fastest(board.timed(group)) for group in problems),
    )


def _gap(row: Row) -> float | None:
    return math.inf if row.status == Status.NOT_ROBUST else row.optimality_gap


def _bound_gap(row: Row) -> float | None:
    return 1 - row.lower_bound / row.optimum if row.lower_bound and row.optimum else None


def _beyond(gap: float | None, pass_mark: float) -> float | None:
    """A verified answer may be off by the pass mark, so a smaller gap counts as none."""
    return 0.0 if gap is not None and gap <= pass_mark else gap


def _fastest(rows: Sequence[Row]) -> float | None:
    backends = grouped(rows, lambda row: row.backend).values()
    return min((middle(row.seconds for row in group) or 0.0 for group in backends), default=None)
