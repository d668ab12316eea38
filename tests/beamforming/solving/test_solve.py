import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import rabbench
from rabbench.beamforming.solving.solve import attempt
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.plugins.choice import choose_backend, choose_formulation
from rabbench.plugins.registry import registry
from tests.references import reference

PROBLEM = rabbench.Scene.narrowed(4).problem("A2")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"formulation": "qm"}, "Did you mean 'qmi'"),
        ({"backend": "scs"}, "Unknown backend 'scs'"),
        ({"accuracy": "best"}, "low, medium, high"),
        ({"formulation": "lmi", "backend": "native"}, "takes no kind of program"),
        ({"formulation": "socp"}, "needs a ball"),
        ({"backend": "native[tolerance=-1]"}, "between 0 and 1"),
    ],
)
def test_wrong_arguments_name_the_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        rabbench.solve(PROBLEM, **arguments)


def test_a_path_is_not_a_problem():
    with pytest.raises(ValueError, match="load_problem"):
        rabbench.solve("problem.npz")


def test_the_plain_lmi_gives_a_bound_where_no_beamformer_exists():
    problem, _ = reference("wide-sector-A2")
    plain, tightened = (rabbench.solve(problem, name) for name in ("lmi", "tightened-lmi"))
    assert (plain.status, plain.weights, plain.objective) == ("bound", None, None)
    assert plain.lower_bound > 0
    assert tightened.status == "infeasible"
    assert "narrow the sector" in tightened.reason


def test_a_panic_is_a_failure_with_its_message(monkeypatch):
    def panic(program, settings):
        raise BaseException("index out of bounds")

    backends = registry().backends
    monkeypatch.setitem(backends, "cvxpy:scs", replace(backends["cvxpy:scs"], solve=panic))
    solution = rabbench.solve(PROBLEM, "lmi", "cvxpy:scs")
    assert solution.status == "failed"
    assert "index out of bounds" in solution.reason


def test_the_covariance_is_normalised_unless_raw():
    problem, _ = reference("scaled-A3")
    job = problem, choose_formulation("qmi"), choose_backend("native"), Accuracy.LOW
    assert attempt(*job).problem.mean_power == pytest.approx(1)
    assert np.array_equal(attempt(*job, raw=True).problem.covariance, problem.covariance)


def test_the_parts_of_the_time_add_up():
    job = PROBLEM, choose_formulation("lmi"), choose_backend("cvxpy:scs"), Accuracy.LOW
    timing = attempt(*job).timing
    parts = [timing.build_seconds, timing.solve_seconds, timing.extract_seconds]
    assert min(parts) > 0
    assert sum(parts) == pytest.approx(timing.seconds)
    assert timing.iterations > 0


def test_the_native_route_and_the_judge_load_no_modelling_layer():
    script = """
import sys, rabbench
assert "numpy" not in sys.modules
problem = rabbench.Scene().problem("A5")
rabbench.certify(problem, rabbench.solve(problem).weights)
print(*sorted({"cvxpy", "picos", "cvxopt", "clarabel", "scs", "pandas"} & set(sys.modules)))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert done.stdout.strip() == b""
