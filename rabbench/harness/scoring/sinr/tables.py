"""Places by mean loss. Each group of scenarios has a ranking, and no two are ever averaged."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rabbench.base.labels import Label
from rabbench.harness.results.cells import Cell, MethodEntry
from rabbench.harness.results.manifest import Manifest
from rabbench.harness.scoring.board import grouped, kinds_of_machine, middle
from rabbench.harness.scoring.places import with_ties
from rabbench.harness.scoring.sinr.losses import CellScore, paired_difference
from rabbench.harness.scoring.statistics import Interval
from rabbench.model.contracts.scenario import HARD, MEASURED, STANDARD

MAIN_RANKINGS = (STANDARD, HARD, MEASURED)
MAIN_GEOMETRY = "line"
VARIED = "varied"


@dataclass(frozen=True, eq=False)
class MethodStanding:
    """A method over its `scores`, of the `offered` cells of a table. Losses and regrets are in dB.

    `behind` is the interval of its mean loss less the first method's, on the draws that both ran.
    `seconds` is for one run. It has no `place` if it ran too few of the cells.
    """

    method: str
    entry: MethodEntry
    scores: Sequence[CellScore]
    offered: int
    seconds: float | None
    place: int | None = None
    tied: bool = False
    behind: Interval | None = None

    @property
    def is_partial(self) -> bool:
        """Whether its figures are of fewer cells than the table has."""
        return len(self.scores) < self.offered

    @property
    def mean_loss(self) -> float:
        """Over every run of every cell."""
        return _mean_loss(self.scores)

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
    """The methods on the `cells` of one `ranking`, best first, or on those of one `geometry` in it.

    `scores` also has the cells that were `left_out`, as some method ran their array but not them.
    """

    ranking: str
    geometry: str | None
    standings: Sequence[MethodStanding]
    cells: Sequence[Cell]
    left_out: Sequence[Cell]
    scores: Sequence[CellScore]


def ranking_of(cell: Cell) -> str:
    """The many points of a sweep would outweigh the other scenarios, so they are ranked apart."""
    if not cell.options:
        return cell.ranking
    return f"{VARIED} {MEASURED}" if cell.table else VARIED


def sinr_rankings(manifest: Manifest, scores: Sequence[CellScore]) -> list[SinrTable]:
    """A table for each ranking, over all its arrays."""
    by_ranking = grouped(scores, lambda score: ranking_of(score.cell))
    order = [name for name in dict.fromkeys([*MAIN_RANKINGS, *by_ranking]) if name in by_ranking]
    return [_table(manifest, by_ranking[name]) for name in order]


def sinr_tables(manifest: Manifest, scores: Sequence[CellScore]) -> list[SinrTable]:
    """A table for each geometry among the scores of one ranking. The even lines come first."""
    by_geometry = grouped(scores, lambda score: score.cell.geometry)
    order = sorted(by_geometry, key=lambda geometry: geometry != MAIN_GEOMETRY)
    return [_table(manifest, by_geometry[geometry], geometry) for geometry in order]


def side_by_side(tables: Sequence[SinrTable]) -> dict[str, list[MethodStanding | None]]:
    """Each method's standing in each of the tables, in the order of the first."""
    by_method = [{it.method: it for it in table.standings} for table in tables]
    methods = dict.fromkeys(method for table in by_method for method in table)
    return {method: [table.get(method) for table in by_method] for method in methods}


def on_busiest_machines(manifest: Manifest, scores: Sequence[CellScore]) -> list[CellScore]:
    """The scores whose times may be compared: those of the kind of machine that ran most."""
    busiest = kinds_of_machine(manifest, (score.row for score in scores))[0]
    return [score for score in scores if manifest.kind_of(score.row.machine) == busiest]


def _table(
    manifest: Manifest, scores: Sequence[CellScore], geometry: str | None = None
) -> SinrTable:
    """A method that declines a whole array is ranked on the others, if they are half of the cells.

    Ties go by the cells that two methods share, so declining the hard arrays cannot put a method
    clearly ahead of the next.
    """
    arrays = grouped(scores, lambda score: (score.cell.geometry, score.cell.sensors))
    comparable = [score for own in arrays.values() for score in _comparable(own)]
    shared = {score.row.fingerprint for score in comparable}
    on_shared = grouped(comparable, lambda score: score.row.method)
    most = max(map(len, on_shared.values()))
    placed = {method: own for method, own in on_shared.items() if 2 * len(own) >= most}
    counted = grouped(scores, lambda score: score.row.method) | placed
    ordered = sorted(counted, key=lambda method: (_mean_loss(counted[method]), method))
    ranked = [method for method in ordered if method in placed]
    timed = set(on_busiest_machines(manifest, scores))

    def standing(method: str, place: int | None = None, tied: bool = False) -> MethodStanding:
        own, entry = counted[method], manifest.methods.get(Label.name_in(method), MethodEntry())
        seconds = middle(it.seconds for it in own if it in timed)
        is_behind = place and method != ranked[0]
        gap = paired_difference(own, counted[ranked[0]]) if is_behind else None
        behind = gap.interval if gap else None
        return MethodStanding(method, entry, own, len(shared), seconds, place, tied, behind)

    def is_clearly_worse(method: str, other: str) -> bool:
        gap = paired_difference(counted[method], counted[other])
        return gap is not None and (gap.interval.low if gap.interval else gap.mean) > 0

    standings: list[MethodStanding] = []
    for holders in with_ties(ranked, is_clearly_worse):
        place = len(standings) + 1
        standings += [standing(method, place, len(holders) > 1) for method in holders]
    standings += [standing(method) for method in ordered if method not in placed]
    cells = {score.row.fingerprint: score.cell for score in scores}
    kept = [cell for key, cell in cells.items() if key in shared]
    left_out = [cell for key, cell in cells.items() if key not in shared]
    return SinrTable(ranking_of(scores[0].cell), geometry, standings, kept, left_out, scores)


def _comparable(scores: Sequence[CellScore]) -> list[CellScore]:
    """Of one array's scores, those of the methods to place, on the cells that they all ran.

    Those that ran most come first, for as long as half of the cells remain. So a method that skips
    nearly everything cannot shrink the table for the others.
    """
    by_method = grouped(scores, lambda score: score.row.method)
    shared = cells = {score.row.fingerprint for score in scores}
    placed: set[str] = set()
    for method in sorted(by_method, key=lambda method: (-len(by_method[method]), method)):
        remaining = shared & {score.row.fingerprint for score in by_method[method]}
        if not placed or 2 * len(remaining) >= len(cells):
            placed, shared = placed | {method}, remaining
    return [it for it in scores if it.row.method in placed and it.row.fingerprint in shared]


def _mean_loss(scores: Sequence[CellScore]) -> float:
    return float(np.mean([score.losses for score in scores]))
