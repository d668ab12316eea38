"""The two promises. What is listed or stored here may be added to, and never changed."""

import inspect
import json
from pathlib import Path

import numpy as np
import pytest
import typer

import rabbench
import rabbench.plugin
import rabbench.strategies
from rabbench.cli.main import app
from tests.cli.in_process import run

FORMAT_1 = Path(__file__).parent / "fixtures" / "format-1"
PROMISED = json.loads((FORMAT_1.parent / "interface.json").read_text())


def interface():
    """Each public name with its parameters or members, and each command with its flags."""
    found = {}
    for module in (rabbench, rabbench.plugin, rabbench.strategies):
        for name in module.__all__:
            found[f"{module.__name__}.{name}"] = parts_of(getattr(module, name))
    for name, command in typer.main.get_command(app).commands.items():
        flags = [flag for each in command.params for flag in each.opts if flag.startswith("--")]
        found[f"rabbench {name}"] = flags
    return found


def parts_of(thing):
    if hasattr(thing, "__members__"):
        return [f"{name}={member.value}" for name, member in thing.__members__.items()]
    if thing is rabbench.InputError or thing is rabbench.plugin.hookimpl:
        return []
    return [name for name in inspect.signature(thing).parameters if not name.startswith("_")]


def test_nothing_public_is_lost_or_added_by_accident():
    assert interface() == PROMISED


def test_a_problem_file_of_format_1_opens_whole():
    problem = rabbench.load_problem(FORMAT_1 / "problem.npz")
    with np.load(FORMAT_1 / "problem.npz") as stored:
        assert np.array_equal(problem.covariance, stored["covariance"])
        assert problem.loading == stored["loading"]
        for name in ("eta1", "eta2", "steering", "epsilon", "sector_matrix", "threshold"):
            assert np.array_equal(getattr(problem.uncertainty, name), stored[name])
    assert rabbench.solve(problem).objective == pytest.approx(83.88372031958276, rel=1e-7)


def test_a_results_folder_of_format_1_verifies_publishes_and_reruns(tmp_path):
    folder = FORMAT_1 / "results"
    assert run("verify", folder).code == 0
    assert run("publish", folder, "--out", tmp_path / "site").code == 0
    assert "cvxpy:scs[max_iters=5]" in (tmp_path / "site" / "solvers.csv").read_text("utf-8")
    again = ("--formulation", "qmi", "--backend", "native", "--out", tmp_path / "again")
    assert run("compare", "--suite", folder, *again).code == 0
    assert run("diff", folder, tmp_path / "again", "--threshold", 1000).code == 0
