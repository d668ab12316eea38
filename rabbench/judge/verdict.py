"""Where a verdict is decided: `decide` goes from an answer's measurements to its verdict.

`verify` runs the same rule again on stored rows. A job that gave no answer never comes here: its
worker reports the timeout, the crash or the exception.
"""

from dataclasses import replace
from typing import NamedTuple

from rabbench.judge.assessment import Assessment, Verdict
from rabbench.judge.known import KnownValues
from rabbench.model.conic.program import Claim
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.contracts.formulation import Target
from rabbench.spectral.relaxation import Bracket

# Raise this whenever the same answer could get another verdict. Rule 2 holds an answer against the
# set itself, and counts the shortfall as a primal residual, so `decide` serves both rules.
RULE = 2
# A claim of success that misses the pass mark by this factor is wrong, not just inaccurate.
WRONG_FACTOR = 100
# A value counts as known when its bracket is within this share of the pass mark.
KNOWN_SHARE = 0.1


class _Ruling(NamedTuple):
    verdict: Verdict
    reason: str = ""
    error: float | None = None


def decide(measured: Assessment, known: KnownValues, accuracy: Accuracy) -> Assessment:
    """Derive `verdict`, `reason`, `error`, `known_value` and `ranked` from the other fields."""
    mark = accuracy.pass_mark
    bracket = known[measured.target or Target.QMI]
    verdict, reason, error = _rule_on(measured, bracket, mark)
    if measured.solver_claim and verdict != Verdict.VERIFIED and error is None:
        reason = _as_the_formulations(measured, reason)
    is_held_against = measured.target is not None and not bracket.is_infeasible
    width = (bracket.upper - bracket.lower) / bracket.upper if is_held_against else 0.0
    ranked = width <= KNOWN_SHARE * mark
    if not ranked:
        reason = f"not ranked: rounding leaves the true value uncertain by {width:.0e}. {reason}"
    known_value = bracket.upper if is_held_against else None
    return replace(
        measured,
        verdict=verdict,
        reason=reason.strip(),
        error=error,
        known_value=known_value,
        ranked=ranked,
    )


def _as_the_formulations(measured: Assessment, reason: str) -> str:
    """The reason for a claim that the formulation made, so that it is not taken as the solver's."""
    if measured.claim == Claim.INEXACT and measured.value is None:
        reason = "found no answer"
    elif measured.claim == Claim.FAILED:
        reason = "gave up"
    return f"the solver said {measured.solver_claim}, and the formulation {reason}"


def _rule_on(measured: Assessment, bracket: Bracket, mark: float) -> _Ruling:
    """First the claim must fit the known value. Then the largest error must meet the pass mark."""
    claim = measured.claim or Claim.FAILED
    is_confident = claim not in (Claim.INEXACT, Claim.INEXACT_INFEASIBLE)
    mistaken = Verdict.WRONG if is_confident else Verdict.INACCURATE
    if claim == Claim.FAILED:
        return _Ruling(Verdict.ERROR, "the solver gave up")
    if claim == Claim.UNBOUNDED:
        return _Ruling(Verdict.WRONG, "claimed unbounded, but the program is bounded")
    if claim.says_infeasible:
        if bracket.is_infeasible:
            return _Ruling(Verdict.VERIFIED, "infeasible, as claimed")
        return _Ruling(mistaken, f"claimed infeasible, but the value is {bracket.upper:.6g}")
    if measured.target is not None and bracket.is_infeasible:
        return _Ruling(mistaken, "claimed a solution, but there is none")
    if measured.value is None and (measured.target is not None or measured.weights is None):
        return _Ruling(mistaken, "claimed a solution, but its numbers are missing or not finite")

    errors = {
        "shortfall of the worst-case gain": measured.gain_shortfall or 0.0,
        "primal residual": measured.primal_residual or 0.0,
        "dual residual or duality gap of a step": measured.subproblem_error or 0.0,
    }
    if measured.target is not None and measured.value is not None:
        distance = max(bracket.lower - measured.value, measured.value - bracket.upper, 0.0)
        errors["distance from the known value"] = distance / bracket.upper
    cause, error = max(errors.items(), key=lambda item: item[1])
    if error <= mark:
        return _Ruling(Verdict.VERIFIED, error=error)
    verdict = mistaken if error > WRONG_FACTOR * mark else Verdict.INACCURATE
    return _Ruling(verdict, f"the {cause} is {error:.1e}, and the pass mark {mark:.0e}", error)
