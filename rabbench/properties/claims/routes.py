"""`native` and the judge against a conic solver."""

from collections.abc import Iterator

from rabbench.judge.attempt import Attempt
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.contracts.formulation import Target
from rabbench.properties.claims.bounds import beats_nothing
from rabbench.properties.example import Example
from rabbench.properties.findings import TELLING, ClauseResult, Result, equal, true
from rabbench.properties.paper.lemmas import gain_agrees
from rabbench.properties.reference import conic_parts, measured


def relaxations_agree(example: Example) -> Iterator[ClauseResult]:
    """The solver's values of both relaxations and of a worst-case gain are the judge's."""
    yield gain_agrees(example)
    for target, run in ((Target.LMI, example.plain), (Target.TIGHTENED_LMI, example.tightened)):
        program, answer = conic_parts(run.exchanges[0])
        if not example.known[target].is_infeasible:
            yield _agrees(example, run, target, measured(program, answer).product)
        elif answer.has_point:
            # A point that misses each constraint by little still proves most of its gain of 1.
            lost = measured(program, answer).primal * (example.uncertainty.norm_max + 5)
            yield true(f"{target} is infeasible", lost > TELLING, "the solver has a feasible point")


def qmi_agrees(example: Example) -> Iterator[ClauseResult]:
    """Branch and bound on the solver finds native's optimum, and no better weights."""
    run = example.run("qmi")
    value, weights = run.outcome.value, run.outcome.weights
    if weights is not None:
        yield beats_nothing(example, "the solver's weights are no better", weights)
    if example.optimum.weights is None:
        if run.outcome.claim.says_infeasible:
            yield true("neither finds a beamformer", True)
        return
    # A node's program has the value −1/v, and the search may stop within the pass mark.
    error = max(measured(*conic_parts(exchange)).product for exchange in run.exchanges)
    expected = example.optimum.upper / run.unit
    error = (error * max(expected, value or 0.0) + Accuracy.MEDIUM.pass_mark) * expected
    yield _agrees(example, run, Target.QMI, error)


def _agrees(example: Example, run: Attempt, target: Target, error: float) -> ClauseResult:
    clause, (lower, upper) = f"the value of {target}", example.known[target]
    if run.outcome.value is None:
        return ClauseResult(Result.INCONCLUSIVE, clause, run.outcome.message)
    return equal(clause, run.outcome.value * run.unit, upper, error * run.unit + upper - lower)
