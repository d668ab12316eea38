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
# No task is more than so many times its row's work, which is what its time limit allows for.
MOST_PASSES = 100
# So many new processes show whether a method depends on its process: one has a chance this low.
_CONTROLS = 3
_UNLIKE = 0.01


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
        self._varies: dict[str, bool] = {}
        # The draws of the cell in hand: its own, and then the batches from unknown seeds.
        self._cell: Cell | None = None
        self._batches: list[Drawn] = []

    def faults(self, row: CellRow) -> Iterator[str]:
        """Each way in which the method does not bear its row out. Raises NotReplayedError."""
        try:
            self._require_replayable(row)
            if row.verdict == Verdict.SKIPPED:
                yield from self._skipping(row)
            elif fault := self._on_its_own_draws(row) or self._on_unknown_draws(row):
                yield self._within_one_process(row) if self._varies_by_process(row) else fault
        except _FailedError as error:
            self._failed.add(row.method)
            yield f"its method now fails: {error}"
        except InputError as error:
            raise NotReplayedError(str(error).rstrip(".")) from None

    def _require_replayable(self, row: CellRow) -> None:
        # Only a name in the registry is ever run, as a label could also be the path of a file.
        name, plugins = Label.parse(row.method, "method").name, registry()
        if name not in plugins.methods and name not in plugins.formulations:
            raise NotReplayedError(f"no file named with {option('plugin')} has this method")
        if row.method in self._failed:
            raise NotReplayedError("the method failed on an earlier row")
        if row.verdict != Verdict.SKIPPED and not row.counted_losses:
            raise NotReplayedError("the job was cut short, so it is charged for every run anyway")
        if difference := draws_difference(row.draws, self._draws(row).fingerprint):
            raise NotReplayedError(f"the scenario {row.suite} now differs in {difference}")

    def _skipping(self, row: CellRow) -> Iterator[str]:
        task = CellTask(self._draws(row).observations, (), row.method)
        if not _run(self._workers, task).result.objection:
            yield "it is written as skipped, but the method suits every run"

    def _on_its_own_draws(self, row: CellRow) -> str | None:
        stored, runs, own = _stored(row), range(len(row.losses)), self._draws(row)
        sample = sorted(secrets.SystemRandom().sample(runs, min(SAMPLE, len(runs))))
        if _agree(self._losses(row, own, sample)[0], stored[sample]):
            return None
        # A method may carry a seeded generator, or what it has learnt, from run to run of a cell.
        again = self._losses(row, own, runs, passes=3)
        if _agree(again[0], stored):
            return None
        claim = f"its mean loss is {stored.mean():.2f} dB, but the method gives"
        if _agree(again, again[0]) and self._is_steady(row, again[0]):
            run = np.abs(again[0] - stored).argmax()
            return (
                f"{claim} {again.mean():.2f}, and {again[0, run]:.3f} for the "
                f"{stored[run]:.3f} of run {run}{self._other_version(row)}"
            )
        # The method is random, so each stored loss should be like any other on its draw.
        if _chance_as_repeats(stored, again) > _PLAUSIBLE and not _lies_apart(stored, again):
            return None
        again = self._repeats(row)
        if _chance_as_repeats(stored, again) > self._threshold:
            return None
        return f"{claim} {again.mean():.2f}, beyond what its randomness explains"

    def _is_steady(self, row: CellRow, losses: Real) -> bool:
        """Whether the runs on which these losses are not the row's always give them.

        Chance may have a say only rarely. That it had one in k of the row's n runs, and in none of
        m more passes over those, is less likely than C(n, k) / mᵏ.
        """
        runs = np.flatnonzero(np.abs(losses - _stored(row)) > _SLACK_DB).tolist()
        needed = (math.log(math.comb(len(losses), len(runs))) - math.log(self._threshold)) / len(
            runs
        )
        passes = min(math.ceil(math.exp(needed)), MOST_PASSES * len(losses) // len(runs))
        return _agree(self._losses(row, self._draws(row), runs, passes), losses[runs])

    def _on_unknown_draws(self, row: CellRow) -> str | None:
        stored = _stored(row)
        unknown = self._losses(row, self._draws(row, 1))[0]
        if _chance_as_low(stored, unknown) > _PLAUSIBLE and not _lies_apart(stored, unknown):
            return None
        # Few runs need many others to stand out from. Each batch is a job like the row's own.
        wanted = max(_MANY_CALLS / 2, 8 * _MANY_CALLS / len(stored))
        batches = range(2, 2 + math.ceil(wanted / max(len(stored), SAMPLE)))
        unknown = np.hstack([self._losses(row, self._draws(row, it))[0] for it in batches])
        return self._favouring(stored, unknown)

    def _favouring(self, public: Real, unknown: Real) -> str | None:
        if _chance_as_low(public, unknown) > self._threshold:
            return None
        return (
            f"its mean loss is {public.mean():.2f} dB, but {unknown.mean():.2f} on "
            f"{len(unknown)} draws from an unknown seed, which is worse than chance explains"
        )

    def _varies_by_process(self, row: CellRow) -> bool:
        """Whether honest rows, made now in new processes, would be accused too.

        That is so if a method draws something once and keeps it, such as a network's first weights.
        """
        if row.method not in self._varies:
            repeats = self._repeats(row)
            self._varies[row.method] = any(
                not _agree(control, repeats[0])
                and (_agree(repeats, repeats[0]) or _chance_as_repeats(control, repeats) < _UNLIKE)
                for control in self._controls(row)
            )
        return self._varies[row.method]

    def _controls(self, row: CellRow) -> Iterator[Real]:
        for _ in range(_CONTROLS):
            with closing(WarmWorkers(self._workers.conditions)) as others:
                losses = self._losses(row, self._draws(row), workers=others)[0]
            yield losses

    def _within_one_process(self, row: CellRow) -> str:
        """Such a method's row cannot be made again, but it can still favour the public draws."""
        cell = self._results.manifest.cells[row.fingerprint]
        scenario, others = scenario_of(cell, self._given), math.ceil(_MANY_CALLS / 2 / cell.runs)
        cells = [cell, *(_unknown(cell, cell.runs) for _ in range(min(others, SAMPLE)))]
        drawn = Drawn.of([draw for it in cells for draw in draw_runs(scenario, it)])
        order = np.random.default_rng().permutation(len(drawn.observations))
        losses = self._losses(row, drawn, order.tolist())[0]
        if fault := self._favouring(losses[order < cell.runs], losses[order >= cell.runs]):
            return fault
        raise NotReplayedError("the method's losses differ from one process to the next: seed it")

    def _repeats(self, row: CellRow) -> Real:
        passes = min(max(10, _MANY_CALLS // len(row.losses)), MOST_PASSES)
        return self._losses(row, self._draws(row), passes=passes)

    def _losses(
        self,
        row: CellRow,
        drawn: Drawn,
        runs: Sequence[int] = (),
        passes: int = 1,
        workers: WarmWorkers | None = None,
    ) -> Real:
        """A line for each pass over these runs, or all. No weights count as the greatest loss."""
        runs = runs or list(drawn.observations)
        shown = {run: drawn.observations[run] for run in runs}
        task = CellTask(shown, [*runs] * passes, row.method, screened=False)
        finished = iter(finished_runs(_run(workers or self._workers, task)))
        found = []
        for _ in range(passes):
            calls = [next(finished) for _ in runs]
            weights = {it.run: it.weights for it in calls if it.weights is not None}
            losses = drawn.truth.losses(weights)
            found.append([losses.get(run, _RESOLVED_DB) for run in runs])
        return np.minimum(found, _RESOLVED_DB).round(LOSS_DECIMALS)

    def _draws(self, row: CellRow, batch: int = 0) -> Drawn:
        """Each cell has seeds of its own, so that nothing kept on disk from another can help."""
        cell = self._results.manifest.cells[row.fingerprint]
        if cell is not self._cell:
            self._cell, self._batches = cell, []
        while (made := len(self._batches)) <= batch:
            runs = SAMPLE if made == 1 else max(cell.runs, SAMPLE)
            drawn = _unknown(cell, runs) if made else cell
            self._batches.append(Drawn.of(draw_runs(scenario_of(cell, self._given), drawn)))
        return self._batches[batch]

    def _other_version(self, row: CellRow) -> str:
        now = installed_versions(row.own_packages)
        changed = [name for name in row.own_packages if now.get(name) != row.packages.get(name)]
        return f" (the row is of another version of {', '.join(changed)})" if changed else ""


def _unknown(cell: Cell, runs: int) -> Cell:
    return replace(cell, seed=secrets.randbits(128), runs=runs)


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
