"""Holds one row against its problem, with no solver."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rabbench.base.errors import InputError
from rabbench.base.labels import Label
from rabbench.base.linalg import Complex, squared_norm
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.manifest import OtherVersionError
from rabbench.harness.results.record import Row
from rabbench.judge.assessment import Assessment, Status, Verdict
from rabbench.judge.beamformer import rated
from rabbench.judge.certificate import certify
from rabbench.judge.known import KnownValues
from rabbench.judge.shortfall import weights_shortfall
from rabbench.judge.verdict import KNOWN_SHARE, RULE, WRONG_FACTOR, decide
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.contracts.formulation import Target
from rabbench.model.problems.problem import Problem

TOLERANCE = 1e-8
# The share by which R's entries, and sums over them, may differ between processors.
_ROUNDING = 1e-15
# A bracket that rounding has widened is as wide on another processor only to within this factor.
_WIDTH_FACTOR = 10
_JUDGED = (Verdict.VERIFIED, Verdict.INACCURATE, Verdict.WRONG)
_ERRORS = ("primal_residual", "dual_residual", "duality_gap", "subproblem_error", "gain_shortfall")


class Auditor:
    """Checks the rows of one problem. Each known value and each gain is found only once."""

    def __init__(self, problem: Problem, accuracy: Accuracy) -> None:
        self._problem = problem
        self._accuracy = accuracy
        self._known = KnownValues(problem)
        self._gains: dict[bytes, float] = {}
        powers = np.linalg.eigvalsh(problem.loaded_covariance)
        self._tolerance = TOLERANCE + _ROUNDING * float(powers[-1] / powers[0])

    @classmethod
    def of(cls, results: ResultsFolder, fingerprint: str, _: object = ()) -> "Auditor":
        """That of a folder's problem, or an InputError if the problem is not as it was."""
        case, entry = results.case(fingerprint), results.manifest.problems[fingerprint]
        if (case.set, case.sensors) != (entry.set, entry.sensors):
            raise InputError("its set or size is misstated")
        return cls(case.build(), results.manifest.conditions.accuracy)

    def faults(self, row: Row) -> Iterator[str]:
        """Each way in which the row disagrees with its problem or with itself."""
        if row.formulation_failed and (row.claim or row.verdict != Verdict.ERROR):
            yield f"its formulation is said to have failed, but its verdict is {row.verdict}"
        if row.claim is None:
            yield from _unanswered(row)
            return
        name = Label.name_in(row.formulation)
        if name in tuple(Target) and row.target != name:
            yield f"target is {row.target}, but the formulation's is {name}"
        yield from self._rule(row)
        yield from self._weights(row)
        yield from self._bound(row)
        yield from self._gaps(row)
        yield from self._verdict(row)
        if row.status != (status := self._status(row)):
            yield f"status is {row.status}, but the numbers give {status}"

    def _rule(self, row: Row) -> Iterator[str]:
        """What the rule that judged the row lets one conclude from its numbers."""
        if (row.rule or 1) > RULE:
            raise OtherVersionError(
                f"A row was judged by a newer rule, {row.rule}. Upgrade rabbench."
            )
        if row.packages and row.finished and (row.rule or 1) < 2:
            yield "it names an older rule than the rabbench that wrote it had"
        yield from (f"{name} is negative" for name in _ERRORS if (getattr(row, name) or 0) < 0)
        residual = row.primal_residual or 0.0
        if (row.gain_shortfall or 0.0) > residual:
            yield "primal_residual is below the shortfall of the gain, which is a part of it"
        if row.target == Target.QMI and row.value and row.weights is not None and row.optimum:
            # Rule 1 did not measure this, and a conic solver's weights were free to be a bit off.
            slack = TOLERANCE if (row.rule or 1) > 1 else WRONG_FACTOR * self._mark
            is_excused = (row.rule or 1) == 1 and row.verdict != Verdict.VERIFIED
            if weights_shortfall(row.value, row.objective) > residual + slack and not is_excused:
                yield f"value is {row.value:.10g}, but its own weights give {_spelt(row.objective)}"

    def _weights(self, row: Row) -> Iterator[str]:
        weights, sensors = row.weights, self._problem.sensors
        if weights is None:
            yield from _unless_near("objective", row.objective, None, 0.0)
            return
        length = squared_norm(weights)
        if len(weights) != sensors or not 0 < length < np.inf:
            yield f"the weights are not a nonzero vector of {sensors} finite numbers"
            return
        gain = self._gain(weights)
        rounding = _ROUNDING * sensors * length * self._problem.uncertainty.norm_max
        if row.objective is None:
            if gain > 2 * rounding or abs(length - 1) > TOLERANCE:
                yield "there is no objective, but the weights are robust or not of unit norm"
            return
        if abs(gain - 1) > TOLERANCE + rounding:
            yield f"the weights' worst-case gain is {gain:.10g}, not 1"
        power = self._problem.output_power(weights)
        yield from _unless_near("objective", row.objective, power, self._tolerance * power)

    def _gain(self, weights: Complex) -> float:
        key = weights.tobytes()
        if key not in self._gains:
            self._gains[key] = certify(self._problem, weights).lower
        return self._gains[key]

    def _bound(self, row: Row) -> Iterator[str]:
        target = row.target or Target.QMI
        value, slack = self._value(target)
        if row.lower_bound is not None and (value is None or row.lower_bound > value + slack):
            yield f"lower_bound is {row.lower_bound:.10g}, above the known value, {_spelt(value)}"
        elif target != Target.QMI and row.formulation == target and value and row.value:
            # The bound of a bare relaxation is its value.
            bound = min(row.value, value) if row.value > 0 else None
            yield from _unless_near("lower_bound", row.lower_bound, bound, slack)

    def _gaps(self, row: Row) -> Iterator[str]:
        yield from _unless_near("optimum", row.optimum, *self._value(Target.QMI))
        for name, base in (("optimality_gap", row.optimum), ("certificate_gap", row.lower_bound)):
            gap = row.objective / base - 1 if row.objective and base else None
            yield from _unless_near(name, getattr(row, name), gap, TOLERANCE * (1 + abs(gap or 0)))
        is_closed = row.certificate_gap is not None and row.certificate_gap <= self._mark
        if (row.rank_one is False and is_closed) or (row.rank_one and row.objective is None):
            yield f"rank_one is {str(row.rank_one).lower()}, but the gap says otherwise"

    def _verdict(self, row: Row) -> Iterator[str]:
        """An error within the tolerance of a mark may fall on either side of it."""
        value, slack = self._value(row.target or Target.QMI)
        decided, *nearby = (
            decide(_moved(row.assessment, step), self._known, self._accuracy)
            for step in (0.0, -slack, slack)
        )
        if row.verdict not in {each.verdict for each in (decided, *nearby)}:
            yield f"verdict is {row.verdict}, but the numbers give {decided.verdict}"
        elif row.verdict == Verdict.VERIFIED and "the pass mark" in row.reason:
            yield "verdict is verified, but the reason says that it missed the pass mark"
        yield from _unless_near("known_value", row.known_value, decided.known_value, slack)
        share = slack / value if value else TOLERANCE
        margin = share * (1 + (decided.error or 0))
        yield from _unless_near("the value's error", row.error, decided.error, margin)
        if row.ranked != decided.ranked and not self._is_barely_known(row.target):
            yield f"ranked is {str(row.ranked).lower()}, but the known value says otherwise"

    def _status(self, row: Row) -> Status:
        if row.weights is not None:
            if row.objective is None:
                return Status.NOT_ROBUST
            return rated(row.weights, row.objective, row.lower_bound or None, self._mark).status
        if row.lower_bound is not None:
            return Status.BOUND
        is_proved = row.claim and row.claim.says_infeasible and row.optimum is None
        return Status.INFEASIBLE if is_proved else Status.FAILED

    @property
    def _mark(self) -> float:
        return self._accuracy.pass_mark

    def _value(self, target: Target) -> tuple[float | None, float]:
        """A known value, or None if it is infinite, and how far another processor's may be off."""
        bracket = self._known[target]
        if not np.isfinite(bracket.upper):
            return None, 0.0
        return bracket.upper, self._tolerance * bracket.upper + 2 * (bracket.upper - bracket.lower)

    def _is_barely_known(self, target: Target | None) -> bool:
        if target is None:
            return False
        bracket = self._known[target]
        width = (1 - bracket.lower / bracket.upper) / (KNOWN_SHARE * self._mark)
        return 1 / _WIDTH_FACTOR < width < _WIDTH_FACTOR


def _unanswered(row: Row) -> Iterator[str]:
    if row.verdict in _JUDGED:
        yield f"verdict is {row.verdict}, but there is no answer"
    blank = vars(Assessment(row.verdict, row.reason))
    if filled := [name for name, value in blank.items() if getattr(row, name) is not value]:
        yield f"there is no answer, yet it has {', '.join(filled)}"


def _moved(assessment: Assessment, step: float) -> Assessment:
    if assessment.value is None:
        return assessment
    return replace(assessment, value=assessment.value + step)


def _unless_near(name: str, stored: float | None, found: float | None, slack: float) -> list[str]:
    if stored == found or (
        stored is not None and found is not None and abs(stored - found) <= slack
    ):
        return []
    return [f"{name} is {_spelt(stored)}, but should be {_spelt(found)}"]


def _spelt(value: float | None) -> str:
    return "none" if value is None else f"{value:.10g}"
