import json
import os
import shlex
import subprocess
import sys

import pytest

import rabbench
from tests.cli import in_process

COUNTS = ("held", "premise_not_met", "inconclusive", "violated")
PLUGIN = """
import os
from dataclasses import replace

from rabbench.plugins.backends.native import NATIVE
from rabbench.plugin import hookimpl


def boastful(program, settings):
    print("from Python")
    os.write(1, b"from C\\n")
    answer = NATIVE.solve(program, settings)
    if program.problem.sensors >= 3 and answer.weights is not None:
        return replace(answer, lower_bound=2 * answer.lower_bound)
    return answer


def quitter(program, settings):
    answer = NATIVE.solve(program, settings)
    return os._exit(0) if answer.weights is None else answer


@hookimpl
def rabbench_backends():
    return [replace(NATIVE, name=solve.__name__, solve=solve) for solve in (boastful, quitter)]
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "mes données").mkdir()
    return tmp_path / "mes données"


@pytest.fixture
def check(tmp_path, folder):
    info = tmp_path / "site" / "faulty-1.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Name: faulty\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[rabbench]\nfaulty = faulty\n")
    (info.parent / "faulty.py").write_text(PLUGIN)

    def run(*arguments, columns=80):
        return subprocess.run(
            [sys.executable, "-m", "rabbench", "check", *arguments],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(info.parent), "COLUMNS": str(columns)},
            capture_output=True,
            text=True,
            timeout=300,
        )

    return run


def test_each_statement_holds_and_nothing_is_left_behind(check, folder):
    done = check("--only", "paper", "--examples", "2", "--seed", "7", "--json")
    assert (done.returncode, done.stderr) == (0, "")
    rows = {row["name"]: row for row in json.loads(done.stdout)}
    assert len(rows) == 15
    assert all(row["held"] > 0 and row["violated"] == 0 for row in rows.values())
    assert [rows["Theorem III.7"][name] for name in COUNTS] == [1, 2, 0, 0]
    assert rows["Proposition III.3"]["counterexamples"] == 1
    assert not list(folder.iterdir())


def test_a_problem_file_is_tested_in_a_narrow_terminal(check, folder):
    rabbench.save_problem(rabbench.Scene(sensors=4).problem("A1"), folder / "my scene.npz")
    done = check("my scene.npz", "--only", "Exactness", "--only", "IV.1", columns=44)
    assert done.returncode == 0
    assert [line.split() for line in done.stdout.splitlines()[1:]] == [
        ["Proposition", "IV.1", "0", "1", "0", "0"],
        ["Exactness", "1", "0", "0", "0"],
    ]
    assert "No example shows anything about: Proposition IV.1." in done.stderr


def test_a_violation_is_shrunk_saved_and_replayed(check, folder):
    taken = folder / "violation-boastful-dual-convention.npz"
    taken.write_text("mine")
    done = check("--backend", "boastful", "--json")
    assert done.returncode == 1
    (row,) = (row for row in json.loads(done.stdout) if row["violated"])
    assert row["name"] == "boastful: dual convention"
    assert row["replay"] in done.stderr
    assert "from Python" in done.stderr
    (saved,) = set(folder.iterdir()) - {taken}
    assert rabbench.load_problem(saved).sensors == 3
    assert taken.read_text() == "mine"

    again = check(*shlex.split(row["replay"])[2:])
    assert again.returncode == 1
    assert row["violation"] in again.stderr
    assert set(folder.iterdir()) == {taken, saved}


def test_a_solver_that_ends_the_process_does_not_pass(check, folder):
    done = check(
        "--backend", "quitter", "--only", "infeasible", "--only", "extreme scales", "--json"
    )
    assert done.returncode == 1
    ended, following = json.loads(done.stdout)
    assert ended["violation"] == "it runs: The solver's process ended with status 0."
    assert following["held"] > 0
    (saved,) = folder.iterdir()
    assert rabbench.solve(rabbench.load_problem(saved)).status == "infeasible"


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["--only", "Theorem III.55"], "Did you mean 'Theorem III.5'?"),
        (["--backend", "nativ"], "Did you mean 'native'?"),
        (["--examples", "0"], "--examples"),
        (["absent.npz"], "absent.npz: No such file"),
    ],
)
def test_wrong_input_exits_2(arguments, says):
    done = in_process.run("check", *arguments)
    assert (done.code, done.out) == (2, "")
    assert says in done.err
