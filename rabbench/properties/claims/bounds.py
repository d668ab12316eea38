"""What the certificate and the known values promise."""

import math
from collections.abc import Iterator

import numpy as np

from rabbench.base.linalg import Complex, outer, squared_norm
from rabbench.beamforming.solving.solve import solve
from rabbench.judge.assessment import Status
from rabbench.judge.certificate import certify
from rabbench.judge.verdict import KNOWN_SHARE
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.contracts.formulation import Target
from rabbench.properties.example import Example
from rabbench.properties.findings import (
    ROUNDING,
    TELLING,
    ClauseResult,
    Result,
    at_most,
    equal,
    premise,
    true,
    worst,
)
from rabbench.properties.sampling import gaussian, sample_members, with_squared_norm
from rabbench.spectral.frame import Frame
from rabbench.spectral.gain import make_robust
from rabbench.spectral.minimum import minimise
from rabbench.spectral.relaxation import Bracket, relaxation_value

_DESCENTS = 4
# What `certify` promises of its bracket.
_CERTIFICATE_WIDTH = 1e-8


def exactness(example: Example) -> Iterator[ClauseResult]:
    """The judge takes a short cut where it can, so both searches are run here."""
    tightened = relaxation_value(Frame.of(example.problem), 1e-10, tightened=True)
    yield same("tightened LMI = QMI", tightened, optimum(example), example.rounding)


def order(example: Example) -> Iterator[ClauseResult]:
    """Plain LMI ≤ tightened LMI ≤ QMI ≤ the objective of any robust weights."""
    plain, tightened = example.known[Target.LMI], example.known[Target.TIGHTENED_LMI]
    yield ordered("plain LMI ≤ tightened LMI", plain, tightened, example.rounding)
    yield ordered("tightened LMI ≤ QMI", tightened, optimum(example), example.rounding)
    yield beats_nothing(example, "QMI ≤ the objective of robust weights", example.weights)


def beats_nothing(example: Example, clause: str, weights: Complex) -> ClauseResult:
    """Weights from anywhere cost at least the optimum, once they are scaled to be robust."""
    robust, objective = make_robust(example.problem, weights)
    reach = squared_norm(robust) * example.uncertainty.norm_max
    rounding = example.rounding + ROUNDING * reach
    return ordered(clause, optimum(example), exactly(objective or math.inf), rounding)


def certificate(example: Example) -> Iterator[ClauseResult]:
    """The witness is a member with the upper gain. A random descent finds none below the lower."""
    uncertainty, rng = example.uncertainty, example.rng()
    anywhere = with_squared_norm(gaussian(rng, uncertainty.sensors), 1)
    certified = [(w, certify(example.problem, w)) for w in (example.weights, anywhere)]
    size = uncertainty.norm_max
    for weights, found in certified:
        gain = abs(np.vdot(weights, found.witness)) ** 2
        yield at_most(
            "the witness is a member", uncertainty.violation(found.witness), 0, ROUNDING, 1
        )
        yield equal("the witness has the upper gain", gain, found.upper, ROUNDING * size, size)
        width = _CERTIFICATE_WIDTH * found.upper + ROUNDING * size
        yield equal("the bracket is tight", found.lower, found.upper, width, size)
        anchors = np.array([each.witness for _, each in certified])
        for _ in range(_DESCENTS):
            members = sample_members(uncertainty, anchors, rng)
            if len(members):
                gains = abs(members @ weights.conj()) ** 2
                clause = "no member has less gain"
                yield at_most(clause, found.lower, gains.min(), ROUNDING * size, size)
                anchors = np.vstack([found.witness, members[gains.argsort()[:2]]])


def native_proof(example: Example) -> Iterator[ClauseResult]:
    """`solve` takes native's answer as proved. Here the proof is checked."""
    problem, rounding, multipliers = example.problem, example.rounding, example.optimum.multipliers
    solution = solve(problem)
    value = Bracket(solution.lower_bound or math.inf, solution.objective or math.inf)
    yield same("solve gives the known value", value, optimum(example), rounding)
    if solution.weights is None or example.optimum.weights is None or multipliers is None:
        return
    yield equal(
        "the objective is wᴴRw", problem.output_power(solution.weights) / value.upper, 1, rounding
    )
    found, width = certify(problem, solution.weights), Accuracy.MEDIUM.tolerance + rounding
    yield at_most("the weights are robust", 1, found.upper, rounding)
    yield at_most("their worst-case gain is 1", found.lower, 1, width)
    if rounding < KNOWN_SHARE * Accuracy.MEDIUM.pass_mark:
        yield true(
            "the gap is closed", solution.status == Status.OPTIMAL, f"the bracket is {value}"
        )
    yield _multipliers_prove(example)


def _multipliers_prove(example: Example) -> ClauseResult:
    weights, multipliers = example.optimum.weights, example.optimum.multipliers
    assert weights is not None
    assert multipliers is not None
    uncertainty, clause = example.uncertainty, "the multipliers prove wwᴴ ⪰ M/n"
    floor = multipliers.floor(uncertainty)
    if floor <= ROUNDING * multipliers.floor_terms(uncertainty):
        return ClauseResult(Result.PREMISE_NOT_MET, "the multipliers are finite")
    least = np.linalg.eigvalsh(outer(weights) - multipliers.matrix(uncertainty) / floor)[0]
    cancellation = ROUNDING * multipliers.floor_terms(uncertainty) / floor
    size = squared_norm(weights)
    return at_most(clause, 0, least, (example.rounding + cancellation) * size, size)


def max_min(example: Example) -> Iterator[ClauseResult]:
    """The worst-case SINR, 1/v, is at most the least aᴴR⁻¹a, and equals it at a saddle."""
    premise(example.optimum.weights is not None, "there is a beamformer")
    frame = Frame.of(example.problem)
    least = minimise(1 / frame.powers, frame.uncertainty, 1e-10)
    member = frame.basis @ least.witness(1 / frame.powers, frame.uncertainty)
    yield at_most(
        "the minimiser is a member", example.uncertainty.violation(member), 0, ROUNDING, 1
    )
    direction = np.linalg.solve(example.problem.loaded_covariance, member).astype(complex)
    min_max = exactly(1 / np.vdot(member, direction).real)
    trace = example.problem.mean_power * example.problem.sensors
    rounding = example.rounding + ROUNDING * trace * squared_norm(direction) * min_max.upper
    yield ordered("max-min ≤ min-max", min_max, optimum(example), rounding)
    if example.optimum.is_saddle:
        yield same("they are equal at a saddle", min_max, optimum(example), rounding + 1e-10)


def optimum(example: Example) -> Bracket:
    """The QMI's value."""
    return example.known[Target.QMI]


def ordered(clause: str, low: Bracket, high: Bracket, rounding: float) -> ClauseResult:
    """low ≤ high, where rounding the data may have moved either by the share `rounding`."""
    if high.is_infeasible:
        return true(clause, True)
    if rounding > TELLING:
        return ClauseResult(Result.INCONCLUSIVE, clause)
    if low.is_infeasible:
        return true(clause, False, f"one is infeasible, and the other's value is {high.upper:.10g}")
    return at_most(clause, low.lower, high.upper, rounding * high.upper)


def same(clause: str, first: Bracket, second: Bracket, rounding: float) -> ClauseResult:
    """The two bracket one value."""
    return worst(ordered(clause, *pair, rounding) for pair in ((first, second), (second, first)))


def exactly(value: float) -> Bracket:
    """A value with no bracket around it."""
    return Bracket(value, value)
