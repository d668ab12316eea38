"""What a folder's rows mean for the jobs of a plan: which run, which run again, and which wait."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from rabbench.harness.results.fingerprints import digest
from rabbench.harness.results.history import KnownDraws, Version, version_of
from rabbench.harness.results.manifest import Machine, Manifest
from rabbench.harness.results.record import JobKey, JobRow, Pair
from rabbench.harness.running.job import Subject
from rabbench.harness.running.plan import Plan
from rabbench.judge.assessment import Verdict

# What `rerun` takes besides a verdict.
ALL, STALE = "all", "stale"
_EXHAUSTED = {Verdict.TIMEOUT: "time", Verdict.OUT_OF_MEMORY: "memory"}


class _Last(NamedTuple):
    """As much of a job's last row as planning needs. A long run must not hold whole rows."""

    attempt: int
    verdict: Verdict
    version: Version
    series: tuple[str, str] | None
    sensors: int


class Progress:
    """A job is stale if its row was made by another version of its contestant than `versions` has.

    `upgraded` has the contestants that this run takes to the new version, and `held` those that it
    leaves alone, since a board never mixes two versions of one contestant. Where a rerun
    was interrupted, it `began` after so many of the rows, and the later ones are its own work.
    """

    def __init__(
        self,
        plan: Plan[Any],
        manifest: Manifest,
        rows: Iterable[JobRow],
        versions: Mapping[str, str],
        began: int | None = None,
    ) -> None:
        own = {pair: plan.own_packages(pair) for pair in plan.pairs}
        self.installed = {pair: version_of(names, versions) for pair, names in own.items()}
        self.newest: dict[Pair, Version] = {}
        # The kind of machine on which each problem last ran.
        self.kinds: dict[str, object] = {}
        self._last: dict[JobKey, _Last] = {}
        self._draws = KnownDraws()
        self.rows_before, redone = 0, set()
        for row in rows:
            if began is not None and self.rows_before >= began:
                redone.add(row.key)
            self.rows_before += 1
            self._draws.add(row)
            if machine := manifest.machines.get(row.machine):
                self.kinds[row.fingerprint] = machine.kind
            if row.contestant in own:
                names = row.own_packages or own[row.contestant]
                version = version_of(names, row.packages or manifest.packages)
                self.newest[row.contestant] = version
                self._last[row.key] = _summary(row, version)

        chosen = {item.fingerprint for item in plan.problems}
        selected = [
            it for it in self._last if it.fingerprint in chosen and it.repeat < plan.repeats
        ]
        # An answer is never replaced by "not installed".
        self.absent = absent = {pair for pair in plan.pairs if plan.unavailable(pair)}
        selected = [key for key in selected if key.contestant not in absent]
        stale = {key for key in selected if self._is_stale(key)}
        asked = {key for key in selected if {ALL, self._last[key].verdict} & {*plan.rerun}}
        asked -= redone
        changed = {pair for pair, it in self.newest.items() if it != self.installed[pair]}
        willing = {*plan.pairs} - absent if {ALL, STALE} & {*plan.rerun} else set()
        willing |= {key.contestant for key in asked}
        self.upgraded, self.held = changed & willing, changed - willing
        self._again = asked | {key for key in stale if key.contestant in willing}
        self.stale_left = Counter(key.contestant for key in stale - self._again)
        # Rows outside the selection leave the board when their contestant is upgraded.
        self.left_behind = Counter(
            key.contestant
            for key in self._last.keys() - self._again
            if key.contestant in self.upgraded and self._is_stale(key)
        )
        self._ceilings: dict[tuple[str, ...], tuple[int, str]] = {}
        for key, last in self._last.items():
            if key not in self._again and not self._is_stale(key):
                self._note_ceiling(key, last)

    def attempt(self, key: JobKey) -> int | None:
        """The number of the attempt that this run makes at a job, or None if it makes none."""
        if key not in self._last:
            return None if key.contestant in self.held else 0
        return self._last[key].attempt + 1 if key in self._again else None

    def note(self, row: JobRow, machine: Machine) -> None:
        """Take in a new row, or raise an InputError if it cannot stand with the others."""
        self._draws.add(row)
        self.kinds[row.fingerprint] = machine.kind
        self._note_ceiling(row.key, _summary(row, ()))

    def too_large(self, problem: Subject, key: JobKey) -> str | None:
        """The reason to skip a job of a growing suite, if there is one."""
        ceiling = problem.series and self._ceilings.get((*problem.series, *key.contestant))
        if not ceiling or ceiling[0] >= problem.sensors:
            return None
        return f"It ran out of {ceiling[1]} at N = {ceiling[0]}."

    def _is_stale(self, key: JobKey) -> bool:
        return self._last[key].version != self.installed[key.contestant]

    def _note_ceiling(self, key: JobKey, last: _Last) -> None:
        if last.series and last.verdict in _EXHAUSTED:
            series = (*last.series, *key.contestant)
            ceiling = (last.sensors, _EXHAUSTED[last.verdict])
            self._ceilings[series] = min(ceiling, self._ceilings.get(series, ceiling))


def _summary(row: JobRow, version: Version) -> _Last:
    return _Last(row.attempt, row.verdict, version, row.series, row.sensors)


class Bookmark:
    """A file that says, until a rerun has finished, how many rows its folder had when it began."""

    def __init__(self, folder: Path, plan: Plan[Any]) -> None:
        problems = sorted(item.fingerprint for item in plan.problems)
        asked = plan.rerun, problems, sorted(plan.pairs), plan.repeats, plan.conditions.in_words()
        self._path = folder / f".rerun-{digest(asked)}"

    def read(self) -> int | None:
        """That number, if the same rerun was interrupted."""
        with suppress(OSError, ValueError):
            return int(self._path.read_text())
        return None

    def place(self, rows: int) -> None:
        """Note where the rerun begins, unless it has begun already."""
        if self.read() is None:
            self._path.write_text(str(rows))

    def remove(self) -> None:
        """The rerun has finished."""
        self._path.unlink(missing_ok=True)
