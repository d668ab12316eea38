"""Where `split` is most easily misled."""

import numpy as np
import pytest

from rabbench.judge.truth import Truth
from rabbench.model.arrays.sensors import SensorArray
from rabbench.plugins.methods.sources import find_sources
from rabbench.plugins.methods.split import SPLIT, SPLIT_QMI
from rabbench.plugins.scenarios.setting import Setting


def draws(setting, snr_db, snapshots=40):
    return [setting.draw(np.random.default_rng([3, run]), snr_db, snapshots) for run in range(15)]


def mean_loss(method, runs):
    weights = {run: method.weights(draw.observation) for run, draw in enumerate(runs)}
    return np.mean(list(Truth.of(runs).losses(weights).values()))


@pytest.mark.parametrize("snr_db", [0, 20])
def test_a_signal_just_outside_the_sector_is_not_nulled(snr_db):
    runs = draws(Setting(signal=9.0), snr_db)
    assert mean_loss(SPLIT, runs) < 1
    assert mean_loss(SPLIT_QMI, runs) < 5


def test_a_strong_interferer_just_outside_the_sector_still_is():
    assert mean_loss(SPLIT, draws(Setting(interferers=(11.0, 50.0)), 10)) < 2


@pytest.mark.parametrize("interferers", [(), (30.0,), (-40.0, 30.0, 60.0)])
def test_the_sources_and_the_noise_are_counted(interferers):
    found = [
        find_sources(draw.observation.covariance, 40)
        for draw in draws(Setting(interferers=interferers), 10)
    ]
    assert {len(each.powers) for each in found} == {1 + len(interferers)}
    assert np.mean([each.noise for each in found]) == pytest.approx(1, abs=0.05)


def test_a_grating_lobe_is_named():
    (draw, *_) = draws(Setting(array=SensorArray.line(10, 1.0)), 10)
    with pytest.warns(UserWarning, match="grating lobe at -7[12]"):
        SPLIT.weights(draw.observation)


def test_a_faint_signal_is_mostly_preferred_to_a_jammer_inside_the_margin():
    runs = draws(Setting(interferers=(11.0, 50.0)), -10, snapshots=100)
    assert max(mean_loss(SPLIT, runs), mean_loss(SPLIT_QMI, runs)) < 3
