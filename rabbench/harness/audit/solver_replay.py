"""Runs some of a folder's solver jobs again. The audit checks an answer, but not who gave it."""

import re
import secrets
from collections.abc import Iterator, Sequence

from rabbench.base.errors import option
from rabbench.harness.audit.census import NotReplayedError
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.history import version_of
from rabbench.harness.results.record import JobRow, Row
from rabbench.harness.running.labels import backend_named, own_packages
from rabbench.harness.running.machine import this_machine
from rabbench.harness.running.solvers.job import SolverJob
from rabbench.harness.running.solvers.selection import Selected
from rabbench.harness.running.warm_workers import WarmWorkers
from rabbench.harness.scoring.board import grouped
from rabbench.judge.assessment import Verdict
from rabbench.plugins.versions import installed_versions

# So many of each contestant's verified jobs are run again.
SAMPLE = 2
# A solver may use random numbers.
_TRIES = 3
_TOO_LARGE = re.compile(r"It ran out of \w+ at N = (\d+)")
_EXHAUSTED = (Verdict.TIMEOUT, Verdict.OUT_OF_MEMORY)


class SolverReplay:
    """Checks a sample of the verified rows of a folder of `compare`, and all the skipped ones."""

    def __init__(self, results: ResultsFolder, workers: WarmWorkers, _: Sequence[object]) -> None:
        self._results, self._workers, self._machine = results, workers, this_machine()
        self._rows = grouped(results.history.rows, lambda row: row.contestant)
        verified = (row for row in results.rows() if row.verdict == Verdict.VERIFIED)
        self._sample = {
            row.key
            for own in grouped(verified, lambda row: row.contestant).values()
            for row in secrets.SystemRandom().sample(own, min(SAMPLE, len(own)))
        }

    def faults(self, row: Row) -> Iterator[str]:
        """Each way in which the solver does not bear its row out. Raises NotReplayedError."""
        others = self._rows[row.contestant]
        if row.verdict != Verdict.SKIPPED:
            if row.key in self._sample:
                yield from self._verified_again(row)
        elif size := _TOO_LARGE.match(row.reason):
            met = (it for it in others if it.verdict in _EXHAUSTED and it.series == row.series)
            if not any(it.sensors == int(size[1]) < row.sensors for it in met):
                yield "it is written as skipped, but no smaller job met a limit"
        elif (backend := backend_named(row.backend)) and backend.unavailable and not _ran(others):
            return
        elif self._again(row).verdict != Verdict.SKIPPED:
            # A solver that was not installed, or had no licence, ran nothing at all.
            version = self._results.history.version
            if version(row) not in map(version, _ran(others)):
                raise NotReplayedError("it ran nothing where the rows were made, but it runs here")
            yield "it is written as skipped, but it runs"

    def _verified_again(self, row: Row) -> Iterator[str]:
        there = self._results.manifest.machines.get(row.machine)
        # Another machine's rounding can move an answer across the pass mark.
        is_elsewhere = there is None or there.kind != self._machine.kind
        for _ in range(_TRIES):
            again = self._again(row)
            if again.verdict == Verdict.VERIFIED:
                return
            if again.verdict in _EXHAUSTED or (
                is_elsewhere and again.verdict == Verdict.INACCURATE
            ):
                raise NotReplayedError(f"on this machine the verdict is {again.verdict}")
        yield f"it is written as verified, but the verdict is now {again.verdict}: {again.reason}"

    def _again(self, row: Row) -> JobRow:
        try:
            names = own_packages(*row.contestant) - {"rabbench"}
        except KeyError:
            raise NotReplayedError(f"no file named with {option('plugin')} has it") from None
        if (backend := backend_named(row.backend)) and backend.unavailable:
            raise NotReplayedError(backend.unavailable)
        stored = row.packages or self._results.manifest.packages
        if version_of(names, installed_versions(names)) != version_of(names, stored):
            raise NotReplayedError("another version of it is installed")
        problem = Selected(self._results.case(row.fingerprint), row.fingerprint, row.suite)
        job = SolverJob(problem, row.key, self._machine, 1, self._results.limits(row))
        return job.run(self._workers)


def _ran(rows: Sequence[JobRow]) -> list[JobRow]:
    return [row for row in rows if row.verdict != Verdict.SKIPPED]
