"""What changed between two runs: verdicts, and times beyond the noise."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from rabbench.base.errors import InputError
from rabbench.base.text import counted
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.record import JobRow
from rabbench.harness.scoring.board import grouped, worst_verdict
from rabbench.harness.scoring.speed import paired_speed, verified_times
from rabbench.harness.scoring.statistics import FEWEST_SAMPLES, Interval
from rabbench.judge.assessment import Verdict

# The verdict of a job that the new run planned and has no row for.
MISSING = "missing"

# A problem's fingerprint, a formulation and a backend.
_Job = tuple[str, str, str]
# A job's repeats in the "old" run and in the "new".
_Sides = Mapping[str, Sequence[JobRow]]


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
class Changes:
    """The differences over the `jobs` that two runs share."""

    jobs: int
    verdicts: Sequence[VerdictChange]
    times: Sequence[TimeChange]
    notes: Sequence[str]

    @property
    def lost(self) -> int:
        """How many verdicts were lost."""
        return sum(change.is_lost for change in self.verdicts)

    @property
    def slower(self) -> int:
        """How many pairs are slower by more than the threshold."""
        return sum(change.finding == "slower" for change in self.times)


def find_changes(old: ResultsFolder, new: ResultsFolder, threshold: float) -> Changes:
    """Compare the jobs that both runs have, matching problems by content and not by name."""
    _require_same_question(old, new)
    before, after = _jobs(old), _jobs(new)
    planned = {key[:3] for key in new.manifest.planned()}
    shared = sorted(job for job in before if job in after or job in planned)
    if not shared:
        raise InputError(f"{old.path} and {new.path} have no job in common.")
    by_problem = [{"old": before[job], "new": after.get(job, [])} for job in shared]
    by_problem = [
        on_problem
        for on_problem in by_problem
        if all(getattr(row, "ranked", True) for rows in on_problem.values() for row in rows)
    ]
    verdicts = [change for change in map(_verdict_change, by_problem) if change.old != change.new]
    passed = [it for it in by_problem if {*map(worst_verdict, it.values())} == {Verdict.VERIFIED}]
    pairs = grouped(passed, lambda on_problem: on_problem["old"][0].contestant)
    found = (_time_change(pairs[pair], old, new, threshold) for pair in sorted(pairs))
    times = [change for change in found if change]
    uncompared = {
        "only the old run has": len(before) - len(shared),
        "only the new run has": len(after.keys() - before.keys()),
        "have no known value to rank by": len(shared) - len(by_problem),
    }
    notes = [f"Not compared: {counted(n, 'job')} that {why}." for why, n in uncompared.items() if n]
    if moved := len(passed) - sum(change.problems for change in times):
        notes.append(f"Not timed: {counted(moved, 'job')} that ran on another kind of machine.")
    if any(change.interval is None for change in times):
        notes.append(f"An interval needs {FEWEST_SAMPLES} problems, or as many repeats.")
    return Changes(len(by_problem), verdicts, times, [*notes, *_settings(old, new)])


def _require_same_question(old: ResultsFolder, new: ResultsFolder) -> None:
    first, second = old.manifest.conditions, new.manifest.conditions
    for flag in ("accuracy", "raw"):
        if getattr(first, flag) != getattr(second, flag):
            raise InputError(
                f"{old.path} and {new.path} differ in --{flag}, so their verdicts answer different "
                "questions. Run both alike."
            )


def _jobs(results: ResultsFolder) -> Mapping[_Job, list[JobRow]]:
    return grouped(sorted(results.rows(), key=lambda row: row.repeat), lambda row: row.key[:3])


def _verdict_change(on_problem: _Sides) -> VerdictChange:
    first = on_problem["old"][0]
    verdict = worst_verdict(on_problem["new"]) if on_problem["new"] else MISSING
    reason = next((row.reason for row in on_problem["new"] if row.verdict == verdict), "")
    return VerdictChange(
        first.problem,
        *first.contestant,
        worst_verdict(on_problem["old"]),
        verdict,
        reason,
    )


def _time_change(
    by_problem: Sequence[_Sides], old: ResultsFolder, new: ResultsFolder, threshold: float
) -> TimeChange | None:
    machines = old.manifest.machines | new.manifest.machines

    def kind(row: JobRow) -> object:
        return machines[row.machine].kind if row.machine in machines else row.machine

    after, before = (
        verified_times((row for on_problem in by_problem for row in on_problem[side]), kind)
        for side in ("new", "old")
    )
    speed, pair = paired_speed(after, before), by_problem[0]["old"][0].contestant
    if speed is None:
        return None
    return TimeChange(*pair, speed.problems, speed.ratio, speed.interval, threshold)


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
