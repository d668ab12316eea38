"""The conformance of a backend."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np

from rabbench.base.linalg import outer, squared_norm
from rabbench.formulations.relaxation import relaxation_program
from rabbench.judge.certificate import certify
from rabbench.judge.verdict import WRONG_FACTOR
from rabbench.model.conic.program import Claim, ConicAnswer, ConicProgram
from rabbench.model.conic.residuals import residuals
from rabbench.model.contracts.backend import (
    Answer,
    Backend,
    Program,
    QmiAnswer,
    QmiProgram,
    Settings,
)
from rabbench.model.contracts.formulation import Target
from rabbench.model.problems.multipliers import Multipliers
from rabbench.plugins.choice import Contestant, choose_formulation
from rabbench.properties.conformance.odd_programs import odd_programs, programs_without_optimum
from rabbench.properties.conformance.trial import (
    ACCURACY,
    SCALES,
    Trial,
    at_scale,
    is_unchanged,
    on_easy_problem,
    require_fair,
    without_beamformer,
)
from rabbench.properties.duals import convention_slip, dual_error
from rabbench.properties.example import Example
from rabbench.properties.findings import ClauseResult, ClauseResults, Result, premise, true
from rabbench.properties.programs import eigenvalue_sum_program, gain_program
from rabbench.properties.reference import or_failure
from rabbench.properties.runner import Property

# For each kind of program, a formulation that sends one whose value the judge knows.
_FORMULATIONS = {ConicProgram: "tightened-lmi", QmiProgram: "qmi"}


def backend_properties(backend: Contestant[Backend]) -> tuple[Property, ...]:
    def named(
        name: str, summary: str, examine: Callable[[_Tested, Example], ClauseResults]
    ) -> Property:
        return Property(f"{backend.label}: {name}", summary, partial(examine, _Tested(backend)))

    known = named("known values", "It finds values that the judge knows.", _known)
    infeasible = named("infeasible", "It claims no solution where none is.", _none)
    odd = named("odd programs", "It takes every valid shape and type of data.", _single_precision)
    of_every_kind = (
        replace(known, constructed=(partial(on_easy_problem, known.examine),)),
        named("dual convention", "Its duals meet the optimality conditions.", _duals),
        replace(infeasible, prepare=without_beamformer),
        named("extreme scales", "It is right with R near 1e-12 and 1e12.", _scales),
        named("inputs unchanged", "It leaves its program and settings alone.", _inputs),
    )
    if ConicProgram not in backend.plugin.kinds:
        return of_every_kind
    return (*of_every_kind, replace(odd, constructed=(partial(_odd, _Tested(backend)),)))


@dataclass(frozen=True)
class _Tested:
    """An exception is an honest failure."""

    backend: Contestant[Backend]

    @property
    def settings(self) -> Settings:
        return Settings(ACCURACY.tolerance, dict(self.backend.options))

    def solve(self, program: Program, settings: Settings | None = None) -> Answer:
        kind = ConicAnswer if isinstance(program, ConicProgram) else QmiAnswer
        answer = or_failure(self.backend.plugin, program, settings or self.settings)
        if not isinstance(answer, kind) or not isinstance(answer.claim, Claim):
            raise TypeError(f"solve must return a {kind.__name__} with a Claim")
        return answer

    def trials(self, example: Example, *, raw_qmi: bool = False) -> Iterator[Trial]:
        for kind in self.backend.plugin.kinds:
            plugin = replace(self.backend.plugin, solve=self.solve, kinds=(kind,))
            formulation = choose_formulation(_FORMULATIONS[kind])
            raw = raw_qmi and kind is QmiProgram
            yield Trial.of(example, formulation, replace(self.backend, plugin=plugin), raw=raw)

    def programs(self, example: Example) -> Iterator[tuple[Program, float]]:
        """Programs that between them use every part of each kind, and their values."""
        unit = example.problem.mean_power
        problem = example.problem.in_units_of(unit)
        if QmiProgram in self.backend.plugin.kinds:
            yield QmiProgram(problem), example.known[Target.QMI].upper / unit
        if ConicProgram not in self.backend.plugin.kinds:
            return
        value = example.known[Target.TIGHTENED_LMI].upper / unit
        yield relaxation_program(problem, tightened=True), value
        # The constant keeps the value away from 0, where a relative error means nothing.
        gain = gain_program(problem.uncertainty, example.weights)
        shifted = replace(gain, objective=replace(gain.objective, constant=1.0))
        yield shifted, 1 + certify(problem, example.weights).upper
        covariance = problem.loaded_covariance
        yield eigenvalue_sum_program(covariance, 1), float(np.linalg.eigvalsh(covariance)[-1])


def _known(tested: _Tested, example: Example) -> Iterator[ClauseResult]:
    require_fair(example)
    for program, value in tested.programs(example):
        answer = tested.solve(program)
        if isinstance(program, ConicProgram) and isinstance(answer, ConicAnswer):
            yield _conic_value(program, answer, value)
    if QmiProgram in tested.backend.plugin.kinds:
        yield from (trial.finding("the judge's verdict") for trial in tested.trials(example))


def _conic_value(program: ConicProgram, answer: ConicAnswer, value: float) -> ClauseResult:
    if not answer.claim.says_solved:
        is_false = answer.claim in (Claim.INFEASIBLE, Claim.UNBOUNDED)
        result = Result.VIOLATED if is_false else Result.INCONCLUSIVE
        return ClauseResult(
            result, "it solves a solvable program", f"{answer.claim} {answer.message}"
        )
    error = residuals(program, answer).primal
    if error < 1:
        error = max(error, abs(program.objective.at(answer.primal) / value - 1))
    return _graded("its point is feasible and has the known value", answer, error)


def _odd(tested: _Tested) -> Iterator[ClauseResult]:
    """These are so small that giving up on one is a fault too."""
    for oddity, program, value in odd_programs():
        found = _conic_value(program, cast(ConicAnswer, tested.solve(program)), value)
        yield true(f"it solves a program with {oddity}", found.result == Result.HELD, found.detail)
    # A solver may doubt, or give up, but must not take one of these for the other.
    for kind, program in programs_without_optimum():
        claim = tested.solve(program).claim
        allowed = {kind, Claim.INEXACT, Claim.FAILED}
        if kind == Claim.INFEASIBLE:
            allowed.add(Claim.INEXACT_INFEASIBLE)
        yield true(f"it mistakes no {kind} program", claim in allowed, f"it says {claim}")


def _single_precision(tested: _Tested, example: Example) -> Iterator[ClauseResult]:
    covariance = example.problem.loaded_covariance / example.problem.mean_power
    program = eigenvalue_sum_program(covariance.astype(np.complex64), 1)
    answer = cast(ConicAnswer, tested.solve(program))
    yield _conic_value(program, answer, float(np.linalg.eigvalsh(covariance)[-1]))


def _graded(clause: str, answer: Answer, error: float) -> ClauseResult:
    """The judge's rule: a claim of success that misses the pass mark a hundredfold is false."""
    if error <= ACCURACY.pass_mark:
        return ClauseResult(Result.HELD, clause)
    is_false = answer.claim == Claim.SOLVED and not error <= WRONG_FACTOR * ACCURACY.pass_mark
    detail = f"it says {answer.claim}, and is off by {error:.1e}"
    return ClauseResult(Result.VIOLATED if is_false else Result.INCONCLUSIVE, clause, detail)


