"""The columns of the SINR board."""

from operator import attrgetter

from rabbench.harness.report import words
from rabbench.harness.report.columns import PLACE, Column, name_column, number_column
from rabbench.harness.report.sinr.notes import cell_in_words
from rabbench.harness.scoring.sinr.tables import MethodStanding


def _behind(line: MethodStanding) -> str:
    if line.behind is None:
        return words.NOTHING
    return " to ".join(map(words.decibels, line.behind))


def _worst_cell(line: MethodStanding) -> str:
    return cell_in_words(line.worst.cell) if line.worst.regret else words.NOTHING


def _proves_gain(line: MethodStanding) -> str:
    return "yes" if line.entry.proves_gain else "no"


SINR_COLUMNS = (
    PLACE,
    name_column("method", "method"),
    number_column("mean loss", "mean_loss", words.decibels),
    Column("behind first, 95%", lambda line: line.behind and line.behind.low, _behind, spare=6),
    number_column("mean regret", "mean_regret", words.decibels),
    number_column("worst regret", "worst.regret", words.decibels, spare=1),
    Column("where", _worst_cell, _worst_cell, spare=5, is_name=True),
    number_column("95% loss", "high_loss", words.decibels, spare=2),
    number_column("time a run", "seconds", words.duration, spare=4),
    Column("proves gain", attrgetter("entry.proves_gain"), _proves_gain, spare=3),
    Column("failed runs", attrgetter("failed"), lambda it: str(it.failed), 1, is_alarming=True),
)
