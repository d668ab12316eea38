"""What changed between two runs: verdicts, and times and losses beyond the noise."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from rabbench.base.errors import InputError, unknown_name
from rabbench.base.labels import Label
from rabbench.base.linalg import Real
from rabbench.base.text import counted
from rabbench.harness.results.cells import Cell
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.numeric_fingerprints import draws_difference
from rabbench.harness.results.record import NO_BACKEND, JobRow, Pair, pair_in_words
from rabbench.harness.scoring.board import grouped, worst_verdict
from rabbench.harness.scoring.sinr.losses import cell_scores
from rabbench.harness.scoring.speed import paired_speed, verified_times
from rabbench.harness.scoring.statistics import FEWEST_SAMPLES, Interval, mean_interval
from rabbench.judge.assessment import Verdict

# The verdict of a job that the new run planned and has no row for.
MISSING = "missing"
# A loss counts as changed beyond so many dB: over all the cells, and on any one of them.
MARGIN_DB = 0.1
CELL_MARGIN_DB = 1.0

# A contestant of the old run, and the one of the new run that it is held against.
_Match = tuple[Pair, Pair]


class _Sides(NamedTuple):
    """One job's repeats in the old run, and its partner's in the new."""

    old: Sequence[Any]
    new: Sequence[Any]
    match: _Match

    @property
    def names(self) -> tuple[str, str]:
        """The contestant's two labels. One that differs between the runs is "old -> new"."""
        first, second = (
            it if it == to else f"{it} -> {to}" for it, to in zip(*self.match, strict=True)
        )
        return first, second


@dataclass(frozen=True)
class VerdictChange:
    """A job whose repeats, taken together, have another verdict than they had."""

    problem: str
    formulation: str
    backend: str
    old: str
    new: str
    reason: str

    @property
    def is_lost(self) -> bool:
        """Whether a verified answer is one no more."""
        return self.old == Verdict.VERIFIED


@dataclass(frozen=True)
class TimeChange:
    """New time over old, on the problems that a pair verified both times on one kind of machine."""

    formulation: str
    backend: str
    problems: int
    ratio: float
    interval: Interval | None
    threshold: float

    @property
    def finding(self) -> str:
        """The word slower or faster if the whole interval is beyond the threshold, or nothing."""
        if self.interval and self.interval.low > self.threshold:
            return "slower"
        return "faster" if self.interval and self.interval.high < 1 / self.threshold else ""


@dataclass(frozen=True)
class LossChange:
    """A method's new mean loss less its old, in dB, on the same draws of so many `cells`.

    `worst` is the cell where it rose most, by `worst_rise`.
    """

    method: str
    cells: int
    old: float
    new: float
    interval: Interval | None
    worst: str
    worst_rise: float
    finding: str


@dataclass(frozen=True)
class Changes:
    """The differences over the `jobs` that were compared. `unpartnered` says what was not."""

    jobs: int
    verdicts: Sequence[VerdictChange]
    times: Sequence[TimeChange]
    losses: Sequence[LossChange]
    unpartnered: Sequence[str]
    notes: Sequence[str]

    @property
    def lost(self) -> int:
        """How many verdicts were lost."""
        return sum(change.is_lost for change in self.verdicts)

    @property
    def slower(self) -> int:
        """How many pairs are slower by more than the threshold."""
        return sum(change.finding == "slower" for change in self.times)

    @property
    def worse(self) -> int:
        """How many methods lose more SINR than they did."""
        return sum(change.finding == "worse" for change in self.losses)

    @property
    def is_regression(self) -> bool:
        """Whether anything got worse."""
        return bool(self.lost or self.slower or self.worse)


