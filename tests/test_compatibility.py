"""The two promises. What is listed or stored here may be added to, and never changed."""

import inspect
import json
import re
from pathlib import Path

import numpy as np
import pytest

import rabbench
from tests.cli.in_process import run
from tests.interface import REQUIRED, interface

FIXTURES = Path(__file__).parent / "fixtures"
FORMAT_1 = FIXTURES / "format-1"
# Each is what tests/interface.py printed: at a release, and for the code as it is now.
RELEASED = sorted(FIXTURES.glob("format-*/interface.json"))
CURRENT = json.loads((FIXTURES / "interface.json").read_text())


def test_nothing_public_is_lost_or_added_by_accident():
    assert interface() == CURRENT


@pytest.mark.parametrize("release", RELEASED, ids=lambda path: path.parent.name)
def test_every_released_call_keeps_its_order_and_its_defaults(release):
    def positional(parts):
        return [key for key in parts if key[0] not in "*-"]

    def read(text):
        """A default that is a class is the same class, in whichever module it now lives."""
        return json.loads(re.sub(r"<class 'rabbench[\w.]*\.", "<class '", text))

    now = read(json.dumps(interface()))
    for name, before in read(release.read_text()).items():
        assert before.keys() <= now[name].keys(), name
        assert all(it in (REQUIRED, now[name][key]) for key, it in before.items()), name
        assert positional(now[name])[: len(positional(before))] == positional(before), name
        assert REQUIRED not in [now[name][key] for key in now[name].keys() - before.keys()], name


def test_the_keywords_that_beamform_once_hid_are_all_there():
    hidden = "set sector epsilon eta loading spacing positions wavelength steering conjugate"
    assert set(hidden.split()) <= inspect.signature(rabbench.beamform).parameters.keys()


@pytest.mark.parametrize("module", [rabbench, rabbench.plugin, rabbench.strategies])
def test_every_public_name_documents_each_of_its_parameters(module):
    for name in module.__all__:
        words = set(re.findall(r"\w+", inspect.getdoc(getattr(module, name))))
        assert {key.lstrip("*") for key in CURRENT[f"{module.__name__}.{name}"]} <= words, name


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


@pytest.mark.parametrize(
    ("name", "rows", "words"),
    [
        ("format-1/published", 140, "cvxpy:sdpa"),
        ("format-2/compare", 6, "superseded by a rerun"),
        ("format-2/evaluate", 8, "Even lines"),
    ],
)
def test_a_frozen_folder_opens_whole(tmp_path, name, rows, words):
    assert len(rabbench.load_results(FIXTURES / name).rows) == rows
    assert run("verify", FIXTURES / name).code == 0
    assert run("publish", FIXTURES / name, "--out", tmp_path).code == 0
    assert words in (tmp_path / "leaderboard.md").read_text("utf-8")
