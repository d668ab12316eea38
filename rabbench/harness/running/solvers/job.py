"""A formulation on a backend, from its problem to its row."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from rabbench.harness.results.record import JobRow, Row
from rabbench.harness.running.job import Job, as_supervised, plain
from rabbench.harness.running.labels import resolve
from rabbench.harness.running.solvers.selection import Selected
from rabbench.harness.running.solvers.task import Breakdown, Finished, SolverTask
from rabbench.harness.running.warm_workers import WarmWorkers
from rabbench.judge.assess import assess
from rabbench.judge.assessment import Assessment, Verdict
from rabbench.judge.attempt import Attempt
from rabbench.judge.beamformer import usable_weights
from rabbench.judge.known import KnownValues
from rabbench.judge.verdict import WRONG_FACTOR
from rabbench.model.conic.flaws import flaw_of
from rabbench.model.conic.program import ConicAnswer, ConicProgram
from rabbench.model.conic.residuals import HOPELESS, residuals
from rabbench.model.contracts.backend import QmiAnswer, QmiProgram
from rabbench.model.contracts.formulation import Exchange, Target
from rabbench.plugins.choice import job_objection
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
            reason = job_objection(*resolve(*pair), known.problem)
        except Exception as error:
            return self.unanswered(Verdict.ERROR, f"The job could not be set up: {error!r}")
        if reason:
            return self.unanswered(Verdict.SKIPPED, reason)
        conditions = workers.conditions
        task = SolverTask(known.problem, pair, conditions.accuracy, conditions.raw)
        if self.jobs == 1:
            workers.start_together(replace(task, pair=peer) for peer in self.peers)
        row = self._solved(task, workers, known, judging)
        if isinstance(row, Row) and row.formulation_failed:
            # That takes the problem from every backend, and this one may have spoilt the program.
            row = self._solved(replace(task, sends_copies=True), workers, known, judging)
        return row

    def _solved(
        self, task: SolverTask, workers: WarmWorkers, known: KnownValues, judging: threading.Lock
    ) -> JobRow:
        report = workers.run(task, self.packages)
        if isinstance(fault := report.result, Fault):
            return as_supervised(self.unanswered(fault.verdict, fault.reason), report)
        with judging:
            return as_supervised(self._judged(report.result, known), report)

    def unanswered(self, verdict: Verdict, reason: str) -> Row:
        """Its row if it is skipped, or ends with no answer."""
        return self._row(Assessment(verdict, reason))

    def _judged(self, finished: Finished, known: KnownValues) -> Row:
        attempt, blas = finished
        try:
            assessment, formulation_failed = judged(attempt, known)
            timing = {name: plain(value) for name, value in vars(attempt.timing).items()}
            row = self._row(
                assessment,
                **(timing if assessment.claim else {}),
                # Repeats take the same steps.
                trace=_columns(attempt.trace) if self.key.repeat == 0 else {},
                blas=blas.name,
                blas_optimised=blas.is_optimised,
                formulation_failed=formulation_failed or None,
            )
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


def judged(attempt: Attempt, known: KnownValues) -> tuple[Assessment, bool]:
    """The assessment, and whether the formulation failed though the backend had done its part."""
    if isinstance(attempt.outcome, Breakdown):
        cause = attempt.outcome.message
        assessment = Assessment(Verdict.ERROR, f"The backend's answer was of no use: {cause}")
    else:
        cause, assessment = None, assess(attempt, known)
    if assessment.verdict == Verdict.VERIFIED:
        return assessment, False
    for exchange in attempt.exchanges:
        if flaw := flaw_of(exchange.program):
            cause = flaw
            break
        # A backend must not escape its failure by giving an answer that breaks the formulation.
        if not _is_fair_answer(exchange, attempt, known):
            return assessment, False
    if cause is None:
        return assessment, False
    return Assessment(Verdict.ERROR, f"The formulation failed, not the backend: {cause}"), True


def _is_fair_answer(exchange: Exchange, attempt: Attempt, known: KnownValues) -> bool:
    """Whether it is a feasible point in due form, or a claim of infeasibility that may be true."""
    program, answer = exchange.program, exchange.answer
    if answer.claim.says_infeasible:
        if exchange.room:
            return exchange.room() <= attempt.accuracy.pass_mark
        return known[Target.QMI].is_infeasible
    if isinstance(program, ConicProgram) and isinstance(answer, ConicAnswer):
        found, most = residuals(program, answer), WRONG_FACTOR * attempt.accuracy.pass_mark
        values = [*answer.primal.values(), *answer.dual.values()]
        return (
            answer.has_point
            and found.primal <= most
            and answer.primal.keys() == {*program.scalars, *program.matrices}
            and (not answer.dual or found.dual < HOPELESS)
            and all(isinstance(value, Real | np.ndarray) for value in values)
        )
    return (
        isinstance(program, QmiProgram)
        and isinstance(answer, QmiAnswer)
        and answer.claim.says_solved
        and isinstance(answer.weights, np.ndarray)
        and usable_weights(answer.weights, attempt.problem.sensors) is not None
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