def find_changes(
    old: ResultsFolder, new: ResultsFolder, threshold: float, renamed: Sequence[Pair] = ()
) -> Changes:
    """Compare the jobs that have a partner, matching problems by content and not by name.

    Each of `renamed` is a label of the old run, and the one of the new run that stands for it.
    """
    _require_same_question(old, new)
    alike, unpartnered = _partners(old, new, renamed)
    ranked = [it for it in alike if all(getattr(row, "ranked", True) for row in (*it.old, *it.new))]
    compared = [
        it
        for it in ranked
        if not it.new or {worst_verdict(it.old), worst_verdict(it.new)} != {Verdict.SKIPPED}
    ]
    verdicts = [change for change in map(_verdict_change, compared) if change.old != change.new]
    passed = [
        it for it in compared if worst_verdict(it.old) == worst_verdict(it.new) == Verdict.VERIFIED
    ]
    found = (_time_change(own, old, new, threshold) for own in _by_match(passed))
    times = [change for change in found if change]
    losses = [it for own in _by_match(compared) if (it := _loss_change(own, old.manifest.cells))]
    notes = []
    if unranked := len(alike) - len(ranked):
        notes.append(
            f"Not compared: {counted(unranked, 'job')} that have no known value to rank by."
        )
    if moved := len(passed) - sum(change.problems for change in times):
        notes.append(f"Not timed: {counted(moved, 'job')} that ran on another kind of machine.")
    if any(change.interval is None for change in times):
        notes.append(f"An interval needs {FEWEST_SAMPLES} problems, or as many repeats.")
    notes += _settings(old, new)
    return Changes(len(compared), verdicts, times, losses, unpartnered, notes)


def _partners(
    old: ResultsFolder, new: ResultsFolder, renamed: Sequence[Pair]
) -> tuple[list[_Sides], list[str]]:
    """The jobs that have a partner, of which there must be some, and sentences on the others."""
    before, after = _jobs(old), _jobs(new)
    for key in new.manifest.planned():
        after.setdefault(key.contestant, {}).setdefault(key.fingerprint, [])
    matches, guesses = _renamed(renamed, before, after), []
    if renamed and old.path.resolve() == new.path.resolve():
        if any(one == other for one, other in matches):
            raise InputError("In one folder, --pair needs two different names.")
        before = {pair: before[pair] for pair, _ in matches}
        after = {pair: after[pair] for _, pair in matches}
    else:
        matches = list(dict.fromkeys([*matches, *((it, it) for it in before if it in after)]))
        guesses = _differing_in_options(matches, before, after)
    shared = [
        _Sides(rows, after[match[1]][key], match)
        for match in sorted([*matches, *guesses])
        for key, rows in sorted(before[match[0]].items())
        if key in after[match[1]]
    ]
    unpartnered = [
        *(
            f"{pair_in_words(one)} has no partner of its name. It is held against "
            f"{pair_in_words(other)}, which differs only in its options."
            for one, other in guesses
        ),
        *_alone("old", before, ((it.match[0], it.old[0].fingerprint) for it in shared)),
        *_alone("new", after, ((it.match[1], it.old[0].fingerprint) for it in shared)),
    ]
    alike = [
        it for it in shared if not (it.new and draws_difference(it.old[0].draws, it.new[0].draws))
    ]
    if redrawn := len(shared) - len(alike):
        unpartnered.append(f"Not compared: {counted(redrawn, 'job')} whose draws are not the same.")
    if not alike:
        advice = "To compare two names, use --pair OLD NEW."
        if shared or not old.manifest.subjects.keys() & new.manifest.subjects.keys():
            advice = "Both must have the same problems, or the same scenarios, runs and seed."
        raise InputError(
            "\n".join([f"{old.path} and {new.path} have no job in common.", *unpartnered, advice])
        )
    return alike, unpartnered


def _require_same_question(old: ResultsFolder, new: ResultsFolder) -> None:
    if old.manifest.row_type is not new.manifest.row_type:
        raise InputError("One folder holds results of compare, and the other of evaluate.")
    first, second = old.manifest.conditions, new.manifest.conditions
    for flag in ("accuracy", "raw"):
        if getattr(first, flag) != getattr(second, flag):
            raise InputError(
                f"{old.path} and {new.path} differ in --{flag}, so their verdicts answer different "
                "questions. Run both alike."
            )


def _jobs(results: ResultsFolder) -> dict[Pair, dict[str, list[JobRow]]]:
    """Each contestant's repeats on each problem."""
    rows = sorted(results.rows(), key=lambda row: row.repeat)
    by_contestant = grouped(rows, lambda row: row.contestant).items()
    return {pair: grouped(own, lambda row: row.fingerprint) for pair, own in by_contestant}


def _renamed(
    renamed: Sequence[Pair], before: Collection[Pair], after: Collection[Pair]
) -> list[_Match]:
    """A label may be a method's, a formulation's or a backend's. The other half stays the same."""

    def as_stored(text: str, pairs: Collection[Pair], run: str) -> str:
        labels = dict.fromkeys(label for pair in pairs for label in pair if label != NO_BACKEND)
        if found := [it for it in labels if it == text or Label.parse(it) == Label.parse(text)]:
            return found[0]
        raise unknown_name(f"contestant of the {run} run", text, labels)

    matches = []
    for one, other in renamed:
        one, other = as_stored(one, before, "old"), as_stored(other, after, "new")
        swapped = {
            (first, second): (other, second) if first == one else (first, other)
            for first, second in before
            if one in (first, second)
        }
        if not (found := [match for match in swapped.items() if match[1] in after]):
            raise InputError(f"{one} and {other} never ran with the same formulation or backend.")
        matches += found
    return matches


