import json
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import rabbench
from rabbench.beamforming.solving.beamforming import beamform
from tests.beamforming.files.samples import SHARED, needs_measurements, snapshots
from tests.cli.in_process import run

REFERENCE = Path(__file__).parents[1] / "fixtures/reference"
DATA = snapshots()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    folder = tmp_path / "mes données [1]"
    folder.mkdir()
    monkeypatch.chdir(folder)
    np.save("x.npy", DATA)
    return folder


@needs_measurements
@pytest.mark.parametrize("name", ["radar-A1", "radar-A2", "radar-A3", "radar-A4", "radar-A5"])
def test_the_radar_from_its_raw_file(name):
    expected = json.loads((SHARED / "reference/expected.json").read_text())[name]
    options = ["--set", name[-2:], "--look", 5, "--sector", "0,12", "--json"]
    found = run("solve", SHARED / "data/radar_snapshots.npy", *options).json
    assert found["objective"] == pytest.approx(expected["objective"], rel=1e-6)


@needs_measurements
def test_lofar_from_its_raw_file():
    expected = json.loads((SHARED / "reference/expected.json").read_text())["lofar-A1"]
    done = run("solve", SHARED / "data/lofar_rs509.npz", "--look", "300,68.9", "--json")
    assert done.json["objective"] == pytest.approx(expected["objective"], rel=1e-6)
    assert done.json["dead_channels"] == [46]
    assert done.json["weights"][46] == [0, 0]
    assert "Channel 46" in done.err


def test_json_is_alone_and_true():
    done = run("solve", "x.npy", "--look", 5, "--json", "--out", "w.npy", "--save-problem", "p.npz")
    found, problem, weights = done.json, rabbench.load_problem("p.npz"), np.load("w.npy")
    assert (done.code, found["status"]) == (0, "optimal")
    np.testing.assert_array_equal(np.array(found["weights"]) @ [1, 1j], weights)
    assert found["objective"] == pytest.approx(problem.output_power(weights))
    assert found["lower_bound"] == pytest.approx(found["objective"], rel=1e-5)
    assert found["worst_case_gain"] == pytest.approx(1)
    assert found["baselines"]["delay-and-sum"]["objective"] > found["objective"]


def test_the_report_says_what_was_read_and_found():
    scipy.io.savemat("d.mat", {"rx": DATA.T, "fs": 8e3})
    report = " ".join(run("solve", "d.mat", "--look", 5, "--set", "a4").out.split())
    for part in ("rx (40 × 6)", "Not used: fs", "a column a sensor", "sector 0,10", "proved gap"):
        assert part in report
    assert "status optimal" in report
    assert "loaded-mvdr" in report


def test_another_formulation_and_backend():
    options = ["--formulation", "tightened-lmi", "--backend", "cvxpy:clarabel", "--accuracy", "low"]
    found = run("solve", "x.npy", "--look", 5, "--json", *options).json
    assert found["objective"] == pytest.approx(beamform(DATA, 5).objective, rel=1e-3)


@pytest.mark.parametrize(
    "beside",
    [{"pos": 3}, {"pos": [52.1, 6.3, 10]}, {"pos": 1, "xyz": 2, "lambda": np.arange(6.0)}],
)
def test_a_namesake_of_the_geometry_changes_nothing(beside):
    scipy.io.savemat("s.mat", {"X": DATA} | beside)
    done = run("solve", "s.mat", "--look", 5, "--json")
    assert done.json["objective"] == pytest.approx(beamform(DATA, 5).objective)


@pytest.mark.parametrize("beside", [{"pos": np.arange(6)}, {"pos": np.arange(5), "lambda": 2}])
def test_unusable_positions_in_the_file_are_refused_with_the_cure(beside):
    np.savez("s.npz", X=DATA, **beside)
    done = run("solve", "s.npz", "--look", 5)
    assert done.code == 2
    assert "s.npz has a variable" in done.err
    assert "--spacing" in done.err
    assert run("solve", "s.npz", "--look", 5, "--spacing", 0.5).code == 0


