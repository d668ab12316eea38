"""The example package, installed and used as its reader would."""

import ast
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from rabbench import Scene, save_problem

PACKAGE = Path(__file__).parents[1] / "examples" / "rabbench-example"
PLUGINS = ("--formulation", "randomised-lmi", "--backend", "conelp")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    target = tmp_path_factory.mktemp("site")
    options = ["--no-deps", "--no-build-isolation", "--no-index", "--target", target]
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", *options, PACKAGE], check=True)
    return target


def rabbench(site, folder, *arguments):
    return subprocess.run(
        [sys.executable, "-m", "rabbench", *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(site)},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout


def test_its_plugins_pass_check(site, tmp_path):
    rows = json.loads(rabbench(site, tmp_path, "check", *PLUGINS, "--examples", "4", "--json"))
    assert {row["name"].partition(":")[0] for row in rows} == {"conelp", "randomised-lmi"}
    assert all(row["held"] > 0 and row["violated"] == 0 for row in rows)


def test_its_plugins_appear_in_compare(site, tmp_path):
    problem = tmp_path / "scene.npz"
    save_problem(Scene(sensors=6, inr_db=10).problem("A5"), problem)
    board = rabbench(site, tmp_path, "compare", problem, *PLUGINS, "--repeats", "1", "--out", "run")
    assert "conelp" in board
    assert "randomised-lmi" in board
    (row,) = map(json.loads, (tmp_path / "run" / "results.jsonl").read_text().splitlines())
    assert row["verdict"] == "verified"


def test_it_uses_only_the_public_interface():
    nodes = [n for path in PACKAGE.rglob("*.py") for n in ast.walk(ast.parse(path.read_bytes()))]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names}
    assert {m for m in modules if m.split(".")[0] == "rabbench"} == {"rabbench", "rabbench.plugin"}
