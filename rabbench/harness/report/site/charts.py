"""The pictures of a ranking, as plain data. The page draws them to fit its width and its theme."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median
from typing import TypeVar

import numpy as np

from rabbench.base.text import counted
from rabbench.harness.results.record import Row
from rabbench.harness.scoring.board import Board, grouped, middle, verified
from rabbench.harness.scoring.solvers import Ranking
from rabbench.harness.scoring.statistics import growth_exponent
from rabbench.harness.scoring.sweep import sweep_points
from rabbench.harness.scoring.versions import VersionScore
from rabbench.judge.assessment import Verdict

Item = TypeVar("Item")
Coordinates = tuple[float, float]

# Fixed costs hide the growth at small N, so the exponent is fitted to the largest sizes alone.
FITTED_SIZES = 3
_MOST_POINTS = 120
_LEAST_ERROR = 1e-16
_LEAST_SECONDS = 1e-6


@dataclass(frozen=True)
class Series:
    """One backend's points, the power of N that its time grows as, and what each point is.

    If `is_least`, the time grows at least as fast as the exponent says.
    """

    backend: str
    points: Sequence[Coordinates]
    exponent: float | None = None
    labels: Sequence[str] = ()
    is_least: bool = False


@dataclass(frozen=True)
class Chart:
    """`kind` tells the page how to draw it, and `rule` is a level to mark."""

    kind: str
    title: str
    caption: str
    series: Sequence[Series]
    rule: float | None = None


def charts(board: Board, ranking: Ranking) -> list[Chart]:
    """Each picture that has something to show."""
    timed = board.timed(board.ranked[ranking.formulation])
    by_backend = grouped(timed, lambda row: row.backend)
    rows = {
        standing.backend: by_backend.get(standing.backend, []) for standing in ranking.standings
    }
    mark = board.conditions.accuracy.pass_mark
    drawn = [_profile(ranking), _growth(board, ranking), _errors(rows, mark), _phases(rows)]
    return [chart for chart in drawn if chart.series]


def sweep_charts(board: Board) -> list[Chart]:
    """For each swept formulation, a curve for each backend through its tolerances."""
    drawn = []
    points = [point for point in sweep_points(board) if point.error is not None and point.seconds]
    for formulation, own in grouped(points, lambda point: point.formulation).items():
        series = [
            Series(
                backend,
                [(it.seconds, max(it.error or 0.0, _LEAST_ERROR)) for it in curve],
                labels=[f"tolerance {it.tolerance:.0e}" for it in curve],
            )
            for backend, curve in grouped(own, lambda point: point.backend).items()
        ]
        problems = counted(max(point.problems for point in own), "problem")
        caption = (
            "Each curve runs through the tolerances that the solver was given, from loose to "
            f"tight. A mark is the median over {problems} of the time, and of the true error as "
            "the judge measured it. Lower left is better."
        )
        title, mark = f"True error against time: {formulation}", board.conditions.accuracy.pass_mark
        drawn.append(Chart("sweep", title, caption, series, mark))
    return drawn


def history_charts(scores: Sequence[VersionScore]) -> list[Chart]:
    """Each contestant's verified share and time, from its oldest version to its newest."""

    def series(value: Callable[[VersionScore], float | None]) -> list[Series]:
        found = []
        for name, own in grouped(scores, lambda score: score.name).items():
            if shown := [score for score in own if value(score) is not None]:
                points = [(float(-score.age), value(score) or 0.0) for score in shown]
                found.append(Series(name, points, labels=[score.version for score in shown]))
        return found

    shares = series(lambda score: score.verified / score.problems)
    times = series(lambda score: score.seconds)
    shared = "The median on the problems that all of a contestant's versions verified."
    drawn = [
        Chart("shares", "Verified, by version", "Point at a mark to see its version.", shares),
        Chart("times", "Time, by version", shared, times),
    ]
    return [chart for chart in drawn if chart.series]


def _profile(ranking: Ranking) -> Chart:
    """A problem is compared within one kind of machine."""
    seconds = {
        entrant.pair[1]: {key: max(median(it), _LEAST_SECONDS) for key, it in entrant.times.items()}
        for entrant in ranking.entrants
    }
    ratios = {
        backend: [
            taken / min(it.get(key, taken) for it in seconds.values()) for key, taken in own.items()
        ]
        for backend, own in seconds.items()
    }
    count = max([1, *(it.problems for it in ranking.standings), *map(len, ratios.values())])
    series = [
        Series(backend, _thinned([(x, n / count) for n, x in enumerate(sorted(found), 1)]))
        for backend, found in ratios.items()
        if found
    ]
    caption = (
        "The share of problems that each backend verified within a factor of the fastest. Higher "
        "is better, and a curve ends at its share verified."
    )
    return Chart("profile", "Performance profile", caption, series)