def test_geometry_from_the_file_or_from_options():
    positions, steering = np.outer(np.arange(6), [1.5, 0, 0]), np.exp(0.3j * np.arange(6))
    np.savez("s.npz", X=DATA, positions=positions, wavelength=4, steering=steering)
    np.savetxt("p.csv", positions, delimiter=",")
    np.savetxt("a.txt", steering)
    routes = {
        ("s.npz", "--look", "5,0"): {"look": 5, "spacing": 0.375},
        ("s.npz", "--look", "5,0", "--wavelength", 3): {"look": 5},
        ("s.npz", "--look", 5, "--spacing", 0.5): {"look": 5},
        ("x.npy", "--look", "5,0", "--positions", "p.csv", "--wavelength", 3): {"look": 5},
        ("x.npy", "--look", -5, "--conjugate"): {"look": 5},
        ("x.npy", "--look", 0, "--loading", 0, "--epsilon", 0): {
            "look": 0,
            "loading": 0,
            "epsilon": 0,
        },
        ("s.npz",): {"steering": steering},
        ("x.npy", "--steering", "a.txt"): {"steering": steering},
    }
    for arguments, design in routes.items():
        found = run("solve", *arguments, "--json").json
        assert found["objective"] == pytest.approx(beamform(DATA, **design).objective)


def test_a_problem_file_keeps_its_design():
    path = REFERENCE / "gap-A5-02.npz"
    expected = json.loads((REFERENCE / "expected.json").read_text())["gap-A5-02"]["objective"]
    assert run("solve", path, "--json").json["objective"] == pytest.approx(expected, rel=1e-5)
    refused = run("solve", path, "--look", 0, "--conjugate")
    assert refused.code == 2
    assert "--look, --conjugate cannot apply" in refused.err
    assert run("solve", path, "--variable", "covariance", "--look", 0).code == 0


def test_infeasible_is_a_finding_with_json_and_no_weights():
    done = run("solve", "x.npy", "--set", "A3", "--sector", "-60,60", "--json", "--out", "w.csv")
    assert (done.code, done.json["status"], done.json["weights"]) == (1, "infeasible", None)
    assert not Path("w.csv").exists()


def test_plots():
    run("solve", "x.npy", "--look", 5, "--plot", "beam.PNG", "--save-problem", "p.npz")
    assert Path("beam.PNG").read_bytes().startswith(b"\x89PNG")
    run("solve", "p.npz", "--plot", "beam.svg")
    assert "assuming a line" in Path("beam.svg").read_text()
    np.save("a.npy", DATA[:, 0])
    run("solve", "x.npy", "--steering", "a.npy", "--save-problem", "p.npz")
    assert "needs the array's geometry" in run("solve", "p.npz", "--plot", "beam.png").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--out", "x.npy"], "overwrite an input"),
        (["--out", "link.npy"], "overwrite an input"),
        (["--out", "w.xlsx"], "must end in .npy or .mat or .csv"),
        (["--out", "."], "is a folder"),
        (["--out", "w.npy", "--plot", "nowhere/beam.png"], "no folder nowhere"),
        (["--out", "w.npy", "--save-problem", "p"], "must end in .npz"),
        (["--out", "w.npy", "--formulation", "qim"], "Did you mean 'qmi'"),
        (["--formulation", "mvdr", "--backend", "native"], "baseline"),
        (["--accuracy", "best"], "Unknown accuracy"),
        (["--variable", "X"], "no variable to choose"),
        (["--positions", "absent.csv"], "absent.csv: No such file"),
    ],
)
def test_wrong_input_writes_nothing(folder, arguments, message):
    Path("link.npy").symlink_to("x.npy")
    done = run("solve", "x.npy", "--look", 5, *arguments)
    assert (done.code, done.out) == (2, "")
    assert message in done.err
    assert {path.name for path in folder.iterdir()} == {"x.npy", "link.npy"}
    np.testing.assert_array_equal(np.load("x.npy"), DATA)
