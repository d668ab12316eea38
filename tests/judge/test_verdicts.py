"""The judge against backends that lie."""

from dataclasses import replace

import numpy as np
import pytest

from rabbench import Problem, Scene, UncertaintySet, solve
from rabbench.beamforming.solving.solve import attempt
from rabbench.formulations.qmi import QMI
from rabbench.judge.assess import assess
from rabbench.judge.assessment import Assessment, Verdict
from rabbench.judge.beamformer import rated
from rabbench.judge.known import KnownValues
from rabbench.judge.verdict import decide
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.plugin import Claim, ConicAnswer, QmiAnswer, Target
from rabbench.plugins.choice import Contestant, choose_backend
from rabbench.plugins.registry import registry
from tests.references import judged, reference

PROBLEM = Scene.narrowed(5, snr_db=20).problem("A4")
RANK_TWO = reference("gap-A5-02")[0]


def tampered(change, name="cvxpy:cvxopt", after=0):
    """An honest backend whose answers, from number `after` on, go through `change`."""
    honest, answers = registry().backends[name], []

    def solve(program, settings):
        answers.append(honest.solve(program, settings))
        return change(answers[-1]) if len(answers) > after else answers[-1]

    return replace(honest, solve=solve)


def times(factor, part="primal"):
    def change(answer):
        scaled = {name: factor * value for name, value in getattr(answer, part).items()}
        return replace(answer, **{part: scaled})

    return change


@pytest.mark.parametrize("formulation", ["lmi", "tightened-lmi", "blmi", "penalty-blmi", "qmi"])
@pytest.mark.parametrize(
    ("change", "verdict"),
    [
        (times(1), "verified"),
        (times(1 + 1e-4), "inaccurate"),
        (times(1.1), "wrong"),
        (times(0.9), "wrong"),
        (times(0), "wrong"),
        (times(np.nan), "wrong"),
        (lambda answer: replace(times(1.1)(answer), claim=Claim.INEXACT), "inaccurate"),
        (lambda answer: ConicAnswer(Claim.SOLVED), "wrong"),
        (lambda answer: ConicAnswer(Claim.INFEASIBLE), "wrong"),
        (lambda answer: ConicAnswer(Claim.INEXACT_INFEASIBLE), "inaccurate"),
        (lambda answer: ConicAnswer(Claim.UNBOUNDED), "wrong"),
        (lambda answer: ConicAnswer(Claim.FAILED), "error"),
    ],
)
def test_a_conic_answer(formulation, change, verdict):
    found = judged(
        PROBLEM,
        f"{formulation}[max_solves=3]" if "blmi" in formulation else formulation,
        tampered(change),
    )
    assert found.verdict == verdict, found.reason
    assert found.status != "infeasible"
    assert found.lower_bound is None or found.lower_bound <= found.optimum


def test_a_perturbation_that_keeps_the_value_shows_in_the_residual():
    def perturb(answer):
        matrix, covariance = answer.primal["W"], PROBLEM.loaded_covariance
        noise = np.diag(np.arange(5.0)) + 0j
        noise -= covariance * np.vdot(covariance, noise) / np.vdot(covariance, covariance)
        return replace(answer, primal={**answer.primal, "W": matrix + 0.01 * noise})

    found = judged(PROBLEM, "tightened-lmi", tampered(perturb))
    assert found.value == pytest.approx(found.known_value, rel=1e-6)
    assert found.verdict == "wrong"
    assert found.primal_residual >= found.gain_shortfall > 1e-3


