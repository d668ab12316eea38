"""`export --proofs`, `verify --exact`, and what the board says is proved."""

import json
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

from rabbench import Scene, save_problem
from rabbench.harness.audit import exact
from rabbench.harness.results.folder import ROWS, ResultsFolder
from rabbench.judge.known import KnownValues
from rabbench.plugin import Target
from tests.cli.in_process import run

SCENE = Scene.narrowed(4)
PROBLEMS = {
    "plain": SCENE.problem("A2"),
    "none": replace(SCENE, epsilon=1.9).problem("A1"),
    # A ball that is one point has no finite multipliers.
    "point": replace(SCENE, epsilon=0).problem("A1"),
    "large": Scene.narrowed(65).problem("A1"),
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("problems")
    for name, problem in PROBLEMS.items():
        save_problem(problem, folder / f"{name}.npz")
    return {name: folder / f"{name}.npz" for name in PROBLEMS}


@pytest.fixture(scope="module")
def original(files, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run") / "results"
    flags = ["--formulation", "qmi", "--backend", "native", "--out", folder]
    assert run("compare", *files.values(), *flags).code == 0
    return folder


def edited(original, folder, problem, **changes):
    shutil.copytree(original, folder)
    rows = [json.loads(line) for line in (folder / ROWS).read_text().splitlines()]
    rows = [row | changes if row["problem"] == problem else row for row in rows]
    (folder / ROWS).write_text("".join(json.dumps(row) + "\n" for row in rows))
    return folder


def test_exported_proofs_pass_the_checker_beside_them(files, tmp_path):
    (tmp_path / "point.qmi.proof.json").write_text('{"target": "qmi", "of": "an earlier export"}')
    done = run(
        "export", files["plain"], files["none"], files["point"], "--proofs", "--out", tmp_path
    )
    assert (done.code, "6 of 9 known values" in done.out, ": point." in done.out) == (0, True, True)
    names = sorted(path.name for path in tmp_path.glob("*.json"))
    assert names == sorted(
        f"{it}.{target}.proof.json" for it in ("plain", "none") for target in Target
    )
    command = [sys.executable, "-I", "-S", exact.CHECKER, *names]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert (printed.stdout.count("proved:"), printed.stdout.count("no beamformer")) == (6, 2)


def test_a_users_own_checker_is_not_overwritten(files, tmp_path):
    (tmp_path / exact.CHECKER).write_text("mine")
    done = run("export", files["plain"], "--proofs", "--formulation", "qmi", "--out", tmp_path)
    assert (done.code, "would be overwritten" in done.err) == (2, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_exported_bounds_are_rounded_outwards(files, tmp_path):
    assert run("export", files["plain"], files["point"], "--raw", "--out", tmp_path).code == 0
    for path in tmp_path.glob("*.dat-s"):
        name, target, _ = path.name.split(".")
        stated = dict(line.split(": ", 1) for line in path.read_text().split("\n") if ": " in line)
        known = KnownValues(PROBLEMS[name])[Target(target)]
        assert known.lower * (1 - 1e-10) < float(stated["* proved lower bound"]) <= known.lower
        assert known.upper <= float(stated["* optimal value"]) < known.upper * (1 + 1e-10)


def test_verify_names_what_it_cannot_prove_and_refuses_nothing_for_that(original):
    done = run("verify", original, "--exact")
    assert done.code == 0
    width = re.search(r"Proved exactly: 2 of 4 known values, each to a relative (\S+)", done.out)
    assert float(width[1]) < 1e-8
    assert "Not proved, as no proof was found in double precision: point." in done.out
    assert "Not proved, as N is above 64: large." in done.out


@pytest.mark.parametrize(
    ("problem", "changes", "is_refuted"),
    [
        ("plain", {"known_value": 1e9}, True),
        ("plain", {"known_value": None}, True),
        ("plain", {"known_value": -1.0}, True),
        ("none", {"known_value": 1.0}, True),
        ("plain", {"known_value": 1e9, "ranked": False}, False),
        ("plain", {"optimum": 1e9}, False),
    ],
)
def test_only_the_rows_own_numbers_count_as_proved(
    original, tmp_path, problem, changes, is_refuted
):
    folder = edited(original, tmp_path / "results", problem, **changes)
    (found,) = (
        it for it in exact.prove_folder(ResultsFolder.open(folder)) if it.problem == problem
    )
    assert (bool(found.reason), found.is_refuted) == (True, is_refuted)


def test_the_board_says_what_was_proved_when_it_was_published(original, tmp_path):
    for flags, says_so in [((), True), (["--no-verify"], False)]:
        assert run("publish", original, *flags, "--out", tmp_path).code == 0
        for page in ("index.html", "leaderboard.md"):
            text = (tmp_path / page).read_text()
            assert ("Proved exactly: 2 of 4" in text, "above 32: large" in text) == (says_so,) * 2
