"""Checks a results folder against itself: every planned job once, and every verdict earned."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rabbench.base.errors import InputError
from rabbench.harness.audit.census import Finding, census, edited
from rabbench.harness.audit.costs import cost_faults
from rabbench.harness.kinds import kind_of
from rabbench.harness.results.fingerprints import digest
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.manifest import OtherVersionError
from rabbench.harness.results.record import is_torn, parse_json
from rabbench.harness.scoring.board import grouped

_UNFINISHED = ("missing", "torn")


@dataclass(frozen=True)
class Verification:
    """The outcome of checking a folder's `rows`."""

    rows: int
    findings: Sequence[Finding]

    @property
    def faults(self) -> list[Finding]:
        """What is edited, repeated or damaged. Such a folder must not be published or merged."""
        return [finding for finding in self.findings if finding.kind not in _UNFINISHED]

    @property
    def unfinished(self) -> list[Finding]:
        """What an interrupted run leaves behind: missing jobs, and a torn last line."""
        return [finding for finding in self.findings if finding.kind in _UNFINISHED]


def verify(
    results: ResultsFolder, advance: Callable[[int, int], None] = lambda done, total: None
) -> Verification:
    """Check everything that can be. `advance` is told how many of the problems are done."""
    manifest = results.manifest
    rows, findings = _read(results)
    findings += census(rows, results)
    for line, row in rows.items():
        if machine := manifest.machines.get(row.machine):
            faults = cost_faults(row, results.limits(row), machine.cores)
            findings += (edited(line, row, fault) for fault in faults)
    by_problem = grouped(rows, lambda line: rows[line].fingerprint)
    subjects = manifest.subjects
    for done, fingerprint in enumerate(subjects):
        advance(done, len(subjects))
        own = {line: rows[line] for line in by_problem.get(fingerprint, ())}
        findings += _audit(results, fingerprint, own)
    return Verification(len(rows), _merged(findings))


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


def _audit(results: ResultsFolder, fingerprint: str, rows: dict[int, Any]) -> Iterator[Finding]:
    kind = kind_of(results)
    try:
        auditor = kind.auditor(results, fingerprint)
        for line, row in rows.items():
            with np.errstate(all="ignore"):
                faults = list(auditor.faults(row))
            yield from (edited(line, row, fault) for fault in faults)
    except OtherVersionError:
        raise
    except (ValueError, IndexError, FileNotFoundError) as error:
        name = results.manifest.subjects[fingerprint].name
        yield Finding(0, "edited", f"{kind.subject} {name}", str(error))


def _merged(findings: list[Finding]) -> list[Finding]:
    """One finding of a kind for each line, in the order of the file."""
    groups = grouped(sorted(findings, key=lambda it: (not it.line, it.line)), lambda it: it[:3])
    return [Finding(*key, "; ".join(it.cause for it in group)) for key, group in groups.items()]
