"""Runs a folder's methods again: on the rows' own draws, and on draws that nobody could know.

The first shows whether the losses are the method's. The second shows whether the method earned
them, since one that has learnt the public draws does worse on any others.
"""

import math
import secrets
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from rabbench.base.errors import InputError, option
from rabbench.base.labels import Label
from rabbench.base.linalg import Real
from rabbench.harness.audit.census import NotReplayedError
from rabbench.harness.results.cells import Cell
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.numeric_fingerprints import draws_difference
from rabbench.harness.results.record import LOSS_DECIMALS, CellRow
from rabbench.harness.running.cells.draws import draw_runs, scenario_of
from rabbench.harness.running.cells.job import Drawn, may_remember
from rabbench.harness.running.cells.task import CellTask, finished_runs
from rabbench.harness.running.labels import method_packages
from rabbench.harness.running.warm_workers import WarmWorkers
from rabbench.harness.scoring.statistics import chance_at_most_zero
from rabbench.judge.assessment import Verdict
from rabbench.model.contracts.scenario import Scenario
from rabbench.plugins.registry import registry
from rabbench.plugins.versions import installed_versions
from rabbench.workers.messages import Fault
from rabbench.workers.supervisor import Report

# So many of a row's runs are made again, and so many are made on unknown draws.
SAMPLE = 20
# The most chance that either test by statistics accuses any honest row of a folder.
FALSE_ALARM = 1e-3
# Another processor's rounding stays below this, up to the loss where rounding decides all.
_SLACK_DB = 0.01
_RESOLVED_DB = 80.0
# A result whose chance is above this ends a test. Any other is settled by many more runs.
_PLAUSIBLE = 0.05
_MANY_CALLS = 400
_SUSPECT_RUNS = 5


class _FailedError(Exception):
    """The method's job ended with no result."""


