"""The columns of the SINR board."""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

from rabbench.base.text import printable
from rabbench.harness.report import words
from rabbench.harness.report.columns import PLACE, Column, name_column, number_column
from rabbench.harness.report.sinr.notes import PARTIAL_MARK, cell_in_words
from rabbench.harness.scoring.sinr.tables import MethodStanding, SinrTable, side_by_side

# A method, and its standing in each of several rankings.
Across = tuple[str, Sequence[MethodStanding | None]]


def _mean_loss(line: MethodStanding) -> str:
    loss = words.decibels(line.mean_loss)
    return PARTIAL_MARK + loss if line.is_partial else loss


def _behind(line: MethodStanding) -> str:
    if line.behind is None:
        return words.NOTHING
    return " to ".join(map(words.decibels, line.behind))


def _worst_cell(line: MethodStanding) -> str:
    return cell_in_words(line.worst.cell) if line.worst.regret else words.NOTHING


def _proves_gain(line: MethodStanding) -> str:
    return "yes" if line.entry.proves_gain else "no"


METHOD = name_column("method", "method")
MEAN_LOSS = Column("mean loss", attrgetter("mean_loss"), _mean_loss)
MEAN_REGRET = number_column("mean regret", "mean_regret", words.decibels, spare=6)
WORST_REGRET = number_column("worst regret", "worst.regret", words.decibels)
WHERE = Column("where", _worst_cell, _worst_cell, is_name=True)

SINR_COLUMNS = (
    PLACE,
    METHOD,
    MEAN_LOSS,
    WORST_REGRET,
    WHERE,
    Column("behind first, 95%", lambda line: line.behind and line.behind.low, _behind, spare=5),
    MEAN_REGRET,
    number_column("95% loss", "high_loss", words.decibels, spare=4),
    number_column("time a run", "seconds", words.duration, spare=2),
    Column("proves gain", attrgetter("entry.proves_gain"), _proves_gain, spare=3),
    Column("failed runs", attrgetter("failed"), lambda it: str(it.failed), 1, is_alarming=True),
)

# What each ranking shows where several stand side by side.
BRIEF_COLUMNS = (PLACE, MEAN_LOSS, WORST_REGRET, WHERE)


def lines_across(tables: Sequence[SinrTable]) -> list[Across]:
    """The lines of the table that sets these side by side."""
    return list(side_by_side(tables).items())


def columns_across(tables: Sequence[SinrTable], is_named: bool = False) -> list[Column]:
    """Its columns: the method, and then the brief ones of each ranking.

    `is_named` is for a table that can have no line of headings above these.
    """
    columns = [replace(METHOD, value=lambda line: line[0], text=lambda line: printable(line[0]))]
    for index, table in enumerate(tables):
        place = replace(PLACE, heading=f"{table.ranking} #") if is_named else PLACE
        columns += [_of_ranking(index, column) for column in (place, *BRIEF_COLUMNS[1:])]
    return columns


def _of_ranking(index: int, column: Column) -> Column:
    def value(line: Across) -> object:
        return (standing := line[1][index]) and column.value(standing)

    def text(line: Across) -> str:
        return column.text(standing) if (standing := line[1][index]) else words.NOTHING

    return replace(column, value=value, text=text)
