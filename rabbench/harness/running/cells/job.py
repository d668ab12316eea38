"""A method on one cell, from its draws to its row."""

import threading
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

from rabbench.harness.results.numeric_fingerprints import draws_fingerprint
from rabbench.harness.results.record import CUT_SHORT, LOSS_DECIMALS, CellRow, JobRow
from rabbench.harness.running.cells.selection import SelectedCell
from rabbench.harness.running.cells.task import CellTask, Finished, finished_runs
from rabbench.harness.running.job import Job, as_supervised, plain
from rabbench.harness.running.warm_workers import WarmWorkers
from rabbench.judge.assessment import Verdict
from rabbench.judge.truth import Truth
from rabbench.model.contracts.method import Observation
from rabbench.model.contracts.scenario import Draw
from rabbench.workers.messages import Fault

_DRAWING = threading.Lock()


class CellJob(Job[SelectedCell]):
    """Every run of one cell for one method."""

    def run(self, workers: WarmWorkers) -> JobRow:
        """Find the weights in a worker, and score them here, where the truth is."""
        with _DRAWING:
            observations, truth, _ = _drawn(self.problem)
        task = CellTask(observations, list(observations), self.key.approach)
        report = workers.run(task, self.packages, apart=may_remember(self.own_packages))
        finished = finished_runs(report)
        if isinstance(fault := report.result, Fault):
            row = self.unanswered(fault.verdict, fault.reason)
            if finished and fault.verdict in CUT_SHORT:
                row = replace(row, run_seconds=plain(fmean(it.seconds for it in finished)))
                row = self._with_losses(row, finished, truth)
            return as_supervised(row, report)
        if objection := report.result.objection:
            return self.unanswered(Verdict.SKIPPED, objection)
        return as_supervised(self._scored(finished, truth), report)

    def unanswered(self, verdict: Verdict, reason: str) -> CellRow:
        """Its row if it is skipped, or if none of its runs has weights."""
        cell = self.problem.cell
        row = CellRow(
            verdict=verdict,
            method=self.key.approach,
            snr_db=cell.snr_db,
            snapshots=cell.snapshots,
            **self.row_fields(reason),
        )
        if verdict == Verdict.SKIPPED:
            return row
        with _DRAWING:
            _, truth, draws = _drawn(self.problem)
        fallback = tuple(truth.fallback_losses.round(LOSS_DECIMALS).tolist())
        return replace(
            row, draws=draws, optimum_db=round(truth.optimum_db, 6), fallback_losses=fallback
        )

    def _scored(self, finished: Sequence[Finished], truth: Truth) -> CellRow:
        verdict, reason = Verdict.VERIFIED, ""
        if missing := sum(it.weights is None for it in finished):
            error = next((it.error for it in finished if it.error), "")
            verdict = Verdict.ERROR if error else Verdict.INACCURATE
            cause = error or "None, zeros or NaN"
            reason = f"{missing} of {len(finished)} runs gave no weights: {cause}"
        row = self.unanswered(verdict, reason)
        row = replace(
            row,
            seconds=plain(sum(it.seconds for it in finished)),
            cpu_seconds=plain(sum(it.cpu_seconds for it in finished)),
            fallback_losses=row.fallback_losses if missing else (),
        )
        return self._with_losses(row, finished, truth)

    def _with_losses(self, row: CellRow, finished: Sequence[Finished], truth: Truth) -> CellRow:
        weights = {it.run: it.weights for it in finished if it.weights is not None}
        found = {run: round(it, LOSS_DECIMALS) for run, it in truth.losses(weights).items()}
        row = replace(row, losses=tuple(map(found.get, range(self.problem.cell.runs))))
        if self.problem.cell.table:
            # The seed gives the waveforms, so weights would give the measured responses away.
            return row
        return replace(row, sample={str(run): weights[run] for run in row.sampled_runs()})


def may_remember(own_packages: Collection[str]) -> bool:
    """Whether a method could carry snapshots from one cell to the next, and so must run apart.

    rabbench's own code keeps only what it works out from a geometry, and is spared the cost.
    """
    return {*own_packages} != {"rabbench"}


class Drawn(NamedTuple):
    """The runs of a cell: what a method sees of each, what scores it, and their fingerprint."""

    observations: dict[int, Observation]
    truth: Truth
    fingerprint: tuple[float, ...]

    @classmethod
    def of(cls, draws: Sequence[Draw]) -> "Drawn":
        """These runs, by their numbers."""
        observations = dict(enumerate(draw.observation for draw in draws))
        return cls(observations, Truth.of(draws), draws_fingerprint(draws))


@lru_cache(maxsize=2)
def _drawn(selected: SelectedCell) -> Drawn:
    """A machine takes its cells in turn, so each is drawn only once."""
    return Drawn.of(selected.draws())
