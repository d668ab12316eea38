from dataclasses import replace

import numpy as np
import pytest

from rabbench import Scene, solve
from tests.references import reference

BACKEND = "cvxpy:cvxopt"


@pytest.mark.parametrize("name", ["A1", "A2", "A3"])
@pytest.mark.parametrize("formulation", ["blmi", "penalty-blmi"])
def test_nothing_iterates_where_the_tightened_lmi_is_exact(formulation, name):
    solution = solve(Scene.narrowed(6, snr_db=20).problem(name), formulation, BACKEND)
    assert solution.status == "optimal"
    assert [step["event"] for step in solution.trace] == ["relaxation"]


def test_the_printed_iteration_stops_at_rest_away_from_the_optimum():
    problem, expected = reference("gap-A5-02")
    solution = solve(problem, "blmi", BACKEND)
    first, *_, last = solution.trace
    assert first["value"] == pytest.approx(expected["tightened_lmi"], rel=1e-5)
    assert last["change"] <= 1e-5
    assert solution.objective > 1.005 * expected["objective"]
    assert solution.status == "feasible"
    assert solution.lower_bound == pytest.approx(expected["tightened_lmi"], rel=1e-5)


def test_from_the_plain_lmi_it_iterates_on_a2_and_doubles_when_infeasible():
    problem = replace(Scene.narrowed(4), sector=(0, 60)).problem("A2")
    trace = solve(problem, "blmi[plain_start=true,max_solves=3]", BACKEND).trace
    assert [step["event"] for step in trace] == ["relaxation", "infeasible, doubled", "step"]
    assert trace[1]["value"] == pytest.approx(2 * trace[0]["value"])


def test_the_penalty_reaches_rank_one_near_the_optimum():
    problem, expected = reference("gap-A4-11")
    solution = solve(problem, "penalty-blmi", BACKEND)
    assert [step["penalty"] for step in solution.trace[1:4]] == [0.25, 0.5, 1.0]
    assert abs(solution.trace[-1]["ratio"]) < 1e-5
    assert 0 < solution.objective / expected["objective"] - 1 < 1e-3


@pytest.mark.parametrize("name", ["gap-A4-01", "gap-A5-14", "broadside-A5"])
def test_branch_and_bound_on_a_conic_solver_proves_the_optimum(name):
    problem, expected = reference(name)
    solution = solve(problem, "qmi", BACKEND)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(expected["objective"], rel=2e-6)


def test_branch_and_bound_cut_short_says_so():
    assert solve(reference("gap-A5-12")[0], "qmi[max_solves=3]", BACKEND).status != "optimal"


def test_the_duals_are_in_the_papers_terms_and_the_problems_units():
    problem = Scene.narrowed(4, snr_db=40).problem("A1")
    solution = solve(problem, "tightened-lmi", BACKEND)
    primal, dual, ball = solution.primal, solution.dual, problem.uncertainty.ball
    assert set(primal) == {"W", "y1", "y2", "y3", "y4"}
    assert dual["z0"] == pytest.approx(solution.objective, rel=1e-6)
    overlap = np.vdot(ball.centre, dual["z1"]).real
    assert dual["x"] < 0
    assert dual["Z"].trace().real - 2 * overlap + dual["z0"] * ball.kappa == pytest.approx(
        dual["x"], abs=1e-6 * dual["z0"]
    )
    sector = solve(Scene.narrowed(4).problem("A2"), "tightened-lmi", BACKEND)
    assert (set(sector.primal), set(sector.dual)) == ({"W", "x", "y1", "y2"}, {"Z", "z1", "z2"})