def _growth(board: Board, ranking: Ranking) -> Chart:
    rows = grouped(board.ranked[ranking.formulation], lambda row: row.backend)
    series = [
        _times_by_size(board, it.backend, rows.get(it.backend, [])) for it in ranking.standings
    ]
    caption = (
        "The median time of all jobs. One that was not verified counts as endless, so a size at "
        f"which half fail has no point. An exponent is fitted to a curve's last {FITTED_SIZES} "
        "points, unless the time falls there. Where the timeouts after them show faster growth, "
        "it is a lower bound, marked ≥."
    )
    has_curve = any(len(each.points) >= FITTED_SIZES for each in series)
    return Chart(
        "growth", "Time against N", caption, [it for it in series if it.points and has_curve]
    )


def _times_by_size(board: Board, backend: str, rows: Sequence[Row]) -> Series:
    """Failures stay in the medians. The survivors are the easy problems, and hide the growth."""
    passed = set(verified(rows))
    timed = set(board.timed(passed))
    sizes = grouped((it for it in rows if it in timed or it not in passed), lambda it: it.sensors)
    medians = {
        float(size): median(row.seconds or 0.0 if row in timed else math.inf for row in own)
        for size, own in sorted(sizes.items())
    }
    points = [point for point in medians.items() if point[1] < math.inf]
    # Where the time falls with N, it is the problems that differ, and there is no growth to fit.
    times = [seconds for _, seconds in points[-FITTED_SIZES:]]
    if len(times) < FITTED_SIZES or times != sorted(times):
        return Series(backend, points)
    exponent = _exponent(points)
    beyond = min((size for size in sizes if size > points[-1][0]), default=None)
    if beyond and _is_out_of_time(sizes[beyond]):
        least = _exponent([*points, (beyond, board.limits.seconds)])
        if least > exponent:
            return Series(backend, points, least, is_least=True)
    return Series(backend, points, exponent)


def _exponent(points: Sequence[Coordinates]) -> float:
    return growth_exponent(*zip(*points[-FITTED_SIZES:], strict=True))


def _is_out_of_time(rows: Sequence[Row]) -> bool:
    """Whether the median job passed the limit. After a timeout, a set's larger jobs are skipped."""
    verdicts = Counter(row.verdict for row in rows)
    late = verdicts[Verdict.TIMEOUT]
    return late > 0 and 2 * (late + verdicts[Verdict.SKIPPED]) > len(rows)


def _errors(rows: dict[str, list[Row]], pass_mark: float) -> Chart:
    points = {
        backend: sorted(
            (row.seconds, max(row.error, _LEAST_ERROR))
            for row in own
            if row.seconds and row.error is not None
        )
        for backend, own in rows.items()
    }
    caption = "A mark for each answer. Those above the dashed pass mark are not verified."
    if any(len(found) > _MOST_POINTS for found in points.values()):
        caption += f" At most {_MOST_POINTS} of a backend's are drawn, spread evenly by time."
    series = [Series(backend, _thinned(found)) for backend, found in points.items() if found]
    return Chart("errors", "Error against time", caption, series, pass_mark)


def _phases(rows: dict[str, list[Row]]) -> Chart:
    answered = {
        backend: found
        for backend, own in rows.items()
        if (found := [row for row in own if row.build_seconds is not None and row.value])
    }
    problems = [{row.fingerprint for row in own} for own in answered.values()]
    shared = set.intersection(*problems) if problems else set()
    series = []
    # Routes to one solver go side by side.
    for backend in sorted(answered, key=lambda name: name.split(":")[::-1]) if shared else ():
        own = [row for row in answered[backend] if row.fingerprint in shared]
        build = max(middle(row.build_seconds for row in own) or 0.0, _LEAST_SECONDS)
        solve = max(middle(row.solve_seconds for row in own) or 0.0, _LEAST_SECONDS)
        series.append(Series(backend, [(build, solve)]))
    caption = (
        f"Medians over the {counted(len(shared), 'problem')} that all of these answered. Building "
        "includes the modelling layer, so two routes to one solver show what each layer costs."
    )
    return Chart("phases", "Build time beside solve time", caption, series)


def _thinned(items: list[Item]) -> list[Item]:
    """An even choice that keeps the first and the last."""
    kept = np.linspace(0, len(items) - 1, min(len(items), _MOST_POINTS)).round()
    return [items[int(index)] for index in kept]