@pytest.mark.parametrize("formulation", ["lmi", "tightened-lmi"])
@pytest.mark.parametrize("eta", [0, 1e-9, 1e-6, 1e-3])
def test_huge_multipliers_that_cancel_hide_nothing(formulation, eta):
    problem = replace(Scene.narrowed(4), eta=eta).problem("A1")

    def pad(answer):
        primal = dict(answer.primal)
        value = np.vdot(problem.loaded_covariance, primal["W"]).real
        primal["W"] = np.eye(4, dtype=complex) * value / problem.mean_power / 4
        primal["norm_min"] += 1e8
        primal["norm_max"] -= 1e8
        return replace(answer, claim=Claim.SOLVED, primal=primal)

    found = judged(problem, formulation, tampered(pad, "cvxpy:clarabel"))
    assert found.value == pytest.approx(found.known_value, rel=1e-4)
    assert found.gain_shortfall > 1e-3
    assert found.verdict == "wrong"


@pytest.mark.parametrize(
    ("change", "verdict"),
    [
        (lambda answer: answer, "verified"),
        (lambda answer: replace(answer, weights=answer.weights * 1.01), "wrong"),
        (lambda answer: replace(answer, weights=answer.weights * (1 - 1e-4)), "inaccurate"),
        (lambda answer: replace(answer, weights=answer.weights + 0.02), "wrong"),
        (lambda answer: replace(answer, weights=answer.weights * np.nan), "wrong"),
        (lambda answer: QmiAnswer(Claim.INFEASIBLE), "wrong"),
    ],
)
def test_an_answer_to_the_whole_qmi(change, verdict):
    assert judged(PROBLEM, "qmi", tampered(change, "native")).verdict == verdict


def test_solve_keeps_no_bound_that_it_cannot_prove(monkeypatch):
    def boast(answer):
        return replace(answer, weights=answer.weights + 0.01, lower_bound=10 * answer.lower_bound)

    monkeypatch.setitem(
        registry().backends, "liar", replace(tampered(boast, "native"), name="liar")
    )
    solution = solve(PROBLEM, "qmi", "liar")
    assert solution.status == "feasible"
    assert solution.lower_bound <= solve(PROBLEM).objective


@pytest.mark.parametrize("formulation", ["blmi[max_solves=6]", "penalty-blmi[max_solves=3]"])
def test_a_step_with_no_known_value_is_judged_too(formulation):
    assert judged(RANK_TWO, formulation, "cvxpy:cvxopt").verdict == "verified"
    for change, verdict in [
        (times(0.5, "dual"), "wrong"),
        (lambda answer: ConicAnswer(Claim.INFEASIBLE), "wrong"),
        (lambda answer: ConicAnswer(Claim.INEXACT_INFEASIBLE), "inaccurate"),
    ]:
        found = judged(RANK_TWO, formulation, tampered(change, after=1))
        assert found.verdict == verdict
        assert found.subproblem_error > 0.1


def test_a_solution_to_an_infeasible_program_is_wrong():
    infeasible = Scene.narrowed(5).problem("A1")
    infeasible = replace(infeasible, uncertainty=replace(infeasible.uncertainty, epsilon=9.5))
    assert judged(infeasible, "tightened-lmi", "cvxpy:cvxopt").verdict == "verified"
    claims = tampered(lambda answer: QmiAnswer(Claim.SOLVED, np.ones(5, complex)), "native")
    found = judged(infeasible, "qmi", claims)
    assert (found.verdict, found.reason) == ("wrong", "claimed a solution, but there is none")


def test_a_loose_relaxation_is_no_solvers_error():
    found = judged(RANK_TWO, "tightened-lmi", "cvxpy:cvxopt")
    assert (found.verdict, found.status, found.rank_one) == ("verified", "feasible", False)
    assert found.eigenvalue_ratio > 1e-3
    assert found.certificate_gap > found.optimality_gap > 1e-3
    assert judged(PROBLEM, "tightened-lmi", "cvxpy:cvxopt").rank_one


def test_a_solver_is_caught_out_by_an_unnormalised_covariance():
    problem, _ = reference("scaled-A2")
    assert judged(problem, "tightened-lmi", "cvxpy:clarabel", raw=True).verdict == "wrong"


