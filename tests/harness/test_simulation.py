import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rabbench.harness.simulation import PAPER_SETS, Experiment, choose_curves, curves_csv, simulate
from rabbench.model.simulation.scene import Scene

REFERENCE = pd.read_csv(Path(__file__).parents[1] / "fixtures/reference/curves.csv")
PAPER = Experiment(Scene(), choose_curves(PAPER_SETS))


def test_the_defaults_cover_the_reference():
    assert set(zip(REFERENCE.snr_db, REFERENCE.snapshots, strict=True)) <= set(PAPER.settings)


def test_the_curves_agree_with_the_reference():
    experiment = replace(PAPER, snrs_db=(-10, 0, 10, 20, 23, 30, 40), snapshots=(20, 50))
    curves = pd.read_csv(io.BytesIO(curves_csv(simulate(experiment))))
    assert list(curves) == list(REFERENCE)
    both = REFERENCE.merge(curves, on=["snr_db", "snapshots", "method", "set"])
    assert len(both) == len(REFERENCE)
    # The reference is rounded to 0.01 dB. Four standard errors allow for 63 comparisons.
    error = np.hypot(both.standard_error_db_x, both.standard_error_db_y)
    assert (abs(both.sinr_db_x - both.sinr_db_y) <= 4 * error + 0.005).all()
    # An inflated standard error would pass anything, so it must shrink as the root of the runs.
    ratios = (
        both.standard_error_db_y / both.standard_error_db_x * np.sqrt(both.runs_y / both.runs_x)
    )
    assert ratios.median() == pytest.approx(1, abs=0.15)


def test_a_point_depends_on_the_seed_and_not_on_its_company():
    small = Experiment(Scene(), choose_curves(["A1"]), (10,), (20,), runs=3)
    large = replace(small, curves=choose_curves(["a3", "A1"], ["mvdr"]), snrs_db=(0, 10))
    assert set(simulate(small)) < set(simulate(large))
    assert not set(simulate(small)) & set(simulate(replace(small, seed=1)))