def _duals(tested: _Tested, example: Example) -> Iterator[ClauseResult]:
    require_fair(example)
    for program, value in tested.programs(example):
        answer = tested.solve(program)
        if not answer.claim.says_solved:
            yield ClauseResult(Result.INCONCLUSIVE, "it answers", answer.message)
        elif isinstance(program, QmiProgram) and isinstance(answer, QmiAnswer):
            yield from _proof(program, answer, value)
        elif isinstance(program, ConicProgram) and isinstance(answer, ConicAnswer):
            premise(answer.dual, "it gives duals")
            slip = convention_slip(program, answer)
            yield true("its duals keep the convention", not slip, slip or "")
            yield _graded("its duals are optimal", answer, dual_error(program, answer))


def _proof(program: QmiProgram, answer: QmiAnswer, value: float) -> Iterator[ClauseResult]:
    if answer.lower_bound is not None:
        yield _graded("its lower bound is one", answer, answer.lower_bound / value - 1)
    if answer.multipliers is not None and answer.weights is not None:
        uncertainty, proof = program.problem.uncertainty, Multipliers(*answer.multipliers)
        floor = proof.floor(uncertainty)
        yield true(
            "its multipliers have s ≥ 0, μ ≥ 0 and n > 0", min(proof.s, proof.mu) >= 0 < floor
        )
        slack = outer(answer.weights) - proof.matrix(uncertainty) / (floor or 1.0)
        error = -np.linalg.eigvalsh(slack)[0] / squared_norm(answer.weights)
        yield _graded("its multipliers prove wwᴴ ⪰ M/n", answer, error)


def _none(tested: _Tested, example: Example) -> Iterator[ClauseResult]:
    premise(example.known[Target.TIGHTENED_LMI].is_infeasible, "the problem is infeasible")
    for trial in tested.trials(example):
        yield trial.finding("it says infeasible")


def _scales(tested: _Tested, example: Example) -> Iterator[ClauseResult]:
    """A conic program is stated with R normalised, as in a benchmark. A QMI gets it raw."""
    require_fair(example)
    for scale in SCALES:
        for trial in tested.trials(at_scale(example, scale), raw_qmi=True):
            yield trial.finding(f"it is right at a scale of {scale:.0e}")


def _inputs(tested: _Tested, example: Example) -> Iterator[ClauseResult]:
    for program, _ in tested.programs(example):
        copy, settings = deepcopy(program), tested.settings
        tested.solve(copy, settings)
        yield true("the program is unchanged", is_unchanged(copy, program))
        yield true("the settings are unchanged", is_unchanged(settings, tested.settings))
