"""Measures an attempt. `verdict.decide` then turns the measurements into a verdict."""

import math
from dataclasses import replace

import numpy as np

from rabbench.judge.assessment import Assessment, Verdict
from rabbench.judge.attempt import Attempt
from rabbench.judge.beamformer import rate_beamformer, usable_weights
from rabbench.judge.certificate import certify
from rabbench.judge.known import KnownValues
from rabbench.judge.shortfall import matrix_shortfall, weights_shortfall
from rabbench.judge.verdict import RULE, decide
from rabbench.model.conic.program import Claim, ConicAnswer, ConicProgram, all_finite
from rabbench.model.conic.residuals import HOPELESS, Residuals, residuals
from rabbench.model.contracts.backend import QmiAnswer
from rabbench.model.contracts.formulation import Exchange, Target
from rabbench.spectral.rank import RankOneTest, eigenvalue_ratio


def assess(attempt: Attempt, known: KnownValues) -> Assessment:
    """Judge an attempt at `known.problem`, taking nothing from the backend but its numbers."""
    outcome = attempt.outcome
    with np.errstate(all="ignore"):
        measured = [_measure(exchange, attempt, known) for exchange in attempt.exchanges]
    solved = [found for found in measured if found is not None]
    steps = [
        _step_error(exchange, found)
        for exchange, found in zip(attempt.exchanges, measured, strict=True)
        if not (exchange.for_target and outcome.target)
    ]
    status, weights, objective, bound = rate_beamformer(attempt, known)
    optimum = _finite(known[Target.QMI].upper)
    value = None if outcome.value is None else _finite(outcome.value * attempt.unit)

    shortfall = None
    if value is not None and outcome.target and not known[outcome.target].is_infeasible:
        if outcome.target != Target.QMI:
            shortfall = matrix_shortfall(attempt, known)
        elif weights is not None:
            shortfall = weights_shortfall(value, objective)
    violations = [found.primal for found in solved] + ([] if shortfall is None else [shortfall])

    ratio = rank_one = None
    if outcome.matrix is not None and all_finite({"W": outcome.matrix}):
        ratio = eigenvalue_ratio(outcome.matrix)
        if solved and bound is not None:
            test = RankOneTest(known.problem, outcome.matrix, bound, solved[0])
            rank_one = test.passes(objective, attempt.accuracy.pass_mark)

    assessment = Assessment(
        Verdict.ERROR,  # Until `decide` has ruled.
        rule=RULE,
        claim=outcome.claim,
        solver_claim=_solver_claim(attempt),
        target=outcome.target,
        value=value,
        primal_residual=max(violations, default=None),
        gain_shortfall=shortfall,
        dual_residual=max((found.dual for found in solved), default=None),
        duality_gap=solved[0].gap if solved else None,
        subproblem_error=max(steps, default=None),
        status=status,
        weights=weights,
        objective=objective,
        lower_bound=bound,
        optimum=optimum,
        optimality_gap=objective / optimum - 1 if objective and optimum else None,
        eigenvalue_ratio=ratio,
        certificate_gap=objective / bound - 1 if objective and bound else None,
        rank_one=rank_one,
        steps=len(attempt.exchanges),
    )
    assessment = decide(assessment, known, attempt.accuracy)
    if outcome.message and assessment.verdict != Verdict.VERIFIED:
        return replace(assessment, reason=f"{assessment.reason} ({outcome.message})")
    return assessment


def _solver_claim(attempt: Attempt) -> Claim | None:
    """The solver's last claim, if it never made the one that the outcome makes."""
    claims = [exchange.answer.claim for exchange in attempt.exchanges]
    return claims[-1] if claims and attempt.outcome.claim not in claims else None


def _measure(exchange: Exchange, attempt: Attempt, known: KnownValues) -> Residuals | None:
    """The residuals of an answer that offers a solution."""
    program, answer = exchange.program, exchange.answer
    if not answer.claim.says_solved:
        return None
    if isinstance(answer, ConicAnswer):
        assert isinstance(program, ConicProgram)
        found = residuals(program, answer)
    else:
        found = _qmi_residuals(answer, attempt, known)
    return Residuals(*(part if math.isfinite(part) else HOPELESS for part in found))


def _qmi_residuals(answer: QmiAnswer, attempt: Attempt, known: KnownValues) -> Residuals:
    """The gain's shortfall from 1, the bound's excess over the optimum, and the claimed gap."""
    weights = usable_weights(answer.weights, attempt.problem.sensors)
    if weights is None:
        return Residuals(HOPELESS, HOPELESS, HOPELESS)
    shortfall = max(1 - certify(attempt.problem, weights).lower, 0.0)
    if answer.lower_bound is None:
        return Residuals(shortfall, HOPELESS, HOPELESS)
    excess = max(answer.lower_bound * attempt.unit / known[Target.QMI].upper - 1, 0.0)
    power = attempt.problem.output_power(weights)
    return Residuals(shortfall, excess, abs(1 - answer.lower_bound / power) if power else HOPELESS)


def _step_error(exchange: Exchange, found: Residuals | None) -> float:
    """What stands in for the distance from a known value, on a program that has none."""
    if found is not None:
        return max(found.dual, found.gap)
    if exchange.answer.claim.says_infeasible:
        return exchange.room() if exchange.room else 0.0
    return HOPELESS


def _finite(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None
