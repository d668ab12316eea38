"""Holds a folder's rows against its manifest: every planned job, and each attempt once."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from rabbench.base.text import printable
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.history import History
from rabbench.harness.results.manifest import Manifest
from rabbench.harness.results.record import JobKey, JobRow, Pair
from rabbench.workers.supervisor import Limits


class Finding(NamedTuple):
    """A line that is `edited`, `unrepeatable`, `repeated`, `damaged` or `torn`, or a `missing` job.

    `line` is 0 for what has none.
    """

    line: int
    kind: str
    subject: str
    cause: str

    def __str__(self) -> str:
        place = f"line {self.line}, " if self.line else ""
        return printable(f"{self.kind}: {place}{self.subject}: {self.cause}")


class NotReplayedError(Exception):
    """A row's job cannot be run again here, which is no finding. The message says why."""


def edited(line: int, row: JobRow, cause: str, kind: str = "edited") -> Finding:
    """The finding that a row has been changed, or one of another kind about it."""
    return Finding(line, kind, _job(row.problem, row.key), cause)


def census(rows: Mapping[int, JobRow], results: ResultsFolder) -> Iterator[Finding]:
    """What is wrong with the manifest, and with the rows as a whole. `rows` is by line."""
    manifest = results.manifest
    yield from (Finding(0, "edited", "the manifest", it) for it in _manifest_faults(manifest))
    planned, granted = manifest.planned(), _granted_limits(manifest)
    lines: dict[JobKey, dict[int, int]] = defaultdict(dict)
    for line, row in rows.items():
        attempts = lines[row.key]
        if row.attempt in attempts:
            cause = f"line {attempts[row.attempt]} has it too"
            yield Finding(line, "repeated", _job(row.problem, row.key), cause)
        elif row.attempt != (due := max(attempts, default=-1) + 1):
            yield edited(line, row, f"it is attempt {row.attempt}, and no row is attempt {due}")
        elif row.attempt and manifest.format == 1:
            yield edited(line, row, "it is a rerun, which a folder of format 1 cannot hold")
        attempts.setdefault(row.attempt, line)
        if row.key not in planned or row.fingerprint not in manifest.subjects:
            yield edited(line, row, "the manifest plans no such job")
        elif not row.is_labelled_as(manifest.subjects[row.fingerprint]):
            yield edited(line, row, "its problem's name, suite, set or size is not the manifest's")
        elif results.limits(row) not in granted[row.contestant]:
            yield edited(line, row, "no run of the manifest gave it these limits")
        if row.machine not in manifest.machines:
            yield edited(line, row, "the manifest lists no such machine")
        if not any(run.cluster or run.jobs >= row.jobs for run in manifest.runs):
            yield edited(line, row, f"jobs is {row.jobs}, and no run had so many at once")
    if manifest.format == 1:
        yield from _upgrades(rows, manifest)
    names = {key: it.name for key, it in manifest.subjects.items()}
    for key in sorted(planned - lines.keys()):
        name = names.get(key.fingerprint, key.fingerprint)
        yield Finding(0, "missing", _job(name, key), "it was planned, and has no row")
    for fingerprint, machine in manifest.machines.items():
        if machine.fingerprint != fingerprint:
            yield Finding(0, "edited", f"machine {fingerprint}", "its description has changed")


def _upgrades(rows: Mapping[int, JobRow], manifest: Manifest) -> Iterator[Finding]:
    """A row of another version would push the contestant's other rows off the board."""
    history = History(list(rows.values()), manifest)
    first: dict[Pair, int] = {}
    for line, row in rows.items():
        earlier = first.setdefault(row.contestant, line)
        if history.version(row) != history.version(rows[earlier]):
            cause = f"line {earlier} has another version, which a folder of format 1 cannot hold"
            yield edited(line, row, cause)


def _manifest_faults(manifest: Manifest) -> Iterator[str]:
    amounts = {
        name: [getattr(manifest.conditions, name)] for name in ("time_limit", "memory_limit")
    }
    for name, values in amounts.items():
        values += [own for run in manifest.runs if (own := getattr(run, name)) is not None]
    amounts["threads"] = [manifest.conditions.threads]
    amounts["jobs"] = [run.jobs for run in manifest.runs]
    amounts["repeats"] = [run.repeats for run in manifest.runs]
    amounts["format"] = [manifest.format]
    for name, values in amounts.items():
        if (least := min(values, default=1)) <= 0:
            yield f"{name} is {least:g}, and must be above 0"
    for run in manifest.runs:
        for label in run.swept:
            if "tolerance=" not in label or not any(label in pair for pair in run.pairs):
                yield f"{label} is marked as swept, and no sweep makes that"
    if manifest.cells and manifest.problems:
        yield "it lists both the problems of compare and the cells of evaluate"


def _granted_limits(manifest: Manifest) -> dict[Pair, set[Limits]]:
    granted, shared = defaultdict(set), manifest.conditions
    for run in manifest.runs:
        limits = Limits(
            run.time_limit or shared.time_limit, run.memory_limit or shared.memory_limit
        )
        for pair in run.pairs:
            granted[pair].add(limits)
    return granted


def _job(problem: str, key: JobKey) -> str:
    return f"{problem} / {key.approach} / {key.backend} / repeat {key.repeat}"
