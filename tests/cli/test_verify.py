import json
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from rabbench.harness.audit import rows as audit
from rabbench.harness.results.folder import ROWS, ResultsFolder
from rabbench.harness.results.manifest import MANIFEST
from rabbench.judge.assessment import Verdict
from rabbench.judge.known import KnownValues
from rabbench.judge.verdict import decide
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.contracts.suite import Recipe
from rabbench.model.problems.problem import Problem
from rabbench.model.problems.problem_file import save_problem
from rabbench.model.simulation.scene import Scene
from tests.cli.in_process import run
from tests.harness.support import made_up_row
from tests.references import judged

FORMULATIONS = ("lmi", "tightened-lmi", "qmi", "mvdr")
CONIC, NATIVE, BASELINE = ("tightened-lmi", "picos:cvxopt"), ("qmi", "native"), ("mvdr", "none")
NO_ANSWER = {"weights": None, "lower_bound": None, "status": "infeasible"}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A real run, on a generated problem of rank two and a stored one."""
    folder = tmp_path_factory.mktemp("original")
    save_problem(Scene(sensors=4).problem("A1", 0), folder / "own.npz")
    flags = ["--suite", "quick", "--problem", "quick-A5-rank-two", "--problem", "own"]
    flags += [word for name in FORMULATIONS for word in ("--formulation", name)]
    flags += ["--backend", "picos:cvxopt", "--backend", "native"]
    assert run("compare", folder / "own.npz", *flags, "--out", folder / "results").code == 0
    return folder / "results"


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "results")


def edit(folder, pair, change):
    """Replace the pair's row on the rank-two problem by the rows that `change` makes of it."""
    rows = [json.loads(line) for line in (folder / ROWS).read_text().splitlines()]
    jobs = [(row["problem"], row["formulation"], row["backend"]) for row in rows]
    index = jobs.index(("quick-A5-rank-two", *pair))
    rows[index : index + 1] = change(rows[index])
    (folder / ROWS).write_text("".join(json.dumps(row) + "\n" for row in rows))
    return index + 1


def findings(folder):
    done = run("verify", folder)
    assert done.code == 1
    return done.out.partition(f"{folder}: ")[0].splitlines()


def nudged(name, factor=1 + 1e-6):
    return lambda row: {name: (np.array(row[name]) * factor).tolist()}


def without_objective(row):
    """Robust weights, passed off as the unit vector of weights that are not."""
    return {
        "weights": (row["weights"] / np.linalg.norm(row["weights"])).tolist(),
        "objective": None,
    }


def test_a_real_run_passes_with_no_solver_to_import(original):
    script = (
        "import sys; sys.modules.update(dict.fromkeys("
        "['cvxpy', 'picos', 'cvxopt', 'clarabel', 'scs', 'qics', 'sdpap']));"
        "from rabbench.cli.main import main; main()"
    )
    command = [sys.executable, "-c", script, "verify", original]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "14 rows, all sound" in done.stdout
    assert "cannot be measured again" in " ".join(done.stdout.split())


@pytest.mark.parametrize(
    ("pair", "change", "cause"),
    [
        (CONIC, lambda row: {"verdict": "wrong"}, "verdict is wrong"),
        (CONIC, lambda row: {"verdict": "skipped"}, "verdict is skipped"),
        (CONIC, lambda row: {"primal_residual": 0.1}, "the numbers give wrong"),
        (CONIC, lambda row: {"status": "optimal"}, "status is optimal"),
        (CONIC, lambda row: {"ranked": False}, "ranked"),
        (CONIC, lambda row: {"target": None}, "target"),
        (CONIC, lambda row: {"weights": None}, "objective"),
        (CONIC, lambda row: {"weights": row["weights"][1:]}, "vector of 4"),
        (CONIC, lambda row: {"weights": row["weights"][::-1]}, "gain"),
        (CONIC, lambda row: {"objective": None}, "no objective"),
        (CONIC, lambda row: {"objective": 0}, "objective"),
        (CONIC, lambda row: {"problem": "own"}, "name"),
        (CONIC, lambda row: {"formulation_failed": True}, "said to have failed"),
        (
            CONIC,
            lambda row: {"formulation_failed": True, "verdict": "error"},
            "said to have failed",
        ),
        (CONIC, lambda row: {"reason": "it missed the pass mark"}, "the reason says"),
        (CONIC, lambda row: {"weights": None, "objective": None}, "the numbers give bound"),
        (CONIC, lambda row: {"rank_one": True, "objective": None}, "rank_one is true"),
        (CONIC, lambda row: {"optimum": None}, "optimum is none"),
        (CONIC, lambda row: {"value": None}, "the numbers give wrong"),
        (NATIVE, lambda row: {"rank_one": False}, "rank_one is false"),
        (NATIVE, lambda row: {"weights": None, "lower_bound": None}, "the numbers give failed"),
        (NATIVE, lambda row: NO_ANSWER | {"claim": "infeasible"}, "the numbers give failed"),
        (NATIVE, lambda row: NO_ANSWER | {"optimum": None}, "the numbers give failed"),
        (NATIVE, without_objective, "there is no objective"),
        (BASELINE, lambda row: {"ranked": False}, "ranked"),
        (("lmi", "native"), lambda row: {"formulation_failed": True}, "said to have failed"),
        (CONIC, lambda row: {"machine": "quick"}, "no such machine"),
        (CONIC, nudged("objective"), "objective"),
        (CONIC, nudged("weights"), "gain"),
        (CONIC, nudged("weights", 0), "nonzero"),
        (CONIC, nudged("weights", 1e200), "finite"),
        (CONIC, nudged("value"), "error"),
        (CONIC, nudged("value", 2), "the numbers give wrong"),
        (CONIC, nudged("lower_bound"), "above the known value"),
        (CONIC, nudged("lower_bound", 0.9), "lower_bound"),
        (CONIC, nudged("known_value"), "known_value"),
        (CONIC, nudged("optimum"), "optimum"),
        (CONIC, nudged("optimality_gap", 0.9), "optimality_gap"),
        (NATIVE, nudged("lower_bound", 0.9), "certificate_gap"),
        (NATIVE, nudged("lower_bound", -1), "certificate_gap"),
        (BASELINE, nudged("weights", 2), "unit norm"),
        (("lmi", "native"), lambda row: {"verdict": "verified"}, "there is no answer"),
        (("lmi", "native"), lambda row: {"objective": 1.0}, "yet it has objective"),
    ],
)
def test_an_edit_is_named(folder, pair, change, cause):
    line = edit(folder, pair, lambda row: [row | change(row)])
    (finding,) = findings(folder)
    assert finding.startswith(f"edited: line {line}, ")
    assert f"{pair[0]} / {pair[1]}" in finding
    assert cause in finding


