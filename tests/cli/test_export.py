import csv
import math

import pytest

from rabbench.harness.audit.export import export
from rabbench.model.contracts.formulation import Target
from rabbench.model.contracts.suite import Case
from rabbench.model.problems.problem_file import save_problem
from rabbench.model.simulation.scene import Scene
from tests.cli.in_process import run
from tests.model.conic.csdp import csdp, needs_csdp

PROBLEM = Scene(sensors=4).problem("A1", 0)


def exported(out, *arguments):
    assert run("export", *arguments, "--out", out).code == 0
    return list(csv.DictReader((out / "values.csv").read_text(encoding="utf-8").splitlines()))


@needs_csdp
def test_csdp_solves_every_file_to_its_known_value(tmp_path):
    lines = exported(tmp_path, "--suite", "quick")
    assert {line["set"] for line in lines} == {"A1", "A2", "A3", "A4", "A5"}
    for line in lines:
        path = tmp_path / line["file"]
        assert csdp(path) == pytest.approx([float(line["value"])] * 2, rel=1e-6)
        assert f"* optimal value: {line['value']}\n" in path.read_text()


@needs_csdp
def test_an_infeasible_relaxation_is_said_to_be_so(tmp_path):
    flags = ["--problem", "infeasible-A2", "--formulation", "tightened-lmi"]
    (line,) = exported(tmp_path, "--suite", "conditioning", *flags)
    assert csdp(tmp_path / line["file"])[0] == float(line["value"]) == math.inf


@needs_csdp
def test_raw_files_are_in_the_problems_own_units(tmp_path):
    save_problem(PROBLEM, tmp_path / "mon problème.npz")
    scaled, _ = exported(tmp_path, tmp_path / "mon problème.npz")
    raw, _ = exported(tmp_path, tmp_path / "mon problème.npz", "--raw")
    assert (float(raw["unit"]), float(scaled["unit"])) == pytest.approx((1, PROBLEM.mean_power))
    value = float(scaled["value"]) * PROBLEM.mean_power
    assert [float(raw["value"]), *csdp(tmp_path / raw["file"])] == pytest.approx([value] * 3, 1e-5)


def test_any_names_give_distinct_files_inside_the_folder(tmp_path):
    names = ["../up", "a/b", "A b", "a_b", "", "é" * 300, "two\nlines", "CON", "nul.x"]
    written = export([Case(name, PROBLEM) for name in names], [Target.LMI], tmp_path / "out")
    assert len({line.file.casefold() for line in written}) == len(names)
    assert {path.parent for path in tmp_path.rglob("*.dat-s")} == {tmp_path / "out"}
    assert [line.file for line in written[-2:]] == ["_CON.lmi.dat-s", "_nul.x.lmi.dat-s"]
    for line in written:
        header = (tmp_path / "out" / line.file).read_text(encoding="ascii").splitlines()[:10]
        assert all(text.startswith("* ") for text in header)


@pytest.mark.parametrize("name", ["values.csv", "quick-A5.lmi.dat-s"])
def test_a_users_file_is_never_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine")
    assert run("export", "--out", tmp_path).code == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_only_relaxations_can_be_exported(tmp_path):
    done = run("export", "--formulation", "qmi", "--out", tmp_path / "out")
    assert done.code == 2
    assert "Did you mean 'lmi'? Choose from: lmi, tightened-lmi." in done.err
    assert not (tmp_path / "out").exists()
