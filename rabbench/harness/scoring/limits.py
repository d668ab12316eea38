"""Holding every row to the same limits, so that a longer limit cannot buy a place."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic

from rabbench.base.text import format_size
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.history import AnyRow
from rabbench.judge.assessment import Verdict
from rabbench.workers.supervisor import Limits


@dataclass(frozen=True)
class Limited(Generic[AnyRow]):
    """`rows` as they would have ended under `limits`.

    `late` has, as they were stored, the rows that were verified only thanks to a higher limit.
    """

    limits: Limits
    rows: Sequence[AnyRow]
    late: Sequence[AnyRow]


def at_shortest_limits(results: ResultsFolder, rows: Sequence[AnyRow]) -> Limited[AnyRow]:
    """Hold these rows to the shortest time and the least memory that any of them was given."""
    given = [results.limits(row) for row in rows if row.verdict != Verdict.SKIPPED]
    shared = results.manifest.conditions
    limits = Limits(
        min((each.seconds for each in given), default=shared.time_limit),
        min((each.memory for each in given), default=shared.memory_limit),
    )
    held = [held_to(limits, results, row) for row in rows]
    late = [
        stored
        for stored, row in zip(rows, held, strict=True)
        if stored.verdict == Verdict.VERIFIED and row.verdict != Verdict.VERIFIED
    ]
    return Limited(limits, held, late)


def held_to(limits: Limits, results: ResultsFolder, row: AnyRow) -> AnyRow:
    """The row itself, or the failure that it would have been under these limits."""
    own = results.limits(row)
    if own.seconds > limits.seconds and (row.seconds or 0) > limits.seconds:
        verdict, limit = Verdict.TIMEOUT, f"{limits.seconds:g} s"
    elif own.memory > limits.memory and (row.peak_memory or 0) > limits.memory:
        verdict, limit = Verdict.OUT_OF_MEMORY, format_size(limits.memory)
    else:
        return row
    reason = f"it passed the board's limit of {limit}; with more, its verdict was {row.verdict}"
    return replace(row, verdict=verdict, reason=reason)
