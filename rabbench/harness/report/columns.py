"""The columns of the tables, which the terminal, the site and the summary share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any

from rabbench.base.text import counted, printable
from rabbench.harness.report import words
from rabbench.harness.scoring.solvers import Ranking, Standing


@dataclass(frozen=True)
class Column:
    """`value` takes a line to what is sorted by, and `text` takes it to what is shown.

    Where room is short, columns go in order of `spare`, from the highest. Those with 0 stay.
    """

    heading: str
    value: Callable[[Any], Any]
    text: Callable[[Any], str]
    spare: int = 0
    is_name: bool = False
    # Whether any value but zero should catch the eye.
    is_alarming: bool = False


def number_column(heading: str, field: str, spell: Callable[[Any], str], spare: int = 0) -> Column:
    """A column that shows one field."""
    value = attrgetter(field)
    return Column(heading, value, lambda line: spell(value(line)), spare)


def name_column(heading: str, field: str) -> Column:
    """A column of text that may be a user's."""
    value = attrgetter(field)
    return Column(heading, value, lambda line: printable(value(line)), is_name=True)


def most_reliable(ranking: Ranking, *, in_words: bool = False) -> str:
    """As in "direct:csdp (30/30) +4", or `in_words` "direct:csdp (30/30), level with 4 others"."""
    return _first_of(ranking.most_reliable, timed=False, in_words=in_words)


def fastest(ranking: Ranking, *, in_words: bool = False) -> str:
    """As in "direct:sdpa (3.1 ms, 28/30)"."""
    return _first_of(ranking.fastest, timed=True, in_words=in_words)


def _first_of(standings: Sequence[Standing], *, timed: bool, in_words: bool) -> str:
    if not standings:
        return "nobody"
    first, *level = standings
    figures = f"{first.verified}/{first.problems}"
    if timed:
        figures = f"{words.duration(first.seconds)}, {figures}"
    text = f"{printable(first.backend)} ({figures})"
    if level and in_words:
        return f"{text}, level with {counted(len(level), 'other')}"
    return f"{text} +{len(level)}" if level else text


def _verified(spare: int = 0) -> Column:
    return Column(
        "verified",
        lambda line: line.verified / line.problems,
        lambda line: f"{line.verified}/{line.problems}",
        spare,
    )


def _wrong_share(standing: Standing) -> float:
    return standing.wrong / standing.problems


def _interval(spare: int = 0) -> Column:
    return Column(
        "95% interval",
        lambda line: line.interval and line.interval.low,
        lambda line: words.span(line.interval),
        spare,
    )


def _place(standing: Any) -> str:
    if not standing.place:
        return words.NOTHING
    return f"={standing.place}" if standing.tied else str(standing.place)


PLACE = Column("#", attrgetter("place"), _place)

SOLVER_COLUMNS = (
    PLACE,
    name_column("backend", "backend"),
    _verified(),
    Column("wrong", _wrong_share, lambda line: words.percent(_wrong_share(line)), is_alarming=True),
    number_column("time vs first", "ratio", words.factor),
    _interval(spare=3),
    number_column("median time", "seconds", words.duration, spare=1),
    number_column("skipped", "skipped", str, spare=2),
    number_column("primal residual", "primal_residual", words.exponential, spare=7),
    number_column("dual residual", "dual_residual", words.exponential, spare=9),
    number_column("duality gap", "duality_gap", words.exponential, spare=8),
    number_column("peak memory", "peak_memory", words.megabytes, spare=6),
)

FORMULATION_COLUMNS = (
    name_column("formulation", "formulation"),
    _verified(spare=4),
    number_column("weights median", "median_gap", words.percent, spare=1),
    number_column("weights worst", "worst_gap", words.percent),
    replace(number_column("not robust", "not_robust", str, spare=3), is_alarming=True),
    number_column("bound median", "median_bound_gap", words.percent, spare=2),
    number_column("bound worst", "worst_bound_gap", words.percent),
    number_column("rank one", "rank_one", words.percent, spare=5),
    number_column("steps", "steps", lambda steps: words.figure(steps, 2), spare=7),
    number_column("time", "seconds", words.duration, spare=6),
)

WINNER_COLUMNS = (
    name_column("formulation", "formulation"),
    Column("most reliable", most_reliable, most_reliable, is_name=True),
    Column("fastest", fastest, fastest, is_name=True),
)

LAYER_COLUMNS = (
    name_column("solver", "solver"),
    name_column("layer", "layer"),
    number_column("time vs direct", "ratio", words.factor),
    _interval(spare=2),
    number_column("spent building", "building", words.percent, spare=1),
    number_column("problems", "problems", str, spare=3),
)

VERSION_COLUMNS = (
    name_column("contestant", "name"),
    name_column("version", "version"),
    _verified(),
    number_column("median time", "seconds", words.duration),
)