def _differing_in_options(
    matches: Sequence[_Match], before: Collection[Pair], after: Collection[Pair]
) -> list[_Match]:
    """A changed option changes a label. Where only one pairing fits, it is surely the one meant."""
    old, new = (
        grouped(
            {*pairs} - {match[side] for match in matches}, lambda it: (*map(Label.name_in, it),)
        )
        for side, pairs in enumerate((before, after))
    )
    return sorted(
        (old[it][0], new[it][0]) for it in old if len(old[it]) == len(new.get(it, ())) == 1
    )


def _alone(
    run: str, jobs: Mapping[Pair, Collection[str]], partnered: Iterable[tuple[Pair, str]]
) -> Iterator[str]:
    left = {(pair, key) for pair, own in jobs.items() for key in own}.difference(partnered)
    if left:
        counts = sorted(Counter(pair_in_words(pair) for pair, _ in left).items())
        names = ", ".join(f"{name} ({count})" for name, count in counts)
        yield f"No partner: {counted(len(left), 'job')} that only the {run} run has, of {names}."


def _by_match(jobs: Sequence[_Sides]) -> Iterable[list[_Sides]]:
    return grouped(jobs, lambda it: it.match).values()


def _verdict_change(job: _Sides) -> VerdictChange:
    verdict = worst_verdict(job.new) if job.new else MISSING
    reason = next((row.reason for row in job.new if row.verdict == verdict), "")
    return VerdictChange(job.old[0].problem, *job.names, worst_verdict(job.old), verdict, reason)


def _loss_change(jobs: Sequence[_Sides], cells: Mapping[str, Cell]) -> LossChange | None:
    """The two rows of a cell are scored together, so that a failed run costs the same in both."""
    scored = (
        cell_scores({key: cells[key]}, [*job.old, *job.new])
        for job in jobs
        if (key := job.old[0].fingerprint) in cells
    )
    if not (both := [scores for scores in scored if len(scores) == 2]):
        return None
    rises = np.array([new.losses - old.losses for old, new in both])
    # Run r has one seed in every cell, so its mean over them is one sample.
    by_run, worst = rises.mean(axis=0), int(rises.mean(axis=1).argmax())
    finding = "better" if _exceeds(-by_run, MARGIN_DB) else ""
    if _exceeds(by_run, MARGIN_DB) or any(_exceeds(it, CELL_MARGIN_DB) for it in rises):
        finding = "worse"
    old, new = (fmean(scores[side].mean_loss for scores in both) for side in (0, 1))
    where = both[worst][0].cell.name, float(rises[worst].mean())
    return LossChange(jobs[0].names[0], len(both), old, new, mean_interval(by_run), *where, finding)


def _exceeds(rises: Real, margin: float) -> bool:
    """Whether the whole interval of their mean does or, with too few for one, each of them."""
    if rises.mean() <= margin:
        return False
    interval = mean_interval(rises)
    return (interval.low if interval else float(rises.min())) > margin


def _time_change(
    jobs: Sequence[_Sides], old: ResultsFolder, new: ResultsFolder, threshold: float
) -> TimeChange | None:
    machines = old.manifest.machines | new.manifest.machines

    def kind(row: JobRow) -> object:
        return machines[row.machine].kind if row.machine in machines else row.machine

    before = verified_times((row for job in jobs for row in job.old), kind)
    after = verified_times((row for job in jobs for row in job.new), kind)
    if (speed := paired_speed(after, before)) is None:
        return None
    return TimeChange(*jobs[0].names, speed.problems, speed.ratio, speed.interval, threshold)


def _settings(old: ResultsFolder, new: ResultsFolder) -> Iterator[str]:
    """The versions and limits that differ, which may explain the rest."""
    before, after = (
        it.newest_packages()
        | vars(it.manifest.conditions)
        | {"jobs": max((run.jobs for run in it.manifest.runs), default=1)}
        for it in (old, new)
    )
    for name, value in after.items():
        if before.get(name, value) != value:
            yield f"{name} was {before[name]}, and is now {value}."
