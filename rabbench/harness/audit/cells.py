"""Holds the rows of one cell against its truth, without the method."""

from collections.abc import Iterator

import numpy as np

from rabbench.base.errors import InputError
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.record import LOSS_DECIMALS, CellRow
from rabbench.harness.running.cells.draws import known_scenario, stored_truth
from rabbench.judge.assessment import Verdict
from rabbench.judge.sinr import MOST_LOSS_DB

_SLACK_DB = 2 * 10.0**-LOSS_DECIMALS
# Beyond this loss, rounding decides what is left of the signal.
_RESOLVED_DB = 100.0
_WITH_LOSSES = (Verdict.VERIFIED, Verdict.INACCURATE, Verdict.ERROR)


class CellAuditor:
    """The truth is drawn again, or read from the folder. No plugin is loaded for it."""

    def __init__(self, results: ResultsFolder, fingerprint: str) -> None:
        cell = self._cell = results.manifest.cells[fingerprint]
        if cell.fingerprint != fingerprint or not fingerprint.isalnum():
            raise InputError("its description has changed")
        scenario = known_scenario(cell)
        if scenario and scenario.geometry != cell.geometry:
            raise InputError(f"its array is {scenario.geometry}, and not {cell.geometry}")
        self._truth = stored_truth(results.path, cell)

    def faults(self, row: CellRow) -> Iterator[str]:
        """Each way in which the row disagrees with its cell or with itself."""
        if row.verdict == Verdict.SKIPPED:
            if row.losses or row.sample or row.fallback_losses or row.optimum_db is not None:
                yield "it was skipped, yet it has scores"
            return
        runs, scored = self._cell.runs, [loss for loss in row.losses if loss is not None]
        if len(row.losses) not in (0, runs):
            yield f"it has {len(row.losses)} losses, for {runs} runs"
            return
        is_whole = len(scored) == runs
        if is_whole != (row.verdict == Verdict.VERIFIED) or (
            scored and row.verdict not in _WITH_LOSSES
        ):
            yield f"verdict is {row.verdict}, but {len(scored)} of {runs} runs have a loss"
        if not all(0 <= loss <= MOST_LOSS_DB for loss in scored):
            yield "a loss is out of range"
        if row.optimum_db is None or abs(row.optimum_db - self._truth.optimum_db) > _SLACK_DB:
            yield f"optimum_db is {row.optimum_db}, but should be {self._truth.optimum_db:.6f}"
        if not _agree(row.fallback_losses, () if is_whole else self._truth.fallback_losses):
            yield "its fallback losses are not those of delay-and-sum"
        yield from self._sample(row)

    def _sample(self, row: CellRow) -> Iterator[str]:
        sampled = row.sampled_runs()
        if row.sample.keys() != {str(run) for run in sampled}:
            yield "its weights are not of the runs that its losses ask for"
            return
        weights = {run: row.sample[str(run)] for run in sampled}
        if any(len(it) != self._truth.sensors[run] or not it.any() for run, it in weights.items()):
            yield "some weights are zero, or of the wrong length"
            return
        for run, loss in self._truth.losses(weights).items():
            if not _agree([row.losses[run]], [loss]):
                yield f"the loss of run {run} is {row.losses[run]}, but its weights give {loss:.3f}"


def _agree(stored: object, found: object) -> bool:
    one, other = (np.minimum(np.asarray(it, float), _RESOLVED_DB) for it in (stored, found))
    return one.shape == other.shape and bool(np.all(np.abs(one - other) <= _SLACK_DB))
