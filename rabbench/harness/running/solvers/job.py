"""A formulation on a backend, from its problem to its row."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from rabbench.harness.results.record import JobRow, Row
from rabbench.harness.running.job import Job, as_supervised, plain
from rabbench.harness.running.labels import resolve
from rabbench.harness.running.solvers.selection import Selected
from rabbench.harness.running.solvers.task import SolverTask
from rabbench.harness.running.warm_workers import WarmWorkers
from rabbench.judge.assess import assess
from rabbench.judge.assessment import Assessment, Verdict
from rabbench.judge.attempt import Attempt
from rabbench.judge.known import KnownValues
from rabbench.plugins.choice import mismatch
from rabbench.workers.messages import Fault

_TRACE_STEPS = 64
_TRACE_COLUMNS = 12
_BUILDING = threading.Lock()


class SolverJob(Job[Selected]):
    """One problem for one formulation on one backend."""

    def run(self, workers: WarmWorkers) -> JobRow:
        """Solve in a worker, and judge here, outside the solver's limits."""
        pair = self.key.contestant
        try:
            with _BUILDING:
                known, judging = _prepared(self.problem)
            reason = mismatch(*resolve(*pair), known.problem)
        except Exception as error:
            return self.unanswered(Verdict.ERROR, f"The job could not be set up: {error!r}")
        if reason:
            return self.unanswered(Verdict.SKIPPED, reason)
        conditions = workers.conditions
        task = SolverTask(known.problem, pair, conditions.accuracy, conditions.raw)
        if self.jobs == 1:
            workers.start_together(replace(task, pair=peer) for peer in self.peers)
        report = workers.run(task, self.packages)
        if isinstance(fault := report.result, Fault):
            return as_supervised(self.unanswered(fault.verdict, fault.reason), report)
        with judging:
            return as_supervised(self._judged(report.result, known), report)

    def unanswered(self, verdict: Verdict, reason: str) -> Row:
        """Its row if it is skipped, or ends with no answer."""
        return self._row(Assessment(verdict, reason))

    def _judged(self, attempt: Attempt, known: KnownValues) -> Row:
        try:
            timing = {name: plain(value) for name, value in vars(attempt.timing).items()}
            # Repeats take the same steps.
            trace = _columns(attempt.trace) if self.key.repeat == 0 else {}
            row = self._row(assess(attempt, known), trace=trace, **timing)
            # A plugin's stray type must not leave a line that cannot be read back.
            return Row.from_line(row.to_line())
        except Exception as error:
            return self.unanswered(Verdict.ERROR, f"The answer could not be judged: {error!r}")

    def _row(self, assessment: Assessment, **costs: Any) -> Row:
        return Row(
            **vars(assessment) | self.row_fields(assessment.reason) | costs,
            formulation=self.key.approach,
            backend=self.key.backend,
            set=self.problem.case.set,
        )


@lru_cache(maxsize=2)
def _prepared(problem: Selected) -> tuple[KnownValues, threading.Lock]:
    """A machine takes its problems in turn, so each is built, and its values found, only once."""
    return KnownValues(problem.case.build()), threading.Lock()


def _columns(steps: Sequence[Mapping[str, object]]) -> dict[str, tuple[object, ...]]:
    if len(steps) > _TRACE_STEPS:
        steps = [*steps[: _TRACE_STEPS // 2], *steps[-_TRACE_STEPS // 2 :]]
    names = list(dict.fromkeys(name for step in steps for name in step))[:_TRACE_COLUMNS]
    return {str(name): tuple(plain(step.get(name)) for step in steps) for name in names}
