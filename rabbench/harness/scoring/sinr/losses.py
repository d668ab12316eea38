"""Each method's loss on every run of every cell, with its failures charged."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rabbench.base.linalg import Real
from rabbench.harness.results.cells import Cell
from rabbench.harness.results.record import CellRow
from rabbench.harness.scoring.board import grouped
from rabbench.harness.scoring.statistics import Interval, mean_interval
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
    def has_weights(self) -> bool:
        """Whether any run gave weights."""
        return self.failed < self.cell.runs

    @property
    def standard_error(self) -> float | None:
        """That of the mean loss, if there is more than one run."""
        return standard_error(self.losses)

    @property
    def seconds(self) -> float | None:
        """The method's time for one run. It is not known if a job was cut short in its first."""
        row = self.row
        if row.run_seconds is not None or not row.losses:
            return row.run_seconds
        return row.seconds and row.seconds / self.cell.runs


class Difference(NamedTuple):
    """How much more one method loses than another, in dB. Too few runs give no `interval`."""

    mean: float
    interval: Interval | None


def cell_scores(cells: Mapping[str, Cell], rows: Iterable[CellRow]) -> list[CellScore]:
    """A score for each row that was not skipped, by scenario, snapshots and SNR."""
    ran = grouped((it for it in rows if it.verdict != Verdict.SKIPPED), lambda it: it.fingerprint)
    scenarios = dict.fromkeys(cell.scenario for cell in cells.values())
    order = {scenario: index for index, scenario in enumerate(scenarios)}
    ordered = sorted(
        cells.items(), key=lambda it: (order[it[1].scenario], it[1].snapshots, it[1].snr_db)
    )
    return [score for key, cell in ordered if key in ran for score in _scores(cell, ran[key])]


def paired_difference(
    scores: Iterable[CellScore], others: Iterable[CellScore]
) -> Difference | None:
    """The losses of `scores` less those of `others`, draw by draw, if they share a cell."""
    theirs = {it.row.fingerprint: it.losses for it in others}
    gaps = [it.losses - theirs[it.row.fingerprint] for it in scores if it.row.fingerprint in theirs]
    if not gaps:
        return None
    # Run r has one seed in every cell, so its mean over them is one sample.
    by_run = np.mean(gaps, axis=0)
    return Difference(float(by_run.mean()), mean_interval(by_run))


def standard_error(samples: Real) -> float | None:
    """That of their mean, if there is more than one."""
    count = len(samples)
    return float(samples.std(ddof=1)) / math.sqrt(count) if count > 1 else None


def decibels_of_mean(ratios: Real) -> tuple[float, float | None]:
    """The mean of some ratios of powers, put in dB, and its standard error to first order."""
    mean, error = float(np.mean(ratios)), standard_error(ratios)
    return 10 * math.log10(mean), error and 10 / math.log(10) * error / mean


def _scores(cell: Cell, rows: Sequence[CellRow]) -> Iterator[CellScore]:
    """Giving up must never pay, so a run with no weights costs as much as the worst on that draw,
    and at least delay-and-sum's loss.
    """
    own = np.array([_padded(row.counted_losses, cell.runs) for row in rows])
    fallbacks = [_padded(row.fallback_losses, cell.runs) for row in rows]
    worst = np.fmax.reduce([*own, *fallbacks])
    charged = np.where(np.isnan(own), np.nan_to_num(worst, nan=MOST_LOSS_DB), own)
    means = charged.mean(axis=1)
    for index, row in enumerate(rows):
        failed = int(np.isnan(own[index]).sum())
        yield CellScore(cell, row, charged[index], failed, float(means[index] - means.min()))


def _padded(losses: Sequence[float | None], runs: int) -> Real:
    return np.array(losses, float) if len(losses) == runs else np.full(runs, np.nan)