class MethodReplay:
    """Checks the rows of a folder of `evaluate`. It is quickest if they come cell by cell."""

    def __init__(
        self, results: ResultsFolder, workers: WarmWorkers, given: Sequence[Scenario]
    ) -> None:
        self._results, self._workers, self._given = results, workers, given
        self._threshold = FALSE_ALARM / max(len(results.history.attempts), 1)
        self._failed: set[str] = set()
        # The draws of the cell in hand: its own, and then the batches from unknown seeds.
        self._cell: Cell | None = None
        self._batches: list[Drawn] = []

    def faults(self, row: CellRow) -> Iterator[str]:
        """Each way in which the method does not bear its row out. Raises NotReplayedError."""
        self._require_replayable(row)
        try:
            if row.verdict == Verdict.SKIPPED:
                yield from self._skipping(row)
            elif fault := self._on_its_own_draws(row) or self._on_unknown_draws(row):
                yield fault
        except _FailedError as error:
            self._failed.add(row.method)
            yield f"its method now fails: {error}"

    def _require_replayable(self, row: CellRow) -> None:
        # Only a name in the registry is ever run, as a label could also be the path of a file.
        name, plugins = Label.name_in(row.method), registry()
        if name not in plugins.methods and name not in plugins.formulations:
            raise NotReplayedError(f"no file named with {option('plugin')} has this method")
        if row.method in self._failed:
            raise NotReplayedError("the method failed on an earlier row")
        if row.verdict != Verdict.SKIPPED and not row.counted_losses:
            raise NotReplayedError("the job was cut short, so it is charged for every run anyway")
        try:
            drawn = self._draws(row)
        except InputError as error:
            raise NotReplayedError(str(error).rstrip(".")) from None
        if difference := draws_difference(row.draws, drawn.fingerprint):
            raise NotReplayedError(f"the scenario {row.suite} now differs in {difference}")

    def _skipping(self, row: CellRow) -> Iterator[str]:
        task = CellTask(self._draws(row).observations, (), row.method)
        if not _run(self._workers, task).result.objection:
            yield "it is written as skipped, but the method suits every run"

    def _on_its_own_draws(self, row: CellRow) -> str | None:
        stored, runs = _stored(row), range(len(row.losses))
        sample = sorted(secrets.SystemRandom().sample(runs, min(SAMPLE, len(runs))))
        if _agree(self._losses(row, sample)[0], stored[sample]):
            return None
        # A method may carry a seeded generator, or what it has learnt, from run to run of a cell.
        again = self._losses(row, runs, passes=3)
        if _agree(again[0], stored):
            return None
        claim = f"its mean loss is {stored.mean():.2f} dB, but the method gives"
        furthest = np.argsort(-np.abs(again[0] - stored))[:_SUSPECT_RUNS].tolist()
        if _agree(again, again[0]) and self._is_steady(row, furthest, again[0, furthest]):
            run = furthest[0]
            return (
                f"{claim} {again.mean():.2f}, and {again[0, run]:.3f} for the "
                f"{stored[run]:.3f} of run {run}{self._other_version(row)}"
            )
        # The method is random, so each stored loss should be like any other on its draw.
        if _chance_as_repeats(stored, again) > _PLAUSIBLE and not _lies_apart(stored, again):
            return None
        again = self._losses(row, runs, passes=max(10, _MANY_CALLS // len(runs)))
        if _chance_as_repeats(stored, again) > self._threshold:
            return None
        return f"{claim} {again.mean():.2f}, beyond what its randomness explains"

    def _is_steady(self, row: CellRow, runs: Sequence[int], losses: Real) -> bool:
        """Whether these runs always give these losses, however rarely chance has a say."""
        if not _agree(self._losses(row, runs, passes=_MANY_CALLS // 10), losses):
            return False
        with closing(WarmWorkers(self._workers.conditions)) as others:
            if not _agree(self._losses(row, runs, workers=others), losses):
                raise NotReplayedError("the method's losses differ from one process to the next")
        return True

    def _on_unknown_draws(self, row: CellRow) -> str | None:
        stored = _stored(row)
        unknown = self._losses(row, range(SAMPLE), batch=1)[0]
        if _chance_as_low(stored, unknown) > _PLAUSIBLE and not _lies_apart(stored, unknown):
            return None
        size = max(len(stored), SAMPLE)
        batches = math.ceil(max(_MANY_CALLS / 2, 8 * _MANY_CALLS / len(stored)) / size)
        unknown = np.hstack([self._losses(row, range(size), 2 + it)[0] for it in range(batches)])
        if _chance_as_low(stored, unknown) > self._threshold:
            return None
        return (
            f"its mean loss is {stored.mean():.2f} dB, but {unknown.mean():.2f} on "
            f"{len(unknown)} draws from an unknown seed, which is worse than chance explains"
        )

    def _losses(
        self,
        row: CellRow,
        runs: Sequence[int],
        batch: int = 0,
        passes: int = 1,
        workers: WarmWorkers | None = None,
    ) -> Real:
        """A line for each pass over these runs. A run with no weights has the greatest loss."""
        observations, truth, _ = self._draws(row, batch)
        shown = {run: observations[run] for run in runs}
        task = CellTask(shown, [*runs] * passes, row.method, screened=False)
        finished = iter(finished_runs(_run(workers or self._workers, task)))
        found = []
        for _ in range(passes):
            calls = [next(finished) for _ in runs]
            losses = truth.losses({it.run: it.weights for it in calls if it.weights is not None})
            found.append([losses.get(run, _RESOLVED_DB) for run in runs])
        return np.minimum(found, _RESOLVED_DB).round(LOSS_DECIMALS)

    def _draws(self, row: CellRow, batch: int = 0) -> Drawn:
        """Each cell has seeds of its own, so that nothing kept on disk from another can help."""
        cell = self._results.manifest.cells[row.fingerprint]
        if cell is not self._cell:
            self._cell, self._batches = cell, []
        while (made := len(self._batches)) <= batch:
            runs = SAMPLE if made == 1 else max(cell.runs, SAMPLE)
            drawn = replace(cell, seed=secrets.randbits(128), runs=runs) if made else cell
            self._batches.append(Drawn.of(draw_runs(scenario_of(cell, self._given), drawn)))
        return self._batches[batch]

    def _other_version(self, row: CellRow) -> str:
        now = installed_versions(row.own_packages)
        changed = [name for name in row.own_packages if now.get(name) != row.packages.get(name)]
        return f" (the row is of another version of {', '.join(changed)})" if changed else ""


def _run(workers: WarmWorkers, task: CellTask) -> Report:
    report = workers.run(task, apart=may_remember(method_packages(task.label)))
    if isinstance(report.result, Fault):
        raise _FailedError(report.result.reason)
    return report


def _stored(row: CellRow) -> Real:
    return np.fmin(np.array(row.losses, float), _RESOLVED_DB)


def _agree(one: Real, other: Real) -> bool:
    return bool(np.all(np.abs(one - other) <= _SLACK_DB))


def _lies_apart(stored: Real, found: Real) -> bool:
    """With few runs nothing is unlikely, not even that all of them beat all the others."""
    return bool(stored.max() + _SLACK_DB < found.min())


def _chance_as_repeats(stored: Real, repeats: Real) -> float:
    """That one of each run's repeats, picked at random, gives a mean as far out as `stored`."""
    excess = np.vstack([stored, repeats]).T - stored[:, None]
    return 2 * min(chance_at_most_zero(excess), chance_at_most_zero(-excess))


def _chance_as_low(stored: Real, unknown: Real) -> float:
    """That dealing all these losses out at random leaves `stored` with so low a mean."""
    pool = np.hstack([stored, unknown])
    return min(
        chance_at_most_zero(pool - stored.mean() - _SLACK_DB, len(stored)),
        chance_at_most_zero(unknown.mean() - pool - _SLACK_DB, len(unknown)),
    )
