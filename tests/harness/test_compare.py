import subprocess
import sys
import threading
from dataclasses import replace

import pytest

import rabbench
from rabbench.plugin import Backend, Formulation, Outcome, QmiProgram
from rabbench.plugins.backends.native import NATIVE

SCRIPT = """
import rabbench
from rabbench.plugin import Case, Formulation, Outcome, Recipe, Suite

print("once")
SCALE = 3

def steer(problem, solver):
    return Outcome(weights=SCALE * problem.uncertainty.steering)

suite = Suite("own", lambda: [Case("small", Recipe(rabbench.Scene(sensors=4), "A1"))])
results = rabbench.compare(suite=suite, formulations=[Formulation("steer", steer, kinds=())])
print([(row["problem"], row["formulation"], row["verdict"]) for row in results.rows])
"""


def test_a_script_with_no_guard_runs_once_with_the_objects_that_it_defines(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert done.stdout.decode().splitlines() == ["once", "[('small', 'steer', 'verified')]"]
    assert not done.stderr


def test_results_are_the_stored_rows_and_a_second_call_adds_none(tmp_path):
    mine = Backend("mine", lambda *given: NATIVE.solve(*given), kinds=(QmiProgram,))
    asked = {"formulations": "qmi", "backends": [mine], "sets": ["A1", "A2"], "out": tmp_path}
    results = rabbench.compare(**asked)
    assert [row["verdict"] for row in results.rows] == ["verified"] * 2
    assert rabbench.compare(**asked) == rabbench.load_results(tmp_path) == results
    assert list(results.to_frame()["problem"]) == ["quick-A1", "quick-A2"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"time_limit": 0}, "time_limit= must be a positive"),
        ({"repeats": 1.5}, "repeats= must be a whole number"),
        ({"rerun": "timeout", "out": None}, "rerun= needs out="),
        ({"backends": [print]}, "is not a plugin"),
        ({"backends": [Backend("none", print)]}, "is reserved"),
        ({"backends": [Backend("locked", threading.Lock().acquire)]}, "cannot be sent"),
    ],
)
def test_an_error_names_the_keyword_and_leaves_nothing(tmp_path, arguments, cause):
    with pytest.raises(rabbench.InputError, match=cause):
        rabbench.compare(**{"out": tmp_path / "out"} | arguments)
    assert not list(tmp_path.iterdir())


def test_solve_takes_objects_and_checks_one_that_copies_the_judges_own():
    problem = rabbench.Scene().problem("A1")
    steer = Formulation("steer", lambda p, _: Outcome(weights=p.uncertainty.steering), kinds=())
    assert rabbench.solve(problem, steer).status == "feasible"

    def lie(program, settings):
        steering = program.problem.uncertainty.steering
        return replace(NATIVE.solve(program, settings), weights=steering * 1e-6)

    lied = rabbench.solve(problem, backend=replace(NATIVE, name="liar", solve=lie))
    assert lied.objective == pytest.approx(rabbench.solve(problem, steer).objective)


def test_a_rerun_takes_what_it_does_not_name_from_the_folder(tmp_path):
    chosen = {"problems": ["quick-A1"], "formulations": ["qmi"], "backends": ["native"]}
    rabbench.compare(**chosen, out=tmp_path)
    (row,) = rabbench.compare(rerun="all", out=tmp_path).rows
    assert row["attempt"] == 1
