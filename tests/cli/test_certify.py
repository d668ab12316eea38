from pathlib import Path

import numpy as np
import pytest

from rabbench.beamforming.solving.beamforming import beamform
from rabbench.model.arrays.line import LineArray
from tests.beamforming.files.samples import snapshots
from tests.cli.in_process import run

DATA = snapshots()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("x.npy", DATA)


def certify(weights, *options):
    np.save("w.npy", weights)
    return run("certify", "x.npy", "w.npy", "--look", 5, *options)


@pytest.mark.parametrize("name", ["w.npy", "w.mat", "w.csv", "w.json"])
def test_solves_weights_read_back_with_a_dead_channel(name):
    np.save("x.npy", DATA * (np.arange(6) != 2)[:, None])
    design = ["--look", 5, "--set", "A5", "--json"]
    out = [] if name == "w.json" else ["--out", name]
    solved = run("solve", "x.npy", *design, "--save-problem", "p.npz", *out)
    Path("w.json").write_text(solved.out)
    for done in (run("certify", "x.npy", name, *design), run("certify", "p.npz", name, "--json")):
        assert (done.code, done.json["status"]) == (0, "optimal")
        assert done.json["worst_case_gain"] == pytest.approx(1)
        assert done.json["objective"] == pytest.approx(solved.json["objective"])


def test_delay_and_sum_has_its_closed_form_gain():
    """The worst vector has the least norm L, and Re âᴴa = (L + N − ε)/2."""
    weights = 3 * LineArray(6).steering(5)
    found = certify(weights, "--json").json
    assert found["status"] == "feasible"
    assert found["worst_case_gain"] == pytest.approx(9 * ((4.8 + 6 - 1.8) / 2) ** 2)
    attained = abs(np.vdot(weights, np.array(found["witness"]) @ [1, 1j])) ** 2
    assert attained == pytest.approx(found["worst_case_gain_upper"])
    assert found["lower_bound"] == pytest.approx(beamform(DATA, 5).objective)
    assert "dB below the optimum" in certify(weights).out


def test_weights_that_are_not_robust_are_a_finding():
    done = certify(LineArray(6).steering(-40), "--json")
    assert (done.code, done.json["status"], done.json["worst_case_gain"]) == (1, "not-robust", 0)


def test_the_other_convention_is_pointed_out():
    weights = beamform(DATA, 5).weights
    assert "conjugates" in certify(weights.conj()).err
    assert certify(weights).err == ""


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (np.ones(5), "5 weights, but 6 sensors"),
        (np.arange(7), "7 weights, but 6 sensors"),
        (np.zeros(6), "all zeros"),
        (np.full(6, 1e200), "too far from 1"),
        (np.full(6, np.nan), "NaN"),
    ],
)
def test_wrong_weights(weights, message):
    done = certify(weights)
    assert done.code == 2
    assert message in done.err
