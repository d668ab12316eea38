"""Work against precision: the time and the true error of each backend at each tolerance."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from rabbench.harness.results.record import Row
from rabbench.harness.scoring.board import Board, grouped, kinds_of_machine, verified
from rabbench.judge.assessment import Verdict

_TOLERANCE = re.compile(r"(?<=[\[,])tolerance=(\d+\.?\d*(?:e[-+]?\d+)?)(,|(?=\]))")


@dataclass(frozen=True)
class SweepPoint:
    """A backend at one tolerance. `seconds` and `error` are medians over its `problems`.

    A job with no answer counts as infinitely far off, so `error` is None if half have none.
    """

    formulation: str
    backend: str
    tolerance: float
    problems: int
    verified: int
    seconds: float
    error: float | None


def sweep_points(board: Board) -> list[SweepPoint]:
    """The points of each formulation and backend, from the loosest tolerance to the tightest."""
    manifest = board.results.manifest
    curves = {_TOLERANCE.sub("", label) for run in manifest.runs for label in run.swept}
    # A tolerance that the user typed is not run twice, so it belongs on its curve too.
    labels = {row.backend for row in board.stored if _TOLERANCE.search(row.backend)}
    labels = {label for label in labels if _TOLERANCE.sub("", label) in curves}
    swept = [
        row for row in board.stored if row.backend in labels and row.verdict != Verdict.SKIPPED
    ]
    unsettled = {
        (it.fingerprint, it.formulation) for it in swept if not it.ranked or it.formulation_failed
    }
    busiest = kinds_of_machine(manifest, swept)[:1]
    counted = (
        row
        for row in swept
        if board.kind(row) in busiest and (row.fingerprint, row.formulation) not in unsettled
    )
    points = map(_point, grouped(counted, lambda row: row.contestant).values())
    return sorted(points, key=lambda point: (point.formulation, point.backend, -point.tolerance))


def _point(rows: Sequence[Row]) -> SweepPoint:
    label = rows[0].backend
    error = median(math.inf if row.error is None else row.error for row in rows)
    return SweepPoint(
        rows[0].formulation,
        _TOLERANCE.sub("", label).replace(",]", "]").removesuffix("[]"),
        tolerance=float(_TOLERANCE.findall(label)[0][0]),
        problems=len({row.fingerprint for row in rows}),
        verified=len({row.fingerprint for row in verified(rows)}),
        seconds=median(row.seconds or 0.0 for row in rows),
        error=error if error < math.inf else None,
    )
