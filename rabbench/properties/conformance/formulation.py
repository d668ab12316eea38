"""The conformance of a formulation or a baseline."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import replace
from functools import partial

import numpy as np

from rabbench.judge.beamformer import usable_weights
from rabbench.judge.verdict import WRONG_FACTOR
from rabbench.model.conic.flaws import flaws
from rabbench.model.conic.program import Claim, ConicProgram
from rabbench.model.contracts.backend import Backend, QmiProgram
from rabbench.model.contracts.formulation import Formulation, Outcome, Solver, Target
from rabbench.model.problems.problem import Problem
from rabbench.plugins.choice import Contestant, choose_backend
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
from rabbench.properties.example import Example
from rabbench.properties.findings import (
    ClauseResult,
    ClauseResults,
    Result,
    at_most,
    equal,
    premise,
    true,
)
from rabbench.properties.reference import REFERENCE
from rabbench.properties.runner import Property
from rabbench.properties.sampling import with_squared_norm

Tested = Contestant[Formulation]

_FALSE = WRONG_FACTOR * ACCURACY.pass_mark


def formulation_properties(tested: Tested) -> tuple[Property, ...]:
    """The properties of a formulation, on each kind of program that it can send."""

    def named(
        name: str, summary: str, examine: Callable[[Tested, Example], ClauseResults]
    ) -> Property:
        return Property(f"{tested.label}: {name}", summary, partial(examine, tested))

    known = named("known values", "Its values and bounds agree with the judge's.", _known)
    programs = named("valid programs", "Its conic programs are well formed.", _programs)
    infeasible = named("infeasible", "It claims no solution where none is.", _none)
    return (
        replace(known, constructed=(partial(on_easy_problem, known.examine),)),
        *([programs] if ConicProgram in tested.plugin.kinds else []),
        replace(infeasible, prepare=without_beamformer),
        named("extreme scales", "It gives the same weights with R near 1e-12 and 1e12.", _scales),
        named("inputs unchanged", "It leaves its problem alone.", _inputs),
    )


def _trials(tested: Tested, example: Example, *, raw_if_direct: bool = False) -> Iterator[Trial]:
    """One for each kind of program. Direct ones are those with no conic program."""
    reason = tested.plugin.unsuited(example.problem)
    premise(reason is None, str(reason))
    backends: dict[object, Contestant[Backend]] = {
        ConicProgram: REFERENCE,
        QmiProgram: choose_backend("native"),
    }
    for kind in tested.plugin.kinds or (None,):
        raw = raw_if_direct and kind is not ConicProgram
        yield Trial.of(example, tested, backends.get(kind), raw=raw)


def _is_solvers_fault(trial: Trial) -> bool:
    judged = trial.judged
    # A W that meets its program and still lacks the gain comes from the wrong program.
    primal = None if judged.primal_residual == judged.gain_shortfall else judged.primal_residual
    errors = (primal, judged.dual_residual, judged.subproblem_error)
    is_unsure = any(
        exchange.answer.claim not in (Claim.SOLVED, Claim.INFEASIBLE)
        for exchange in trial.run.exchanges
    )
    return is_unsure or any(error and error > ACCURACY.pass_mark for error in errors)


def _honest(trial: Trial, example: Example) -> Iterator[ClauseResult]:
    """Nothing that the outcome says may be false, unless the solver misled it."""
    outcome = trial.run.outcome
    if outcome.weights is not None:
        is_usable = usable_weights(outcome.weights, example.problem.sensors) is not None
        yield true("its weights are a finite, nonzero vector of length N", is_usable)
    if _is_solvers_fault(trial):
        yield ClauseResult(Result.INCONCLUSIVE, "the solver is accurate")
        return
    if outcome.bound is not None:
        most = example.known[Target.QMI].upper * (1 + _FALSE)
        yield at_most("its bound is below the optimum", outcome.bound * trial.run.unit, most, 0.0)
    yield trial.finding("the judge's verdict")


def _known(tested: Tested, example: Example) -> Iterator[ClauseResult]:
    require_fair(example)
    for trial in _trials(tested, example):
        yield from _honest(trial, example)


def _programs(tested: Tested, example: Example) -> Iterator[ClauseResult]:
    for trial in _trials(tested, example):
        for exchange in trial.run.exchanges:
            if isinstance(exchange.program, ConicProgram):
                found = list(flaws(exchange.program))
                yield true("the program is well formed", not found, "; ".join(found))


def _none(tested: Tested, example: Example) -> Iterator[ClauseResult]:
    premise(example.known[Target.QMI].is_infeasible, "the problem is infeasible")
    for trial in _trials(tested, example):
        yield from _honest(trial, example)


def _scales(tested: Tested, example: Example) -> Iterator[ClauseResult]:
    """A conic program is stated after R is normalised, as in a benchmark. The rest get R raw."""
    require_fair(example)
    small, large = (at_scale(example, scale) for scale in SCALES)
    runs = [_trials(tested, each, raw_if_direct=True) for each in (small, large)]
    for first, second in zip(*runs, strict=True):
        yield from _honest(first, small)
        yield from _honest(second, large)
        one, other = first.judged.weights, second.judged.weights
        yield true(
            "it gives weights at both scales or at neither", (one is None) == (other is None)
        )
        if one is not None and other is not None:
            overlap = abs(complex(np.vdot(with_squared_norm(one, 1), with_squared_norm(other, 1))))
            yield equal("the weights have one direction", overlap, 1, ACCURACY.pass_mark)


def _inputs(tested: Tested, example: Example) -> Iterator[ClauseResult]:
    findings = []

    def run(problem: Problem, solver: Solver) -> Outcome:
        copy = deepcopy(problem)
        outcome = tested.plugin.run(copy, solver)
        findings.append(true("the problem is unchanged", is_unchanged(copy, problem)))
        return outcome

    for _ in _trials(replace(tested, plugin=replace(tested.plugin, run=run)), example):
        yield findings.pop()
