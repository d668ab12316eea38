"""The two kinds of board, side by side. Whatever serves both looks up here what differs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from rich.console import Console

from rabbench.harness.audit.cells import CellAuditor
from rabbench.harness.audit.method_replay import MethodReplay
from rabbench.harness.audit.rows import Auditor
from rabbench.harness.audit.solver_replay import SolverReplay
from rabbench.harness.report.site.sections import Section
from rabbench.harness.report.site.sinr_section import SinrSection
from rabbench.harness.report.terminal.sinr import print_sinr_board
from rabbench.harness.report.terminal.solvers import print_board
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.running.cells.plan import CellPlan
from rabbench.harness.running.plan import Plan
from rabbench.harness.running.solvers.plan import SolverPlan
from rabbench.harness.running.warm_workers import WarmWorkers
from rabbench.harness.scoring.loading import load_boards
from rabbench.harness.scoring.sinr.board import load_sinr_boards
from rabbench.model.contracts.scenario import Scenario


@dataclass(frozen=True)
class Kind:
    """A kind of board, from its jobs to its page."""

    # What a job is about, in a word.
    subject: str
    # Its jobs and its rows are the plan's `JOB` and `ROW`.
    plan: type[Plan[Any]]
    # Each of these finds a row's `faults`: by arithmetic, for the subject of that fingerprint, and
    # by running the contestant again. The scenarios are those whose files the user named.
    auditor: Callable[[ResultsFolder, str, Sequence[Scenario]], Any]
    replay: Callable[[ResultsFolder, WarmWorkers, Sequence[Scenario]], Any]
    load_boards: Callable[[Sequence[ResultsFolder]], Sequence[Any]]
    print_board: Callable[[Any, Console], None]
    # Given a board and the anchors that are taken, its part of the page.
    section: Callable[[Any, set[str]], Any]

    def holds(self, results: ResultsFolder) -> bool:
        """Whether the folder is of this kind."""
        return results.manifest.row_type is self.plan.ROW

    def boards(self, folders: Iterable[ResultsFolder]) -> Sequence[Any]:
        """The boards of those of the folders that are of this kind."""
        return self.load_boards(list(filter(self.holds, folders)))


SOLVERS = Kind(
    "problem", SolverPlan, Auditor.of, SolverReplay, load_boards, print_board, Section.of
)
SINR = Kind(
    "cell", CellPlan, CellAuditor, MethodReplay, load_sinr_boards, print_sinr_board, SinrSection.of
)
KINDS = SOLVERS, SINR


def kind_of(results: ResultsFolder) -> Kind:
    """The kind of board that a folder holds."""
    return next(kind for kind in KINDS if kind.holds(results))
