"""Each method's loss on every run of every cell, with its failures charged."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rabbench.base.linalg import Real
from rabbench.harness.results.cells import Cell
from rabbench.harness.results.record import CellRow
from rabbench.harness.scoring.board import grouped
from rabbench.judge.assessment import Verdict
from rabbench.judge.sinr import MOST_LOSS_DB


@dataclass(frozen=True, eq=False)
class CellScore:
    """One method on one cell. `losses` has each run's, in dB, and so many runs `failed`.

    `regret` is its mean loss less the least that any method had on this cell.
    """

    cell: Cell
    row: CellRow
    losses: Real
    failed: int
    regret: float

    @property
    def mean_loss(self) -> float:
        """In dB."""
        return float(self.losses.mean())

    @property
    def standard_error(self) -> float | None:
        """That of the mean loss, if there is more than one run."""
        runs = len(self.losses)
        return float(self.losses.std(ddof=1)) / math.sqrt(runs) if runs > 1 else None


def cell_scores(cells: Mapping[str, Cell], rows: Iterable[CellRow]) -> list[CellScore]:
    """A score for each row that was not skipped, by scenario, snapshots and SNR."""
    ran = grouped((it for it in rows if it.verdict != Verdict.SKIPPED), lambda it: it.fingerprint)
    scenarios = list(dict.fromkeys(cell.scenario for cell in cells.values()))
    ordered = sorted(
        cells.items(),
        key=lambda it: (scenarios.index(it[1].scenario), it[1].snapshots, it[1].snr_db),
    )
    return [score for key, cell in ordered if key in ran for score in _scores(cell, ran[key])]


def _scores(cell: Cell, rows: Sequence[CellRow]) -> Iterator[CellScore]:
    """Giving up must never pay, so a run with no weights costs as much as the worst on that draw,
    and at least delay-and-sum's loss.
    """
    own = np.array([_padded(row.losses, cell.runs) for row in rows])
    fallbacks = [_padded(row.fallback_losses, cell.runs) for row in rows]
    worst = np.fmax.reduce([*own, *fallbacks])
    charged = np.where(np.isnan(own), np.nan_to_num(worst, nan=MOST_LOSS_DB), own)
    means = charged.mean(axis=1)
    for index, row in enumerate(rows):
        failed = int(np.isnan(own[index]).sum())
        yield CellScore(cell, row, charged[index], failed, float(means[index] - means.min()))


def _padded(losses: Sequence[float | None], runs: int) -> Real:
    return np.array(losses, float) if len(losses) == runs else np.full(runs, np.nan)
