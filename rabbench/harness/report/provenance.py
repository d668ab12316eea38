"""What a reader must know about how any board's rows came about: reruns, limits and machines."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from statistics import median
from typing import Any

from rabbench.base.labels import Label
from rabbench.base.text import counted, format_size
from rabbench.harness.report.words import factor
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.manifest import Manifest
from rabbench.harness.results.record import JobRow, is_torn, pair_in_words
from rabbench.harness.scoring.board import grouped, kinds_of_machine
from rabbench.harness.scoring.failures import entrant_name
from rabbench.harness.scoring.limits import Limited
from rabbench.judge.assessment import Verdict

# A timing is slow if it takes this many times the machine's best.
_SLOW = 1.25
# A few slow timings are ordinary noise, and a few fast ones luck.
_FEW = 0.1


def provenance(
    results: ResultsFolder, limited: Limited[Any], problems: Collection[str]
) -> Iterator[str]:
    """A sentence for each such thing, on the board of these rows and problems."""
    rows = limited.rows
    yield from _unfinished(results, rows, problems)
    yield from _mixed_versions(results, rows)
    if again := [row for row in results.superseded() if row.fingerprint in problems]:
        cause = "a rerun or a merge" if results.manifest.merged else "a rerun"
        yield (
            f"{counted(len(again), 'row')} superseded by {cause} at the same version: "
            f"{_by_entrant(again)}. The folder keeps them."
        )
    if limited.late:
        limits = limited.limits
        yield (
            f"Places are at the shortest limits, {limits.seconds:g} s and "
            f"{format_size(limits.memory)}. Verified later, under longer ones, and not counted: "
            f"{_by_entrant(limited.late)}."
        )
    if len(kinds := kinds_of_machine(results.manifest, rows)) > 1:
        yield (
            f"The jobs ran on {len(kinds)} kinds of machine. Their verdicts stand together, but "
            "times are compared only within one kind, and seconds are from the busiest."
        )
    yield from _drift(results.manifest, rows)
    if (jobs := max((row.jobs for row in rows), default=1)) > 1:
        yield f"Up to {jobs} jobs ran at once on a machine, which disturbs their times."
    if cold := sum(bool(row.cold) for row in rows):
        yield f"{counted(cold, 'job')} had no warm-up, so the times may include imports."
    for name, own in sorted(grouped(rows, entrant_name).items()):
        if all(row.verdict == Verdict.SKIPPED for row in own):
            reason = Counter(row.reason for row in own).most_common(1)[0][0]
            yield f"{name} ran nothing: {reason.rstrip('.')}."


def _unfinished(
    results: ResultsFolder, rows: Sequence[JobRow], problems: Collection[str]
) -> Iterator[str]:
    planned, present = results.manifest.planned(), {row.key for row in rows}
    if strays := len(rows) - len(planned & present):
        yield (
            f"These results have been altered, with {counted(strays, 'row')} repeated or not "
            "planned. rabbench verify names them."
        )
    ever = results.history.attempts.keys()
    if count := sum(key.fingerprint in problems for key in planned - ever):
        yield (
            f"The run is unfinished, with {counted(count, 'job')} to go. A problem that others "
            "have run counts as not verified for a contestant that has not."
        )
    elif any(is_torn(line) for _, line in list(results.lines())[-1:]):
        yield "The run is unfinished: its last line is torn, and is left out."
    current = {row.key for row in results.rows()}
    last = (attempts[-1] for attempts in results.history.attempts.values())
    if stale := [row for row in last if row.key not in current and row.fingerprint in problems]:
        yield f"Left out, as only an older version has run them: {_by_entrant(stale)}."


def _mixed_versions(results: ResultsFolder, rows: Sequence[JobRow]) -> Iterator[str]:
    """Each choice of options is a contestant of its own, and may have been upgraded alone."""
    newest = {row.contestant: row for row in rows}
    plugins = grouped(newest, lambda pair: (Label.name_in(pair[0]), Label.name_in(pair[1])))
    for plugin, pairs in plugins.items():
        if len({results.version(newest[pair]) for pair in pairs}) > 1:
            yield (
                f"The variants of {pair_in_words(plugin)} ran at different versions, so more than "
                "their options may differ. --rerun stale brings them level."
            )


def _by_entrant(rows: Sequence[JobRow]) -> str:
    counts = Counter(map(entrant_name, rows)).most_common()
    return ", ".join(f"{name} ({counted(count, 'job')})" for name, count in counts)


def _drift(manifest: Manifest, rows: Iterable[JobRow]) -> Iterator[str]:
    """The worst drift in speed of any kind of machine that ran these jobs."""
    timed = (row for row in rows if (row.reference_seconds or 0) > 0)
    found = []
    for own in grouped(timed, lambda row: manifest.kind_of(row.machine)).values():
        seconds = sorted(row.reference_seconds or 0.0 for row in own)
        best = seconds[int(_FEW * len(seconds))]
        slow = [taken / best for taken in seconds if taken > _SLOW * best]
        if len(slow) > max(1, _FEW * len(seconds)):
            found.append((median(slow), len(slow), len(seconds)))
    if found:
        ratio, count, timings = max(found)
        yield (
            f"The machine's speed drifted: {count} of {timings} timings of a fixed "
            f"computation took about {factor(ratio)} the best."
        )
