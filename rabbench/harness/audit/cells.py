"""Holds the rows of one cell against its truth, without the method."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from rabbench.base.errors import InputError, option, unknown_name
from rabbench.harness.results.cells import Cell
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.manifest import Manifest
from rabbench.harness.results.numeric_fingerprints import draws_difference, draws_fingerprint
from rabbench.harness.results.record import CUT_SHORT, LOSS_DECIMALS, CellRow
from rabbench.harness.running.cells.draws import draw_runs, known_scenario, stored_truth
from rabbench.judge.assessment import Verdict
from rabbench.judge.sinr import MOST_LOSS_DB
from rabbench.judge.truth import Truth
from rabbench.model.contracts.scenario import CUSTOM, Scenario
from rabbench.plugins.scenarios.scenario_file import load_scenario

_SLACK_DB = 2 * 10.0**-LOSS_DECIMALS
# Beyond this loss, rounding decides what is left of the signal.
_RESOLVED_DB = 100.0
_WITH_LOSSES = (Verdict.VERIFIED, Verdict.INACCURATE, Verdict.ERROR, *CUT_SHORT)


class CellAuditor:
    """The truth is drawn again, or read from the folder. No plugin is loaded for it.

    A measured cell has no truth unless its scenario is among those `given`. Its rows are then
    held only against themselves, and `unchecked` says so. They have no weights, so only a replay
    checks their losses.
    """

    def __init__(
        self, results: ResultsFolder, fingerprint: str, given: Sequence[Scenario] = ()
    ) -> None:
        cell = self._cell = results.manifest.cells[fingerprint]
        is_measured = "responses" in (cell.recipe or {})
        is_intact = cell.fingerprint == fingerprint and is_measured == bool(cell.table)
        if not is_intact or not fingerprint.isalnum():
            raise InputError("its description has changed")
        self._truth: Truth | None = None
        # Where the draws cannot be made again, the first row's stand for them.
        self._draws: Sequence[float] = ()
        if scenario := known_scenario(cell, given):
            _require_described(cell, scenario)
            draws = draw_runs(scenario, cell)
            self._truth, self._draws = Truth.of(draws), draws_fingerprint(draws)
        elif not is_measured:
            self._truth = stored_truth(results.path, cell)

    def faults(self, row: CellRow) -> Iterator[str]:
        """Each way in which the row disagrees with its cell or with itself."""
        self._draws = self._draws or row.draws
        if difference := draws_difference(row.draws, self._draws):
            yield f"its draws are not the cell's: they differ in {difference}"
        if row.verdict == Verdict.SKIPPED:
            if row.losses or row.sample or row.fallback_losses or row.optimum_db is not None:
                yield "it was skipped, yet it has scores"
            return
        runs, scored = self._cell.runs, [loss for loss in row.losses if loss is not None]
        if len(row.losses) not in (0, runs):
            yield f"it has {len(row.losses)} losses, for {runs} runs"
            return
        is_whole = sum(loss is not None for loss in row.counted_losses) == runs
        if is_whole != (row.verdict == Verdict.VERIFIED) or (
            scored and row.verdict not in _WITH_LOSSES
        ):
            yield f"verdict is {row.verdict}, but {len(scored)} of {runs} runs have a loss"
        if not all(0 <= loss <= MOST_LOSS_DB for loss in scored):
            yield "a loss is out of range"
        sampled = () if self._cell.table else row.sampled_runs()
        if row.optimum_db is None or len(row.fallback_losses) != (0 if is_whole else runs):
            yield "it lacks optimum_db, or has the wrong number of fallback losses"
        elif row.sample.keys() != {str(run) for run in sampled}:
            yield "its weights are not of the runs that its losses ask for"
        elif self._truth:
            yield from _against_truth(row, self._truth)


def unchecked(manifest: Manifest, given: Sequence[Scenario] = ()) -> dict[str, str]:
    """Why each measured cell, by its fingerprint, cannot be checked with the scenarios `given`.

    Raises InputError if one of those is not what the cells of its name were made with.
    """
    return {
        key: f"{cell.family} needs its measured responses: {option('scenario', cell.source)}"
        for key, cell in manifest.cells.items()
        if cell.table and not known_scenario(cell, given)
    }


def scenarios_for(manifests: Sequence[Manifest], files: Sequence[Path]) -> list[Scenario]:
    """The scenarios of these files, each of which must be that of some cell."""
    names = dict.fromkeys(cell.family for it in manifests for cell in it.cells.values())
    given = [load_scenario(path) for path in files]
    for path, scenario in zip(files, given, strict=True):
        if scenario.name not in names:
            error = unknown_name("scenario", scenario.name, names)
            raise InputError(f"The results have no rows of {path}. {error}")
    return given


def _require_described(cell: Cell, scenario: Scenario) -> None:
    if scenario.geometry != cell.geometry:
        raise InputError(f"its array is {scenario.geometry}, and not {cell.geometry}")
    if cell.ranking != (ranking := scenario.group or CUSTOM):
        raise InputError(f"it belongs to the ranking {ranking!r}, and not to {cell.ranking!r}")


def _against_truth(row: CellRow, truth: Truth) -> Iterator[str]:
    if not _agree(row.optimum_db, truth.optimum_db, most=np.inf):
        yield f"optimum_db is {row.optimum_db}, but should be {truth.optimum_db:.6f}"
    if row.fallback_losses and not _agree(row.fallback_losses, truth.fallback_losses):
        yield "its fallback losses are not those of delay-and-sum"
    weights = {int(run): it for run, it in row.sample.items()}
    if any(len(it) != truth.sensors[run] or not it.any() for run, it in weights.items()):
        yield "some weights are zero, or of the wrong length"
        return
    for run, loss in truth.losses(weights).items():
        if not _agree(row.losses[run], loss):
            yield f"the loss of run {run} is {row.losses[run]}, but its weights give {loss:.3f}"


def _agree(stored: object, found: object, most: float = _RESOLVED_DB) -> bool:
    one, other = (np.minimum(np.asarray(it, float), most) for it in (stored, found))
    return bool(np.all(np.abs(one - other) <= _SLACK_DB))
