import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, find, given, settings
from hypothesis import strategies as st

import rabbench
from rabbench.judge.known import KnownValues
from rabbench.plugin import Target
from rabbench.strategies import problems, weights

SETS = ["A1", "A2", "A3", "A4", "A5"]
QUICK = settings(
    derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)


def drawn(strategy, count):
    found = []
    settings(QUICK, max_examples=count)(given(strategy)(lambda value: found.append(value)))()
    return found


@pytest.fixture(scope="module")
def sample():
    return drawn(problems(), 800)


def has_repeated_eigenvalue(problem):
    values = np.linalg.eigvalsh(problem.covariance)
    return values[-1] > 2 * values[0] and np.isclose(values[-1], values[-2], rtol=1e-12, atol=0)


def is_blind_to_second_eigenvector(problem):
    ball, sector = problem.uncertainty.ball, problem.uncertainty.sector
    if not (ball and sector) or problem.sensors < 3:
        return False
    is_broadside = np.allclose(ball.centre, 1)
    return is_broadside and abs(np.linalg.eigh(sector.form)[1][:, 1].conj() @ ball.centre) < 1e-9


def is_near_the_edge(problem):
    ball = problem.uncertainty.ball
    return ball and 0 < problem.uncertainty.norm_min + ball.kappa < 1e-3


def has_a_gap(problem):
    known = KnownValues(problem)
    return 1.1 * known[Target.TIGHTENED_LMI].upper < known[Target.QMI].lower < np.inf


FEATURES = {
    **{name: lambda p, name=name: p.uncertainty.name == name for name in SETS},
    "two sensors": lambda p: p.sensors == 2,
    "tiny": lambda p: p.mean_power < 1e-10,
    "huge": lambda p: p.mean_power > 1e12,
    "few snapshots": lambda p: np.linalg.matrix_rank(p.covariance) < p.sensors,
    "no room in the norm": lambda p: p.uncertainty.eta1 == p.uncertainty.eta2 == 0,
    "repeated eigenvalues": has_repeated_eigenvalue,
    "centre of a symmetric sector": is_blind_to_second_eigenvector,
    "near the edge": is_near_the_edge,
    "inexact relaxation": has_a_gap,
    "no beamformer": lambda p: rabbench.solve(p).weights is None,
}


@pytest.mark.parametrize("feature", FEATURES)
def test_problems_cover(sample, feature):
    assert any(map(FEATURES[feature], sample))


def test_usual_problems_meet_the_papers_assumptions():
    for problem in drawn(problems(["A1", "A5"], max_sensors=4, extreme=False), 100):
        ball = problem.uncertainty.ball
        assert problem.uncertainty.name in ("A1", "A5")
        assert problem.sensors <= 4
        assert np.linalg.norm(ball.centre) ** 2 == pytest.approx(problem.sensors)
        assert 0 < ball.epsilon < problem.sensors


def test_problems_shrink_to_small_plain_ones():
    searching = settings(QUICK, phases=[Phase.generate, Phase.shrink])
    problem = find(problems(), lambda p: p.sensors > 2, settings=searching)
    np.testing.assert_array_equal(problem.covariance, np.eye(3))


def test_some_weights_are_robust_and_some_are_not():
    pairs = drawn(problems().flatmap(lambda p: st.tuples(st.just(p), weights(p))), 100)
    assert {rabbench.certify(*pair).lower > 0 for pair in pairs} == {True, False}


@pytest.mark.parametrize("arguments", [{"sets": ["A6"]}, {"sets": []}, {"max_sensors": 1}])
def test_wrong_arguments_are_refused(arguments):
    with pytest.raises(rabbench.InputError):
        problems(**arguments)