@pytest.mark.parametrize(
    ("change", "kinds"),
    [
        (lambda row: [], ["missing"]),
        (lambda row: [row, row], ["repeated"]),
        (lambda row: [row | {"backend": "mine"}], ["edited", "missing"]),
        (lambda row: [row | {"verdict": "splendid"}], ["damaged", "missing"]),
    ],
)
def test_every_planned_job_must_be_there_once(folder, change, kinds):
    edit(folder, CONIC, change)
    found = findings(folder)
    assert [finding.partition(":")[0] for finding in found] == kinds
    assert "quick-A5-rank-two / tightened-lmi / picos:cvxopt" in found[-1]


def test_two_backends_cannot_swap_names(folder):
    text = (folder / ROWS).read_text()
    for old, new in [("native", "?"), ("picos:cvxopt", "native"), ("?", "picos:cvxopt")]:
        text = text.replace(f'"backend":"{old}"', f'"backend":"{new}"')
    (folder / ROWS).write_text(text)
    assert sum("another job's" in finding for finding in findings(folder)) == 12


def test_a_swapped_or_lost_problem_is_found(folder):
    (stored,) = (folder / "problems").iterdir()
    save_problem(Scene(sensors=4).problem("A1", 1), stored)
    assert [finding[:20] for finding in findings(folder)] == ["edited: problem own:"]
    stored.unlink()
    assert [finding[:20] for finding in findings(folder)] == ["edited: problem own:"]


def test_another_generator_and_an_absent_folder_are_wrong_input(folder):
    text = (folder / MANIFEST).read_text()
    (folder / MANIFEST).write_text(text.replace('"generator": 1', '"generator": 99'))
    assert run("verify", folder).code == run("verify", folder / "absent").code == 2


def test_a_newer_rule_is_no_sign_of_an_edit(folder):
    edit(folder, CONIC, lambda row: [row | {"rule": 99}])
    done = run("verify", folder)
    assert (done.code, "Upgrade rabbench" in done.err) == (2, True)


def test_a_problem_with_no_beamformer_has_no_bound():
    problem = replace(Scene.narrowed(4), epsilon=1.9).problem("A1")
    row = made_up_row(**vars(judged(problem, "qmi", "native")))
    auditor = audit.Auditor(problem, Accuracy.MEDIUM)
    assert (row.status, list(auditor.faults(row))) == ("infeasible", [])
    assert "above the known value" in next(auditor.faults(replace(row, lower_bound=1.0)))


def test_a_failed_formulation_is_no_edit():
    row = made_up_row(verdict=Verdict.ERROR, formulation_failed=True)
    assert not list(audit.Auditor(Scene(sensors=4).problem("A1"), Accuracy.MEDIUM).faults(row))


def test_last_bits_that_differ_between_processors_are_no_edit(folder, monkeypatch):
    build = Recipe.build

    def elsewhere(recipe):
        problem = build(recipe)
        noise = np.random.default_rng(0).normal(0, 4e-16, problem.covariance.shape)
        covariance = problem.covariance * (1 + noise + noise.T)
        return Problem(covariance, problem.uncertainty, problem.loading)

    monkeypatch.setattr(Recipe, "build", elsewhere)
    assert run("verify", folder).code == 0


@pytest.mark.parametrize(("beyond", "is_sound"), [(1e-10, True), (1e-6, False)])
def test_an_error_at_the_pass_mark_may_fall_either_way(original, beyond, is_sound):
    results = ResultsFolder.open(original)
    row = next(row for row in results.rows() if (row.formulation, row.backend) == NATIVE)
    known = KnownValues(results.problem(row))
    moved = replace(row, value=row.known_value * (1 + Accuracy.MEDIUM.pass_mark + beyond))
    decided = decide(moved, known, Accuracy.MEDIUM)
    assert decided.verdict == "inaccurate"
    faults = audit.Auditor(known.problem, Accuracy.MEDIUM).faults(
        replace(decided, verdict=row.verdict, reason="")
    )
    assert (not list(faults)) == is_sound