def test_a_value_that_rounding_hides_is_not_ranked():
    parts = UncertaintySet("A1", 0.4, 0.4, np.array([1.0, 1.0, 0.0]), 0.5)
    found = judged(Problem(np.diag([1, 2, 1e12]), parts), "qmi", "native")
    assert not found.ranked
    assert "not ranked" in found.reason


@pytest.mark.parametrize("backend", ["cvxpy:clarabel", "direct:cvxopt"])
@pytest.mark.parametrize("epsilon", [0, 1e-12, 1.8 - 1e-4, 1.8 - 1e-7, 1.8 + 1e-7])
def test_qmi_near_an_edge_is_right_or_says_that_it_cannot_be(backend, epsilon):
    """A1 has a beamformer while ε < 2N − η."""
    found = judged(replace(Scene.narrowed(5), epsilon=epsilon).problem("A1"), "qmi", backend)
    assert found.verdict == "verified" or "too near the edge" in found.reason
    assert found.verdict != "wrong"
    assert not found.reason.startswith("claimed infeasible")


def test_a_qmi_value_is_held_against_its_own_weights():
    def run(problem, solver):
        honest = QMI.run(problem, solver)
        return replace(honest, weights=problem.uncertainty.steering)

    engine = choose_backend("direct:cvxopt")
    attempted = attempt(PROBLEM, Contestant(replace(QMI, run=run)), engine, Accuracy.MEDIUM)
    found = assess(attempted, KnownValues(PROBLEM))
    assert found.value == pytest.approx(found.known_value, rel=1e-5)
    assert (found.verdict, "worst-case gain" in found.reason) == ("wrong", True)


@pytest.mark.parametrize(("gap", "status"), [(0.9e-5, "optimal"), (1.1e-5, "feasible")])
def test_optimal_is_granted_at_the_pass_mark_and_no_further(gap, status):
    assert rated(np.ones(2), 1 + gap, 1.0, pass_mark=1e-5).status == status


def test_the_primal_residual_of_every_program_counts():
    def break_trace(answer):
        """X is in no cost and on no side that binds, so only its own constraint shows this."""
        return replace(answer, primal={**answer.primal, "X": 1.5 * answer.primal["X"]})

    found = judged(RANK_TWO, "blmi[max_solves=2]", tampered(break_trace, after=1))
    assert found.subproblem_error < 1e-5
    assert (found.verdict, found.primal_residual > 0.1) == ("wrong", True)


def test_a_steps_dual_residual_counts_where_its_gap_is_closed():
    def bend(answer):
        """This multiplier's constraint has no constant, so the dual's value does not move."""
        return replace(answer, dual={**answer.dual, "robust": 2 * answer.dual["robust"]})

    found = judged(RANK_TWO, "blmi[max_solves=2]", tampered(bend, after=1))
    assert found.primal_residual < 1e-5
    assert (found.verdict, found.subproblem_error > 0.01) == ("wrong", True)


@pytest.mark.parametrize(("factor", "excess", "gap"), [(1, 0, 0), (1.5, 0.5, 0.5), (0.75, 0, 0.25)])
def test_a_bound_on_the_whole_qmi_is_measured_from_both_sides(factor, excess, gap):
    def change(answer):
        return replace(answer, lower_bound=factor * answer.lower_bound)

    found = judged(PROBLEM, "qmi", tampered(change, "native"))
    assert (found.dual_residual, found.duality_gap) == pytest.approx((excess, gap), abs=1e-6)


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        (Claim.INEXACT, "found no answer"),
        (Claim.FAILED, "gave up"),
        (Claim.INFEASIBLE, "claimed infeasible"),
    ],
)
def test_a_formulations_claim_is_not_put_in_the_solvers_mouth(claim, words):
    measured = Assessment(Verdict.ERROR, claim=claim, solver_claim=Claim.SOLVED, target=Target.QMI)
    reason = decide(measured, KnownValues(PROBLEM), Accuracy.MEDIUM).reason
    assert reason.startswith(f"the solver said solved, and the formulation {words}")
