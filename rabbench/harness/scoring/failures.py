"""What went wrong for each contestant that did not verify everything."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rabbench.harness.results.record import NO_BACKEND, JobRow, Row
from rabbench.harness.scoring.board import grouped
from rabbench.judge.assessment import Verdict

_NUMBER = re.compile(r"\d[\d.,]*(e[-+]?\d+)?")


@dataclass(frozen=True)
class Failure:
    """A backend, formulation, baseline or method, with all its `rows`, of which so many `failed`.

    `example` is the first of the `alike` rows that have the commonest cause. For one that ran
    nothing, it is a skipped row.
    """

    name: str
    rows: Sequence[JobRow]
    failed: int
    alike: int
    example: JobRow

    @property
    def verdict(self) -> Verdict:
        """That of the commonest cause."""
        return self.example.verdict

    @property
    def reason(self) -> str:
        """That of the commonest cause."""
        return self.example.reason

    @property
    def ran(self) -> int:
        """How many of its jobs were not skipped."""
        return sum(row.verdict != Verdict.SKIPPED for row in self.rows)


def failures(rows: Iterable[JobRow]) -> list[Failure]:
    """Those that failed or ran nothing, the most failures first."""
    rows, found = list(rows), []
    broken = {row for row in rows if isinstance(row, Row) and row.formulation_failed}
    groups = grouped((row for row in rows if row not in broken), entrant_name)
    # A formulation answers for its own failures, and for no others.
    blamed = {row.formulation for row in broken}
    groups |= {name: [row for row in rows if row.contestant[0] == name] for name in blamed}
    for name, own in sorted(groups.items()):
        ran = [row for row in own if row.verdict != Verdict.SKIPPED]
        failed = [row for row in ran if row.verdict != Verdict.VERIFIED]
        failed = [row for row in failed if (row in broken) == (name in blamed)]
        if failed or not ran:
            # Reasons that differ only in their figures are one reason.
            causes = grouped(failed or own, lambda row: (row.verdict, _NUMBER.sub("", row.reason)))
            alike = max(causes.values(), key=lambda it: (len(it), it[0].verdict == Verdict.WRONG))
            found.append(Failure(name, own, len(failed), len(alike), alike[0]))
    return sorted(found, key=lambda failure: -failure.failed)


def entrant_name(row: JobRow) -> str:
    """The row's backend or, where it has none, its baseline or method."""
    approach, backend = row.contestant
    return approach if backend == NO_BACKEND else backend
