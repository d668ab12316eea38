"""The columns of the two boards, which the terminal, the site and the summary all show."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from rabbench.report import words
from rabbench.report.solvers import Standing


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


def number(heading: str, field: str, spell: Callable[[Any], str], spare: int = 0) -> Column:
    """A column that shows one field."""
    value = attrgetter(field)
    return Column(heading, value, lambda line: spell(value(line)), spare)


def name(heading: str, field: str, spare: int = 0) -> Column:
    """A column of text that may be a user's."""
    value = attrgetter(field)
    return Column(heading, value, lambda line: words.printable(value(line)), spare, is_name=True)


def _share(heading: str, part: str, whole: str, spare: int = 0) -> Column:
    counts = attrgetter(part, whole)
    return Column(
        heading,
        lambda line: getattr(line, part) / getattr(line, whole),
        lambda line: "{}/{}".format(*counts(line)),
        spare,
    )


def _percentage(heading: str, part: str, spare: int = 0) -> Column:
    value = _share(heading, part, "problems").value
    return Column(heading, value, lambda line: words.percent(value(line)), spare)


def _place(standing: Standing) -> str:
    return f"{'=' * standing.tied}{standing.place}" if standing.place else words.NOTHING


SOLVER_COLUMNS = (
    Column("#", attrgetter("place"), _place),
    name("backend", "backend"),
    _share("verified", "verified", "problems"),
    _percentage("wrong", "wrong"),
    number("skipped", "skipped", str, spare=5),
    number("score", "score", words.duration, spare=1),
    number("vs best", "ratio", words.factor),
    Column(
        "95% interval",
        lambda line: line.interval and line.interval.low,
        lambda line: words.span(line.interval),
        spare=3,
    ),
    number("verified median", "seconds", words.duration, spare=2),
    number("primal residual", "primal_residual", words.exponential, spare=7),
    number("dual residual", "dual_residual", words.exponential, spare=9),
    number("duality gap", "duality_gap", words.exponential, spare=8),
    number("peak memory", "peak_memory", words.megabytes, spare=6),
)

METHOD_COLUMNS = (
    name("formulation", "formulation"),
    _share("verified", "counted", "problems", spare=4),
    number("weights median", "median_gap", words.percent, spare=1),
    number("weights worst", "worst_gap", words.percent),
    number("not robust", "not_robust", str, spare=3),
    number("bound median", "median_bound_gap", words.percent, spare=2),
    number("bound worst", "worst_bound_gap", words.percent),
    number("rank one", "rank_one", words.percent, spare=5),
    number("steps", "steps", words.figure, spare=7),
    number("time", "seconds", words.duration, spare=6),
)
