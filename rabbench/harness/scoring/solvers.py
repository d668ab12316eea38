"""The solver board: which backend solves a formulation's programs most reliably, and soonest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from rabbench.harness.results.record import NO_BACKEND, Row
from rabbench.harness.scoring.board import Board, grouped, largest, middle, verified, worst_verdict
from rabbench.harness.scoring.places import Entrant, by_speed, entrants, places
from rabbench.harness.scoring.statistics import Interval, shifted_geometric_mean
from rabbench.judge.assessment import Verdict

# In a score, a wrong claim is charged this many time limits, and any other failure one.
WRONG_CHARGE = 10


@dataclass(frozen=True)
class Standing:
    """One backend's line. The counts are of problems. With no verified answer it has no place.

    `ratio` is its time over that of the table's first line, on the `paired` problems that both
    verified. `seconds` is the median of its verified times on the board's busiest kind of machine.
    The residuals and the gap are medians over all its answers, and `peak_memory` is the largest.
    `score` is the shifted geometric mean of time with failures charged, which decides no place.
    """

    formulation: str
    backend: str
    problems: int
    verified: int
    wrong: int
    skipped: int
    seconds: float | None
    primal_residual: float | None
    dual_residual: float | None
    duality_gap: float | None
    peak_memory: float | None
    place: int | None = None
    tied: bool = False
    score: float | None = None
    ratio: float | None = None
    interval: Interval | None = None
    paired: int = 0
    fastest: bool = False


@dataclass(frozen=True)
class Repetition:
    """An iteration stopped at its first solve, which is the program of the formulation `of`.

    Of its verified `answers`, `went_on` took more steps, as when a solver's first one was rough.
    """

    of: str
    answers: int
    went_on: int


@dataclass(frozen=True)
class Ranking:
    """The backends of one formulation, best first, as `standings` and as `entrants`.

    `repeats` is set where the formulation's programs were those of another on the board.
    """

    formulation: str
    standings: Sequence[Standing]
    entrants: Sequence[Entrant]
    repeats: Repetition | None = None

    @property
    def winners(self) -> list[Standing]:
        """All who share first place: the fastest among the most reliable."""
        return [standing for standing in self.standings if standing.place == 1]

    @property
    def most_reliable(self) -> list[Standing]:
        """All who are as reliable as the winners, best first."""
        records = {(each.wrong, each.verified) for each in self.winners}
        return [each for each in self.standings if (each.wrong, each.verified) in records]

    @property
    def fastest(self) -> list[Standing]:
        """All who are fastest on the problems that they verified, however few those are."""
        return [standing for standing in self.standings if standing.fastest]


def rankings(board: Board) -> list[Ranking]:
    """A ranking for each formulation that some backend ran."""
    return [
        _ranking(board, formulation, rows)
        for formulation, rows in board.ranked.items()
        if rows[0].backend != NO_BACKEND
    ]


def _ranking(board: Board, formulation: str, rows: list[Row]) -> Ranking:
    field = entrants(board, rows)
    problems = sorted({row.fingerprint for row in rows})
    tallies = {each: _tally(board, each, problems) for each in field}
    groups = places(field)
    # Those that ran only on other machines cannot be called faster or slower than the rest.
    timed = [each for each in field if tallies[each].seconds is not None]
    fastest = by_speed(timed)[0] if timed else []
    lines: dict[Entrant, Standing] = {}
    for holders in groups:
        place = len(lines) + 1
        for each in holders:
            speed = each.over(groups[0][0])
            lines[each] = replace(
                tallies[each],
                place=place,
                tied=len(holders) > 1,
                ratio=speed.ratio if speed else None,
                interval=speed.interval if speed and lines else None,
                paired=speed.problems if speed else 0,
                fastest=each in fastest,
            )
    for each in sorted(field, key=lambda each: each.unreliability):
        lines.setdefault(each, tallies[each])
    return Ranking(formulation, list(lines.values()), list(lines), _repetition(board, formulation))


def _tally(board: Board, entrant: Entrant, problems: Sequence[str]) -> Standing:
    rows = entrant.rows
    by_problem = grouped(rows, lambda row: row.fingerprint)
    charged = [_charged_seconds(by_problem.get(key, ()), board.limits.seconds) for key in problems]
    return Standing(
        *entrant.pair,
        problems=len(problems),
        verified=entrant.verified,
        wrong=entrant.verdicts[Verdict.WRONG],
        skipped=entrant.verdicts[Verdict.SKIPPED] + len(problems) - len(by_problem),
        seconds=middle(row.seconds for row in board.timed(verified(rows))),
        primal_residual=middle(row.primal_residual for row in rows),
        dual_residual=middle(row.dual_residual for row in rows),
        duality_gap=middle(row.duality_gap for row in rows),
        peak_memory=largest(row.peak_memory for row in rows),
        score=shifted_geometric_mean(charged) if len(board.machines) == 1 else None,
    )


def _charged_seconds(repeats: Sequence[Row], time_limit: float) -> float:
    """What a backend's repeats on a problem add to its score. Having none is a failure too."""
    verdict, seconds = worst_verdict(repeats), middle(row.seconds for row in repeats)
    if verdict != Verdict.VERIFIED or seconds is None:
        seconds = time_limit * (WRONG_CHARGE if verdict == Verdict.WRONG else 1)
    return max(seconds, 0.0)


