"""Places by mean loss. Each geometry of array has a table of its own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rabbench.base.labels import Label
from rabbench.base.linalg import Real
from rabbench.harness.results.cells import Cell, MethodEntry
from rabbench.harness.results.manifest import Manifest
from rabbench.harness.scoring.board import grouped, kinds_of_machine, middle
from rabbench.harness.scoring.places import with_ties
from rabbench.harness.scoring.sinr.losses import CellScore
from rabbench.harness.scoring.statistics import Interval, mean_interval

MAIN_GEOMETRY = "line"


@dataclass(frozen=True, eq=False)
class MethodStanding:
    """A method over its `scores`, with losses and regrets in dB.

    `behind` is the interval of its mean loss less the first method's, on the same draws. `seconds`
    is for one run. It has no `place` if it ran too few of the table's cells.
    """

    method: str
    entry: MethodEntry
    scores: Sequence[CellScore]
    seconds: float | None
    place: int | None = None
    tied: bool = False
    behind: Interval | None = None

    @property
    def mean_loss(self) -> float:
        """Over every run of every cell."""
        return float(_by_run(self.scores).mean())

    @property
    def mean_regret(self) -> float:
        """Over the cells."""
        return float(np.mean([score.regret for score in self.scores]))

    @property
    def worst(self) -> CellScore:
        """The cell of its largest regret."""
        return max(self.scores, key=lambda score: score.regret)

    @property
    def high_loss(self) -> float:
        """The loss that 95% of all its runs stay below."""
        return float(np.percentile([score.losses for score in self.scores], 95))

    @property
    def failed(self) -> int:
        """How many of its runs gave no weights."""
        return sum(score.failed for score in self.scores)


@dataclass(frozen=True, eq=False)
class SinrTable:
    """The methods on one kind of array, best first, on the `cells` that all the placed ones ran.

    `scores` also has the cells that were `left_out` for that reason.
    """

    geometry: str
    standings: Sequence[MethodStanding]
    cells: Sequence[Cell]
    left_out: Sequence[Cell]
    scores: Sequence[CellScore]


def sinr_tables(manifest: Manifest, scores: Sequence[CellScore]) -> list[SinrTable]:
    """The table of the even lines comes first."""
    by_geometry = grouped(scores, lambda score: score.cell.geometry)
    order = sorted(by_geometry, key=lambda geometry: geometry != MAIN_GEOMETRY)
    return [_table(manifest, geometry, by_geometry[geometry]) for geometry in order]


def _table(manifest: Manifest, geometry: str, scores: Sequence[CellScore]) -> SinrTable:
    cells = {score.row.fingerprint: score.cell for score in scores}
    by_method = grouped(scores, lambda score: score.row.method)
    placed, shared = _placed(by_method, set(cells))
    counted = {
        method: [it for it in own if method not in placed or it.row.fingerprint in shared]
        for method, own in by_method.items()
    }
    runs = {method: _by_run(own) for method, own in counted.items()}
    ordered = sorted(runs, key=lambda method: (runs[method].mean(), method))
    busiest = kinds_of_machine(manifest, (score.row for score in scores))[0]

    def standing(method: str, place: int | None = None, tied: bool = False) -> MethodStanding:
        entry = manifest.methods.get(Label.name_in(method), MethodEntry())
        timed = (it for it in counted[method] if manifest.kind_of(it.row.machine) == busiest)
        seconds = middle(it.row.seconds and it.row.seconds / it.cell.runs for it in timed)
        is_behind = place and method != ranked[0]
        behind = mean_interval(runs[method] - runs[ranked[0]]) if is_behind else None
        return MethodStanding(method, entry, counted[method], seconds, place, tied, behind)

    def is_clearly_worse(method: str, other: str) -> bool:
        differences = runs[method] - runs[other]
        interval = mean_interval(differences)
        return (interval.low if interval else float(differences.mean())) > 0

    ranked = [method for method in ordered if method in placed]
    standings: list[MethodStanding] = []
    for holders in with_ties(ranked, is_clearly_worse):
        place = len(standings) + 1
        standings += [standing(method, place, len(holders) > 1) for method in holders]
    standings += [standing(method) for method in ordered if method not in placed]
    kept = [cell for key, cell in cells.items() if key in shared]
    left_out = [cell for key, cell in cells.items() if key not in shared]
    return SinrTable(geometry, standings, kept, left_out, scores)


def _placed(by_method: dict[str, list[CellScore]], cells: set[str]) -> tuple[set[str], set[str]]:
    """The methods to place, and the cells that they all ran.

    Those that ran most come first, for as long as half of the cells remain. So a method that skips
    nearly everything cannot shrink the table for the others.
    """
    placed: set[str] = set()
    shared = cells
    for method in sorted(by_method, key=lambda method: (-len(by_method[method]), method)):
        remaining = shared & {score.row.fingerprint for score in by_method[method]}
        if not placed or 2 * len(remaining) >= len(cells):
            placed, shared = placed | {method}, remaining
    return placed, shared


def _by_run(scores: Sequence[CellScore]) -> Real:
    """Each run's mean over the cells. Run r has one seed in all of them, so it is one sample."""
    return np.mean([score.losses for score in scores], axis=0)
