import cvxpy as cp
import numpy as np
import pytest

from rabbench import Scene, certify, solve
from tests.references import reference

BASELINES = ["socp", "mvdr-rab", "mvdr", "loaded-mvdr", "delay-and-sum"]


def cosine(first, second):
    return abs(np.vdot(first, second)) / np.linalg.norm(first) / np.linalg.norm(second)


@pytest.mark.parametrize("epsilon", [0, 0.01, 0.3, 0.9])
def test_the_closed_form_solves_the_socp(epsilon):
    problem = Scene(epsilon=epsilon).problem("A1")
    ball, weights = problem.uncertainty.ball, cp.Variable(12, complex=True)
    factor = np.linalg.cholesky(problem.loaded_covariance / problem.mean_power)
    gain = cp.real(ball.centre.conj() @ weights) >= ball.epsilon**0.5 * cp.norm(weights) + 1
    cp.Problem(cp.Minimize(cp.norm(factor.conj().T @ weights)), [gain]).solve(cp.CLARABEL)
    assert cosine(solve(problem, "socp").weights, weights.value) == pytest.approx(1, abs=1e-7)


@pytest.mark.parametrize("name", ["A1", "A2", "A3", "A4", "A5"])
def test_mvdr_rab_solves_its_semidefinite_relaxation(name):
    problem = Scene.narrowed(5, snr_db=20).problem(name)
    parts, inverse = problem.uncertainty, np.linalg.inv(problem.covariance)
    lifted = cp.Variable((6, 6), hermitian=True)
    square, norm = lifted[:5, :5], cp.real(cp.trace(lifted[:5, :5]))
    limits = [
        lifted >> 0,
        cp.real(lifted[5, 5]) == 1,
        norm >= parts.norm_min,
        norm <= parts.norm_max,
    ]
    if parts.ball:
        limits.append(norm + parts.ball.kappa <= 2 * cp.real(parts.steering.conj() @ lifted[:5, 5]))
    if parts.sector:
        limits.append(cp.real(cp.trace(parts.sector.form @ square)) <= parts.sector.limit)
    least = cp.Problem(cp.Minimize(cp.real(cp.trace(100 * inverse @ square))), limits).solve(
        cp.SCS, eps=1e-9
    )
    solution = solve(problem, "mvdr-rab")
    estimate = solution.primal["a"]
    assert parts.violation(estimate) < 1e-12
    assert 100 * np.vdot(estimate, inverse @ estimate).real == pytest.approx(least, rel=1e-5)
    assert cosine(solution.weights, inverse @ estimate) == pytest.approx(1)


@pytest.mark.parametrize("name", BASELINES)
def test_a_baseline_proves_no_bound_and_never_beats_the_optimum(name):
    problem = Scene(snr_db=-10).problem("A1")
    solution = solve(problem, name, "native")
    assert (solution.status, solution.lower_bound) == ("feasible", None)
    assert certify(problem, solution.weights).lower == pytest.approx(1)
    assert solution.objective >= solve(problem).lower_bound


def test_plain_mvdr_cancels_a_strong_signal():
    problem = Scene(snr_db=30).problem("A1")
    solution = solve(problem, "mvdr")
    assert (solution.status, solution.objective) == ("not-robust", None)
    assert np.linalg.norm(solution.weights) == pytest.approx(1)
    assert cosine(
        problem.covariance @ solution.weights, problem.uncertainty.steering
    ) == pytest.approx(1)


@pytest.mark.parametrize(
    ("problem", "name", "reason"),
    [
        ("paper-A2-snr10", "delay-and-sum", "needs a steering vector"),
        ("few-snapshots-A1", "mvdr", "singular"),
        ("few-snapshots-A3", "mvdr-rab", "singular"),
        ("large-ball-A1", "socp", "zero vector"),
    ],
)
def test_a_baseline_that_does_not_suit_says_why(problem, name, reason):
    with pytest.raises(ValueError, match=reason):
        solve(reference(problem)[0], name)
