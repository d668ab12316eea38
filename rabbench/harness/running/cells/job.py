"""A method on one cell, from its draws to its row."""

import threading
from dataclasses import replace
from functools import lru_cache

from rabbench.harness.results.record import LOSS_DECIMALS, CellRow, JobRow
from rabbench.harness.running.cells.draws import draw_runs, scenario_of
from rabbench.harness.running.cells.selection import SelectedCell
from rabbench.harness.running.cells.task import CellTask, Weighted
from rabbench.harness.running.job import Job, as_supervised, plain
from rabbench.harness.running.warm_workers import WarmWorkers
from rabbench.judge.assessment import Verdict
from rabbench.judge.truth import Truth
from rabbench.model.contracts.method import Observation
from rabbench.workers.messages import Fault

_DRAWING = threading.Lock()


class CellJob(Job[SelectedCell]):
    """Every run of one cell for one method."""

    def run(self, workers: WarmWorkers) -> JobRow:
        """Find the weights in a worker, and score them here, where the truth is."""
        with _DRAWING:
            observations, truth = _drawn(self.problem)
        report = workers.run(CellTask(observations, self.key.approach), self.packages)
        if isinstance(result := report.result, Fault):
            return as_supervised(self.unanswered(result.verdict, result.reason), report)
        if result.objection:
            return self.unanswered(Verdict.SKIPPED, result.objection)
        return as_supervised(self._scored(result, truth), report)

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
            _, truth = _drawn(self.problem)
        fallback = tuple(truth.fallback_losses.round(LOSS_DECIMALS).tolist())
        return replace(row, optimum_db=round(truth.optimum_db, 6), fallback_losses=fallback)

    def _scored(self, result: Weighted, truth: Truth) -> CellRow:
        runs, found = self.problem.cell.runs, truth.losses(result.weights)
        verdict, reason = Verdict.VERIFIED, ""
        if missing := runs - len(found):
            verdict = Verdict.ERROR if result.error else Verdict.INACCURATE
            reason = (
                f"{missing} of {runs} runs gave no weights: {result.error or 'None, zeros or NaN'}"
            )
        row = self.unanswered(verdict, reason)
        row = replace(
            row,
            seconds=plain(result.seconds),
            cpu_seconds=plain(result.cpu_seconds),
            losses=tuple(
                round(found[run], LOSS_DECIMALS) if run in found else None for run in range(runs)
            ),
            fallback_losses=row.fallback_losses if missing else (),
        )
        return replace(row, sample={str(run): result.weights[run] for run in row.sampled_runs()})


@lru_cache(maxsize=2)
def _drawn(selected: SelectedCell) -> tuple[list[Observation], Truth]:
    """A machine takes its cells in turn, so each is drawn only once."""
    draws = draw_runs(scenario_of(selected.cell), selected.cell)
    return [draw.observation for draw in draws], Truth.of(draws)
