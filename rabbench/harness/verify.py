"""Checks a results folder against itself: every planned job once, and every verdict earned."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rabbench.base.errors import InputError
from rabbench.harness.audit.cells import unchecked
from rabbench.harness.audit.census import Finding, NotReplayedError, census, edited
from rabbench.harness.audit.costs import cost_faults
from rabbench.harness.audit.method_replay import MOST_PASSES
from rabbench.harness.kinds import kind_of
from rabbench.harness.results.fingerprints import digest
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.manifest import Conditions, OtherVersionError
from rabbench.harness.results.record import CUT_SHORT, JobRow, is_torn, parse_json
from rabbench.harness.running.warm_workers import WarmWorkers
from rabbench.harness.scoring.board import grouped
from rabbench.model.contracts.scenario import Scenario

_UNFINISHED = ("missing", "torn")
# A replay may be on a machine so many times slower.
_SLOWER = 4


@dataclass(frozen=True)
class Verification:
    """The outcome of checking a folder's `rows`.

    Rows that are `unchecked` or `not_replayed` are no finding. Both are listed by the reason.
    """

    rows: int
    findings: Sequence[Finding]
    unchecked: Mapping[str, Sequence[JobRow]]
    not_replayed: Mapping[str, Sequence[JobRow]]

    @property
    def faults(self) -> list[Finding]:
        """What is edited, repeated or damaged. Such a folder must not be published or merged."""
        return [finding for finding in self.findings if finding.kind not in _UNFINISHED]

    @property
    def unfinished(self) -> list[Finding]:
        """What an interrupted run leaves behind: missing jobs, and a torn last line."""
        return [finding for finding in self.findings if finding.kind in _UNFINISHED]


def verify(
    results: ResultsFolder,
    advance: Callable[[int, int], None] = lambda done, total: None,
    scenarios: Sequence[Scenario] = (),
    *,
    replay: bool = False,
) -> Verification:
    """Check everything that can be. `advance` is told how many of the problems are done.

    A measured cell needs its scenario among `scenarios`. With `replay`, the contestants that the
    registry has are run again. On such a cell they always are, as its rows have no weights.
    """
    manifest = results.manifest
    rows, findings = _read(results)
    findings += census(rows, results)
    for line, row in rows.items():
        if machine := manifest.machines.get(row.machine):
            faults = cost_faults(row, results.limits(row), machine.cores)
            findings += (edited(line, row, fault) for fault in faults)
    by_problem = grouped(rows, lambda line: rows[line].fingerprint)
    lacking, subjects = unchecked(manifest, scenarios), manifest.subjects
    not_replayed: dict[str, list[JobRow]] = defaultdict(list)
    is_readable = all(finding.kind != "damaged" for finding in findings)
    measured = {key for key, cell in manifest.cells.items() if cell.table and key not in lacking}
    replayed = set(subjects) if replay else measured
    with closing(WarmWorkers(_generous(manifest.conditions, rows.values()))) as workers:
        again = is_readable and replayed and kind_of(results).replay(results, workers, scenarios)
        current = {(row.key, row.attempt) for row in results.rows()} if again else set()
        for done, fingerprint in enumerate(subjects):
            advance(done, len(subjects))
            own = {line: rows[line] for line in by_problem.get(fingerprint, ())}
            found = list(_audit(results, fingerprint, own, scenarios))
            findings += found
            faulty = {finding.line for finding in found}
            if again and fingerprint in replayed and 0 not in faulty:
                due = {n: it for n, it in own.items() if (it.key, it.attempt) in current}
                for line in sorted(due.keys() - faulty):
                    findings += _replay(again, line, due[line], not_replayed)
    unseen = (row for row in rows.values() if row.fingerprint in lacking)
    by_reason = grouped(unseen, lambda row: lacking[row.fingerprint])
    return Verification(len(rows), _merged(findings), by_reason, not_replayed)


def _generous(conditions: Conditions, rows: Iterable[JobRow]) -> Conditions:
    """A replay may call a method many times more than its row did, and on a slower machine."""
    longest = max((row.seconds or 0 for row in rows if row.verdict not in CUT_SHORT), default=0)
    usual = Conditions()
    return replace(
        conditions,
        time_limit=max(usual.time_limit, _SLOWER * MOST_PASSES * longest),
        memory_limit=max(usual.memory_limit, conditions.memory_limit),
    )


def _read(results: ResultsFolder) -> tuple[dict[int, Any], list[Finding]]:
    rows: dict[int, Any] = {}
    findings = []
    lines = dict(results.lines())
    for line, text in lines.items():
        try:
            rows[line] = row = results.manifest.row_type.from_line(text)
        except InputError as error:
            kind = "torn" if line == max(lines) and is_torn(text) else "damaged"
            findings.append(Finding(line, kind, "not a row", str(error)))
            continue
        if parse_json(text).get("key") != digest(row.key):
            findings.append(edited(line, row, "its key is another job's"))
    return rows, findings


def _audit(
    results: ResultsFolder, fingerprint: str, rows: dict[int, Any], scenarios: Sequence[Scenario]
) -> Iterator[Finding]:
    kind = kind_of(results)
    try:
        auditor = kind.auditor(results, fingerprint, scenarios)
        for line, row in rows.items():
            with np.errstate(all="ignore"):
                faults = list(auditor.faults(row))
            yield from (edited(line, row, fault) for fault in faults)
    except OtherVersionError:
        raise
    except (ValueError, IndexError, FileNotFoundError) as error:
        name = results.manifest.subjects[fingerprint].name
        yield Finding(0, "edited", f"{kind.subject} {name}", str(error))


def _replay(
    again: Any, line: int, row: JobRow, not_replayed: dict[str, list[JobRow]]
) -> Iterator[Finding]:
    try:
        yield from (edited(line, row, cause, "unrepeatable") for cause in again.faults(row))
    except NotReplayedError as reason:
        not_replayed[str(reason)].append(row)


def _merged(findings: list[Finding]) -> list[Finding]:
    """One finding of a kind for each line, in the order of the file."""
    groups = grouped(sorted(findings, key=lambda it: (not it.line, it.line)), lambda it: it[:3])
    return [Finding(*key, "; ".join(it.cause for it in group)) for key, group in groups.items()]
