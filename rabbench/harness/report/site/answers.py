"""The page's first screen: which solver to use, and which beamformer."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from rabbench.base.labels import Label
from rabbench.base.text import printable
from rabbench.harness.report.site.sections import Section
from rabbench.harness.report.site.sinr_section import SinrSection
from rabbench.harness.report.words import decibels, duration
from rabbench.harness.results.cells import MethodEntry
from rabbench.harness.scoring.sinr.tables import MAIN_RANKINGS, MethodStanding, SinrTable
from rabbench.harness.scoring.solvers import Standing
from rabbench.model.contracts.scenario import MEASURED
from rabbench.plugins.registry import registry

_MOST_ANSWERS = 4


class Answer(NamedTuple):
    """For this `purpose`, use `name`, because of these `figures`. `meaning` explains it."""

    purpose: str
    name: str
    figures: str
    meaning: str = ""


def solver_answers(section: Section) -> list[Answer]:
    """The first on each table. Where that is our own entry, also the first of the others."""
    found = []
    is_ours = section.board.is_reference
    tables = [[it for it in ranking.standings if it.place] for ranking in section.tables]
    for placed in sorted(filter(None, tables), key=lambda it: not is_ours(it[0].backend)):
        first, others = placed[0], [it for it in placed if not is_ours(it.backend)]
        if is_ours(first.backend):
            found.append(_solver(first.formulation, first, ", our own"))
            found += [_solver(f"{it.formulation}, by a general solver", it) for it in others[:1]]
        else:
            found.append(_solver(first.formulation, first))
    return found[:_MOST_ANSWERS]


def method_answers(section: SinrSection) -> Iterator[Answer]:
    """The first of each main ranking. Of the first ranking, also the first that proves a gain, and
    the first of other people, who is also named for the measured arrays.
    """
    board = section.board
    main = [it for it in board.side_by_side if it.ranking in MAIN_RANKINGS] or board.rankings[:1]
    fields = [(f"{table.ranking} scenarios", table.standings) for table in main]
    others: list[tuple[SinrTable, str, Callable[[MethodEntry], bool]]]
    others = [(it, "with a proved gain", lambda entry: entry.proves_gain) for it in main[:1]]
    others += [
        (it, "not our own", lambda entry: not entry.own)
        for it in main
        if it is main[0] or it.ranking == MEASURED
    ]
    for table, purpose, fits in others:
        fitting = [it for it in table.standings if fits(it.entry)]
        if fitting and fitting[0] is not table.standings[0]:
            fields.append((f"{table.ranking}, {purpose}", fitting))
    for purpose, field in fields:
        if field[0].place:
            yield _method(printable(purpose), field[0])


def formulation_summary(label: str) -> str:
    """What a formulation is, if it is installed here."""
    known = registry().formulations.get(Label.name_in(label))
    return printable(known.summary) if known else ""


def _solver(purpose: str, standing: Standing, more: str = "") -> Answer:
    figures = f"{standing.verified} of {standing.problems} verified, {duration(standing.seconds)}"
    meaning = formulation_summary(purpose) if purpose == standing.formulation else ""
    figures += _tie(standing) + more
    return Answer(printable(purpose), printable(standing.backend), figures, meaning)


def _method(purpose: str, standing: MethodStanding) -> Answer:
    figures = f"{decibels(standing.mean_loss)} dB below the optimum{_tie(standing)}"
    if standing.is_partial:
        figures += ", on only some of them"
    whose = ", our own" if standing.entry.own else ""
    return Answer(purpose, printable(standing.method), figures + whose)


def _tie(standing: Standing | MethodStanding) -> str:
    return ", in a tie" if standing.tied else ""
