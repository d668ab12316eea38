"""Every problem with a known answer."""

import numpy as np
import pytest

import rabbench
from rabbench.judge.known import KnownValues
from rabbench.model.contracts.formulation import Target
from tests.references import CONIC_ROUTES, NAMES, judged, reference, two_sensor_a5

VALUE_OF = {"lmi": "lmi", "tightened-lmi": "tightened_lmi", "qmi": "objective"}


@pytest.mark.parametrize("name", NAMES)
def test_solve_certify_and_the_known_values(name):
    problem, expected = reference(name)
    solution = rabbench.solve(problem)
    assert solution.status == expected["status"]
    if expected["status"] == "infeasible":
        assert solution.weights is None
        assert "To get one" in solution.reason
        return
    assert solution.objective == pytest.approx(expected["objective"], rel=1e-7, abs=0)
    assert 0 < solution.objective / solution.lower_bound - 1 < 2e-8
    assert problem.output_power(solution.weights) == pytest.approx(solution.objective, rel=1e-10)
    assert rabbench.certify(problem, solution.weights).lower == pytest.approx(1, abs=1e-8)

    probe = np.array(expected["probe_real"]) + 1j * np.array(expected["probe_imag"])
    certificate = rabbench.certify(problem, probe)
    assert certificate.lower == pytest.approx(expected["probe_gain"], rel=1e-6)
    assert 0 <= certificate.upper / certificate.lower - 1 < 1e-8
    assert abs(np.vdot(probe, certificate.witness)) ** 2 == pytest.approx(certificate.upper)
    assert problem.uncertainty.violation(certificate.witness) < 1e-12

    known = KnownValues(problem)
    for target in Target:
        assert 0 < known[target].upper / known[target].lower - 1 < 1e-9
        if VALUE_OF[target] in expected:
            assert known[target].upper == pytest.approx(expected[VALUE_OF[target]], rel=1e-5, abs=0)


@pytest.mark.parametrize("backend", CONIC_ROUTES)
@pytest.mark.parametrize("formulation", VALUE_OF)
@pytest.mark.parametrize("name", ["scaled-A2", "gap-A5-02", "white-A4"])
def test_a_conic_route_matches_or_the_judge_says_that_it_does_not(name, formulation, backend):
    problem, expected = reference(name)
    found = judged(problem, formulation, backend)
    if backend != "cvxpy:sdpa":
        assert found.verdict == "verified", found.reason
    if found.verdict == "verified":
        assert found.value == pytest.approx(expected[VALUE_OF[formulation]], rel=1.1e-5, abs=0)
        assert found.lower_bound <= found.known_value


def test_a_ball_and_a_sector_can_have_a_beamformer_that_neither_has_alone():
    both = two_sensor_a5(2.5)
    for name in ("A1", "A3"):
        alone = rabbench.UncertaintySet(name, 1, 1, np.ones(2), 3.5, np.diag([2.0, 1.0]), 2.5)
        assert rabbench.solve(rabbench.Problem(np.eye(2), alone)).status == "infeasible"
    for backend in ("native", "cvxpy:cvxopt"):
        assert rabbench.solve(both, "qmi", backend).objective == pytest.approx(261.19, abs=0.005)


def test_the_tightened_lmi_can_have_a_value_where_no_beamformer_exists():
    problem = two_sensor_a5(2.0)
    for backend in ("native", "cvxpy:cvxopt", "cvxpy:clarabel"):
        assert rabbench.solve(problem, "qmi", backend).status == "infeasible"
    relaxed = rabbench.solve(problem, "tightened-lmi")
    assert (relaxed.status, relaxed.weights) == ("bound", None)
    assert relaxed.lower_bound == pytest.approx(35.89, abs=0.005)
