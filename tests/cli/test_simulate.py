import pandas as pd
import pytest

from tests.cli.in_process import run

SMALL = ["simulate", "--runs", 3, "--snr", "0,23", "--snapshots", "20,100"]


def test_four_figures_and_their_numbers(tmp_path):
    out = tmp_path / "new" / "mes figures"
    assert run(*SMALL, "--out", out, "--formulation", "loaded-mvdr").code == 0
    figures = {
        f"{sets}-{sweep}.{kind}"
        for sets in ("A1", "A2-A3")
        for sweep in ("snr", "snapshots")
        for kind in ("png", "pdf")
    }
    assert {path.name for path in out.iterdir()} == {"curves.csv", *figures}
    curves = pd.read_csv(out / "curves.csv")
    assert len(curves) == 3 * (7 + 3)
    assert set(curves.method) == {"socp", "qmi", "mvdr-rab", "loaded-mvdr"}


def test_options_change_the_scene(tmp_path):
    """With no interferer and no mismatch, delay-and-sum has the full array gain N."""
    scene = [
        "--sensors",
        10,
        "--signal",
        -20,
        "--look",
        -20,
        "--distortion",
        0,
        "--interferers",
        "",
    ]
    run(*SMALL, *scene, "--set", "A4", "--formulation", "delay-and-sum", "--out", tmp_path)
    curve = pd.read_csv(tmp_path / "curves.csv").query("method == 'delay-and-sum'")
    assert list(curve.sinr_db) == pytest.approx([10, 33, 33])
    assert (tmp_path / "A4-snr.png").exists()


def test_a_set_with_no_beamformer_is_a_finding(tmp_path):
    done = run(
        *SMALL,
        "--set",
        "A3",
        "--sector",
        "-40,40",
        "--snapshots",
        8,
        "--formulation",
        "qmi",
        "--out",
        tmp_path,
    )
    assert done.code == 1
    assert "qmi over A3: No robust beamformer exists" in done.err
    assert "mvdr-rab over A3: " in done.err
    curve = pd.read_csv(tmp_path / "curves.csv").query("method == 'qmi'")
    assert curve.sinr_db.isna().all()
    assert not curve.runs.any()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--eta", "2N"], "--eta 2N must be below N = 12"),
        (["--runs", 1], "--runs must be from 2"),
        (["--seed", -1], "--seed"),
        (["--sensors", 0], "--sensors"),
        (["--inr", "nan"], "--inr"),
        (["--look", 100], "--look"),
        (["--snapshots", "2.5"], "whole numbers"),
        (["--sector", "10,0"], "rise"),
        (["--set", "B1"], "Unknown set"),
        (["--formulation", "qim"], "Did you mean 'qmi'"),
        (["--backend", "native"], "--backend is for an added"),
        (["--out", __file__], "is not a folder"),
    ],
)
def test_wrong_input_writes_nothing(tmp_path, arguments, message):
    done = run(*SMALL, "--out", tmp_path / "out", *arguments)
    assert done.code == 2
    assert message in done.err
    assert not (tmp_path / "out").exists()
