"""A board: the rows of one version of one suite in one folder. Only they are ranked together."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean, median
from typing import TypeVar

from rabbench.base.labels import Label
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.history import AnyRow
from rabbench.harness.results.manifest import Conditions, Manifest
from rabbench.harness.results.record import NO_BACKEND, JobRow, Pair, Row
from rabbench.harness.scoring.limits import Limited, at_shortest_limits, held_to
from rabbench.harness.scoring.statistics import mean_interval
from rabbench.judge.assessment import Verdict
from rabbench.workers.supervisor import Limits

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)

# The folders of rabbench 0.1 do not describe their backends.
_REFERENCE_OF_0_1 = "native"
# A backend is taken to keep its answers if it is surely this much quicker at a program that it has
# had before; or, on too few problems for an interval, if it is quicker by the second factor.
_SURELY_QUICKER, _FAR_QUICKER = 1.5, 4.0


@dataclass(frozen=True, eq=False)
class Board:
    """`name` tells it from the boards that it is shown with.

    `stored` has its current rows as the folder holds them, those of a sweep included, and
    `problems` the fingerprints of all its problems, whether or not they have rows yet.
    """

    name: str
    suite: str
    results: ResultsFolder
    stored: Sequence[Row]
    problems: frozenset[str]

    @property
    def conditions(self) -> Conditions:
        """The accuracy and the scaling of every row."""
        return self.results.manifest.conditions

    @cached_property
    def entered(self) -> list[Row]:
        """The stored rows that compete for a place, which those of a sweep do not."""
        return [row for row in self.stored if row.backend not in self.results.manifest.swept]

    @cached_property
    def limited(self) -> Limited[Row]:
        """The entered rows, held to the shortest limits among them."""
        return at_shortest_limits(self.results, self.entered)

    @cached_property
    def rows(self) -> Sequence[Row]:
        """The rows as they are scored. An answer that was kept costs what it did the first time."""
        first = {
            row: rows[0] for _, runs in self.remembered.values() for rows in runs for row in rows
        }
        return [_timed_as(row, first[row]) if row in first else row for row in self.limited.rows]

    @cached_property
    def remembered(self) -> dict[tuple[str, object], tuple[float, list[list[Row]]]]:
        """By backend and target: how many times quicker it gave an answer again, and those rows.

        It has only the backends that seem to keep their answers. Repeats give the same answer, and
        so do two formulations that send the same program. Each list has the earliest row first.
        """

        def same_answer(row: Row) -> Hashable:
            answer = (row.target, row.value, row.steps) if row.target else row.formulation
            return row.fingerprint, row.backend, self.kind(row), answer

        answered = (it for it in self.limited.rows if it.verdict == Verdict.VERIFIED and it.seconds)
        runs = grouped(sorted(answered, key=lambda row: row.finished), same_answer).values()
        again = (rows for rows in runs if rows[1:] and rows[0].backend != NO_BACKEND)
        return {
            key: (factor, own)
            for key, own in grouped(again, lambda rows: (rows[0].backend, rows[0].target)).items()
            if (factor := _quicker_again(own))
        }

    @property
    def limits(self) -> Limits:
        """The limits that it ranks at."""
        return self.limited.limits

    @cached_property
    def machines(self) -> list[str]:
        """The kinds of machine that ran the entered jobs, the busiest first."""
        return kinds_of_machine(self.results.manifest, self.rows)

    @cached_property
    def ranked(self) -> dict[str, list[Row]]:
        """The settled rows that count for the backends.

        A problem on which the formulation itself failed, with any backend, counts for none of them.
        """
        kept = {}
        for name, rows in self.settled.items():
            broken = {row.fingerprint for row in rows if row.formulation_failed}
            kept[name] = [row for row in rows if row.fingerprint not in broken]
        return {name: rows for name, rows in kept.items() if rows}

    @cached_property
    def settled(self) -> dict[str, list[Row]]:
        """The rows that count, by formulation, in the order in which they were asked for.

        A problem whose value the judge could not settle counts for nobody, so that a timeout on it
        is not charged where an answer would have earned nothing.
        """
        unsettled = {(row.fingerprint, row.formulation) for row in self.rows if not row.ranked}
        kept = (row for row in self.rows if (row.fingerprint, row.formulation) not in unsettled)
        groups = grouped(kept, lambda row: row.formulation)
        asked = [pair[0] for run in self.results.manifest.runs for pair in run.pairs]
        names = dict.fromkeys(name for name in [*asked, *sorted(groups)] if name in groups)
        return {name: rows for name in names if (rows := _suited(groups[name]))}

    @cached_property
    def infeasible(self) -> set[str]:
        """The fingerprints of the problems that have no robust beamformer."""
        return {row.fingerprint for row in self.rows if row.status and row.optimum is None}

    @cached_property
    def blas(self) -> dict[str, list[str]]:
        """The backends that loaded each BLAS, as far as their rows say."""
        said = {(it.blas, it.backend) for it in self.rows if it.blas and it.backend != NO_BACKEND}
        pairs = grouped(sorted(said), lambda pair: pair[0])
        return {name: [backend for _, backend in own] for name, own in pairs.items()}

    def is_reference(self, backend: str) -> bool:
        """Whether a backend runs the searches with which the judge finds the known values."""
        name, described = Label.name_in(backend), self.results.manifest.backends
        return described[name].reference if name in described else name == _REFERENCE_OF_0_1

    def kind(self, row: Row) -> str:
        """The kind of machine that a row's job ran on."""
        return self.results.manifest.kind_of(row.machine)

    @cached_property
    def timed_elsewhere(self) -> dict[Pair, list[Row]]:
        """By contestant, the last row of each job on every other kind of machine that ran it.

        A merge keeps one current row for a job. These still tie that machine's times to the rest.
        """
        history, last = self.results.history, {}
        for row in self.entered:
            for other in history.attempts[row.key]:
                is_alike = history.version(other) == history.version(row)
                if is_alike and self.kind(other) != self.kind(row):
                    last[row.key, self.kind(other)] = held_to(self.limits, self.results, other)
        return grouped(last.values(), lambda row: row.contestant)

    def timed(self, rows: Iterable[Row]) -> list[Row]:
        """Those of the rows whose seconds may be pooled: the ones from the busiest machine."""
        return [
            row for row in rows if (row.seconds or 0) > 0 and self.kind(row) in self.machines[:1]
        ]


