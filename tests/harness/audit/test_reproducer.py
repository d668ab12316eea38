import json
import re
import subprocess
import sys

import pytest

from rabbench.base.errors import InputError
from rabbench.harness.audit.standalone import standalone_source
from tests import references
from tests.cli.in_process import run

WITHOUT_RABBENCH = """
import runpy, sys
sys.modules["rabbench"], sys.argv = None, sys.argv[1:]
runpy.run_path(sys.argv[0], run_name="__main__")
"""
PLUGIN = """
import os
import scs as splitting
from rabbench.plugin import Backend, Claim, Layout, SolverCall, hookimpl, standard_form

CLAIMS = {}
CLAIMS["solved"] = Claim.SOLVED

def cone_of(form):
    return {"z": form.zero, "l": form.nonnegative, "s": form.real_blocks, "cs": form.complex_blocks}

def call(form, options):
    if options.pop("dies") and form.complex_blocks[0] == 5:
        os._exit(3)
    data = {"A": form.A, "b": form.b, "c": form.c}
    cone = {name: it if name in "zl" else list(it) for name, it in cone_of(form).items()}
    found = splitting.solve(data, cone, verbose=False, **options)
    return form.answer(CLAIMS[found["info"]["status"]], found["x"], found["y"])

def prepare(program, settings):
    options = {"eps_abs": settings.tolerance, "dies": False, **settings.options}
    return SolverCall(call, standard_form(program, Layout.COMPLEX_TRIANGLE), options)

@hookimpl
def rabbench_backends():
    solve = lambda *job: prepare(*job).run()
    return [Backend("mine", solve, options=["dies"], reproducer=prepare)]
"""


def exported(out, backend, *flags, problem="quick-A5-rank-two"):
    done = run("export", "--backend", backend, "--problem", problem, *flags, "--out", out)
    assert done.code == 0, done.err
    return json.loads((out / "jobs.json").read_text())["jobs"]


def reproduced(out, *files):
    command = [sys.executable, "-c", WITHOUT_RABBENCH, out / "reproduce.py", *files]
    return subprocess.run(command, capture_output=True, text=True)


def lines(name, done):
    found = re.findall(rf"{name}: +([\w-]+)(?:, objective (\S+))?", done.stdout)
    return [(status, float(objective or 0)) for status, objective in found]


@pytest.mark.parametrize("backend", [it for it in references.DIRECT_ROUTES if "qics" not in it])
def test_the_script_gives_each_programs_answer_and_the_rows_value(tmp_path, backend):
    flags = ["--formulation", "qmi", "--formulation", "penalty-blmi[max_solves=3]"]
    jobs = exported(tmp_path, references.installed(backend), *flags)
    done = reproduced(tmp_path)
    now, recorded = lines("now", done), lines("recorded", done)
    assert len(jobs[1]["programs"]) == 3
    assert len(now) == sum(len(job["programs"]) for job in jobs), done.stderr
    assert now == [(status, pytest.approx(value, rel=1e-8)) for status, value in recorded]
    values = [value for _, value in lines("answer", done)]
    assert values == pytest.approx([job["row"]["value"] for job in jobs], rel=1e-8)
    assert f"known value: {jobs[0]['known_values']['qmi']:.10g}" in done.stdout


def test_a_plugins_call_is_copied_and_a_crash_leaves_its_program(tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    flags = ["--plugin", tmp_path / "mine.py", "--formulation", "lmi"]
    (job,) = exported(tmp_path / "out", "mine[dies=true]", *flags)
    assert job["verdict"].startswith("crashed")
    assert reproduced(tmp_path / "out").returncode == 3
    program = tmp_path / "out" / job["programs"][0]
    program.write_text(program.read_text().replace('"dies": true', '"dies": false'))
    ((status, value),) = lines("now", reproduced(tmp_path / "out", program))
    assert status == "solved"
    assert value * job["unit"] == pytest.approx(job["known_values"]["lmi"], rel=1e-3)


def test_a_problem_is_found_in_its_suite_and_may_be_infeasible(tmp_path):
    exported(tmp_path, "direct:clarabel", "--formulation", "tightened-lmi", problem="infeasible-A2")
    assert re.search("answer: +infeasible\n +known value: infeasible", reproduced(tmp_path).stdout)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--backend cvxpy:scs", "The same solver has one as direct:scs."),
        ("--backend native", "These do: direct:scs"),
        ("--backend direct:scs --formulation mvdr", "no conic program"),
        ("--accuracy high", "need --backend"),
        ("--backend direct:scs", "reproduce.py was not written by this command"),
    ],
)
def test_what_cannot_be_done_is_refused_with_nothing_written(tmp_path, flags, words):
    (tmp_path / "reproduce.py").write_text("mine")
    done = run("export", *flags.split(), "--out", tmp_path)
    assert (done.code, [path.read_text() for path in tmp_path.iterdir()]) == (2, ["mine"])
    assert words in " ".join(done.err.split())


PATTERN = re.compile("a")


def uses_an_object():
    return PATTERN


def imports_rabbench():
    import rabbench.plugin

    return rabbench.plugin


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda: None, "not defined at the top level"),
        (uses_an_object, "PATTERN is not plain data"),
        (imports_rabbench, "it imports rabbench.plugin"),
    ],
)
def test_a_call_that_cannot_stand_alone_says_why(function, words):
    with pytest.raises(InputError, match=words):
        standalone_source(function)