def _repetition(board: Board, formulation: str) -> Repetition | None:
    """What this formulation's table would repeat, if no problem made it iterate."""
    rows = board.ranked[formulation]
    answers = verified(rows)
    if not _iterates(rows) or not _takes_one_solve(answers):
        return None
    for name, others in board.ranked.items():
        theirs = verified(others)
        if (
            not _iterates(others)
            and _takes_one_solve(theirs)
            and {row.target for row in theirs} == {row.target for row in answers} - {None}
            and _jobs(others) >= _jobs(rows)
        ):
            return Repetition(name, len(answers), sum(row.steps != 1 for row in answers))
    return None


def _iterates(rows: Sequence[Row]) -> bool:
    """An iterative formulation records its steps, even if it took only one."""
    return any(row.trace for row in rows)


def _takes_one_solve(answers: Sequence[Row]) -> bool:
    """Whether most answers to every problem came from one program."""
    problems = grouped(answers, lambda row: row.fingerprint).values()
    return {middle(row.steps for row in rows) for rows in problems} == {1}


def _jobs(rows: Sequence[Row]) -> set[tuple[str, str]]:
    return {(row.fingerprint, row.backend) for row in rows}


@dataclass(frozen=True)
class LayerCost:
    """What a modelling layer costs: a route to a solver against the direct call of that solver.

    `ratio` is the route's time over the direct call's, on the `problems` that both verified.
    `building` is the median share of the route's time that passed before its solver started.
    """

    solver: str
    layer: str
    problems: int
    ratio: float
    interval: Interval | None
    building: float | None


def layer_costs(board: Board, ranking: Ranking) -> list[LayerCost]:
    """A line for each route with no options whose solver was also called directly."""
    known = board.results.manifest.backends
    routes = [(known[it.pair[1]], it) for it in ranking.entrants if it.pair[1] in known]
    direct = {entry.solver: it for entry, it in routes if entry.solver and not entry.layer}
    found = []
    for entry, route in routes:
        if entry.layer and entry.solver in direct and (speed := route.over(direct[entry.solver])):
            timed = board.timed(verified(route.rows))
            share = middle((it.build_seconds or 0) / (it.seconds or 1) for it in timed)
            figures = speed.problems, speed.ratio, speed.interval, share
            found.append(LayerCost(entry.solver, entry.layer, *figures))
    return sorted(found, key=lambda cost: (cost.solver, cost.layer))
