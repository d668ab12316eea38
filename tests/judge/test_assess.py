"""Each measurement of an attempt, from answers whose faults are known."""

from dataclasses import replace

import numpy as np
import pytest

from rabbench.beamforming.solving.solve import attempt
from rabbench.judge.assess import assess
from rabbench.judge.known import KnownValues
from rabbench.judge.verdict import RULE
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.plugin import Claim, ConicAnswer, Outcome
from rabbench.plugins.choice import choose_backend, choose_formulation
from tests.judge.test_verdicts import PROBLEM, RANK_TWO, tampered, times
from tests.references import judged, two_sensor_a5

KNOWN = KnownValues(RANK_TWO)


@pytest.fixture(scope="module")
def honest():
    route = choose_formulation("tightened-lmi"), choose_backend("direct:cvxopt")
    return attempt(RANK_TWO, *route, Accuracy.MEDIUM)


def with_outcome(run, **changes):
    return replace(run, outcome=replace(run.outcome, **changes))


def with_step(run, answer, **changes):
    step = replace(run.exchanges[0], answer=answer, for_target=False, **changes)
    return replace(run, exchanges=(*run.exchanges, step))


def test_the_gaps_are_those_of_the_weights_the_bound_and_the_optimum(honest):
    found = assess(with_outcome(honest, message="all is well"), KNOWN)
    assert (found.verdict, found.reason, found.rule, found.steps) == ("verified", "", RULE, 1)
    assert found.objective == pytest.approx(RANK_TWO.output_power(found.weights))
    assert found.lower_bound == pytest.approx(KNOWN["tightened-lmi"].lower, rel=1e-5)
    assert found.certificate_gap == pytest.approx(found.objective / found.lower_bound - 1)


def test_the_worst_of_several_programs_counts(honest):
    answer = honest.exchanges[0].answer
    found = assess(with_step(with_step(honest, times(2, "dual")(answer)), answer), KNOWN)
    assert (found.verdict, found.steps) == ("wrong", 3)
    assert min(found.dual_residual, found.subproblem_error) > 0.01


@pytest.mark.parametrize(
    ("claim", "room", "error"),
    [(Claim.FAILED, None, 1), (Claim.INFEASIBLE, None, 0), (Claim.INFEASIBLE, lambda: 0.3, 0.3)],
)
def test_a_step_with_no_solution_is_excused_only_if_it_may_be_infeasible(
    honest, claim, room, error
):
    assert assess(with_step(honest, ConicAnswer(claim), room=room), KNOWN).subproblem_error == error


def test_a_program_escapes_its_dual_check_only_if_a_known_value_replaces_it(honest):
    (exchange,) = honest.exchanges
    run = replace(
        honest, exchanges=(replace(exchange, answer=times(0.5, "dual")(exchange.answer)),)
    )
    assert assess(run, KNOWN).verdict == "verified"
    assert assess(with_outcome(run, target=None), KNOWN).verdict == "wrong"


def test_a_residual_that_overflows_is_hopeless(honest):
    found = assess(with_step(honest, times(1e200, "dual")(honest.exchanges[0].answer)), KNOWN)
    assert found.verdict == "wrong"


def test_a_claim_that_the_solver_never_made_is_told_apart(honest):
    found = assess(replace(honest, outcome=Outcome(Claim.FAILED, message="lost")), KNOWN)
    assert found.reason == "the solver said solved, and the formulation gave up (lost)"


@pytest.mark.parametrize("changes", [{"matrix": np.full((4, 4), np.nan)}, {"bound": None}])
def test_rank_one_needs_a_matrix_and_a_bound(honest, changes):
    assert assess(with_outcome(honest, **changes), KNOWN).rank_one is None


def test_rank_one_needs_a_solved_program(honest):
    assert assess(replace(honest, exchanges=()), KNOWN).rank_one is None


def test_a_problem_with_no_beamformer_has_no_optimum_and_no_shortfall():
    def claim_weights(answer):
        return replace(answer, claim=Claim.SOLVED, weights=np.ones(2, complex))

    found = judged(two_sensor_a5(2.0), "qmi", tampered(claim_weights, "native"))
    assert (found.verdict, found.optimum, found.gain_shortfall) == ("wrong", None, None)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda it: replace(it, weights=0.9 * it.weights, lower_bound=None), (0.19, 1, 1)),
        (lambda it: replace(it, weights=0 * it.weights), (1, 1, 1)),
        (lambda it: replace(it, weights=1e-310 * it.weights), (1, 0, 1)),
        (lambda it: replace(it, weights=2 * it.weights, lower_bound=np.nan), (0, 1, 1)),
    ],
)
def test_the_residuals_of_an_answer_to_the_whole_qmi(change, expected):
    found = judged(PROBLEM, "qmi", tampered(change, "native"))
    residuals = found.primal_residual, found.dual_residual, found.duality_gap
    assert residuals == pytest.approx(expected, abs=1e-6)