def kinds_of_machine(manifest: Manifest, rows: Iterable[JobRow]) -> list[str]:
    """The kinds of machine that ran these jobs, the busiest first."""
    kinds = Counter(manifest.kind_of(row.machine) for row in rows if row.verdict != Verdict.SKIPPED)
    return sorted(kinds, key=lambda kind: (-kinds[kind], kind))


def _quicker_again(runs: Sequence[Sequence[Row]]) -> float | None:
    """The first row's time over the later ones', if noise cannot explain it."""
    times = [[math.log(abs(row.seconds or 1.0)) for row in rows] for rows in runs]
    savings = [first - median(later) for first, *later in times]
    factor, interval = math.exp(fmean(savings)), mean_interval(savings)
    is_clear = math.exp(interval.low) > _SURELY_QUICKER if interval else factor > _FAR_QUICKER
    return factor if is_clear else None


def _timed_as(row: Row, first: Row) -> Row:
    names = ("seconds", "build_seconds", "solve_seconds", "extract_seconds")
    return replace(row, **{name: getattr(first, name) for name in names})


def _suited(rows: list[Row]) -> list[Row]:
    """A formulation's rows, less the problems that every backend skipped as not for it.

    A problem that all skipped because a smaller one was already too much still counts against them.
    """
    tried = {row.fingerprint for row in rows if row.verdict != Verdict.SKIPPED}
    exhausted = (row for row in rows if row.verdict in (Verdict.TIMEOUT, Verdict.OUT_OF_MEMORY))
    too_large = {(row.set, row.sensors) for row in exhausted}
    return [
        row
        for row in rows
        if row.fingerprint in tried
        or any(row.set == name and row.sensors > size for name, size in too_large)
    ]


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The items by key, in the order in which they came."""
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def verified(rows: Iterable[AnyRow]) -> list[AnyRow]:
    """The rows of the jobs that were verified in every repeat."""
    jobs = grouped(rows, lambda row: (row.fingerprint, row.contestant)).values()
    return [row for job in jobs if worst_verdict(job) == Verdict.VERIFIED for row in job]


def worst_verdict(repeats: Iterable[JobRow]) -> Verdict:
    """The verdict on a job's repeats together. It is `verified` only if every one is."""
    return max(
        (row.verdict for row in repeats),
        key=lambda it: (it == Verdict.WRONG, it != Verdict.VERIFIED, it != Verdict.SKIPPED, it),
        default=Verdict.SKIPPED,
    )


def middle(values: Iterable[float | None]) -> float | None:
    """The median of the values that there are."""
    present = [value for value in values if value is not None]
    return median(present) if present else None


def largest(values: Iterable[float | None]) -> float | None:
    """The largest of the values that there are."""
    return max((value for value in values if value is not None), default=None)
