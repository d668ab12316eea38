"""`guarded`, on scenes that no board uses."""

from dataclasses import replace

import numpy as np
import pytest

import rabbench
from rabbench.judge.truth import Truth
from rabbench.model.arrays.sensors import SensorArray
from rabbench.model.problems.problem import sample_covariance
from rabbench.model.simulation.mismatch import Mismatch, circular_gaussian
from rabbench.plugins.methods.guarded import GUARDED
from rabbench.plugins.methods.split import SPLIT
from rabbench.plugins.scenarios.setting import Setting

LINE = Setting(SensorArray.line(12, 0.45), -12.0, (-17.0, -7.0), -10.5, (21.0, -48.0), 28.0)
_TURNS = np.linspace(0, 2 * np.pi, 11, endpoint=False)
RING = Setting(
    SensorArray(0.8 * np.c_[np.cos(_TURNS), np.sin(_TURNS)]),
    (2.0, 35.0),
    (356.0, 8.0, 29.0, 41.0),
    (0.0, 37.0),
    ((110.0, 20.0), (235.0, 50.0)),
    28.0,
)
CLOUD = replace(RING, array=SensorArray(np.random.default_rng(1).uniform(0, 1.4, (12, 3))))
CROWD = (-65.0, -52.0, -41.0, -31.0, 4.0, 13.0, 22.0, 31.0, 41.0, 52.0, 65.0, 80.0)


def off(setting, **errors):
    return replace(setting, errors=Mismatch(**errors))


# Each takes another way through the method, and costs `split` dearly.
SCENES = {
    "gains": off(LINE, gain=0.08, phase=0.1),
    "places": off(RING, position=0.05),
    "coupling": off(LINE, coupling=0.2),
    "phases in space": off(CLOUD, phase=0.1),
    "echo": off(LINE, correlation=1),
    "echo on a ring": off(RING, correlation=1),
    "close": replace(LINE, interferers=(-4.5, 40.0), inr_db=20.0),
    "crowd": replace(LINE, interferers=CROWD),
    "uneven noise": off(LINE, noise=7),
}


def draws(setting, snr_db=25, runs=8, snapshots=80):
    return [
        setting.draw(np.random.default_rng([11, run]), snr_db, snapshots) for run in range(runs)
    ]


def mean_loss(method, runs):
    weights = {run: method.weights(draw.observation) for run, draw in enumerate(runs)}
    return np.mean(list(Truth.of(runs).losses(weights).values()))


def hearing(observation, snapshots):
    return replace(
        observation,
        snapshots=snapshots,
        covariance=sample_covariance(snapshots),
        count=snapshots.shape[1],
    )


def assert_parallel(one, other):
    one, other = one / np.linalg.norm(one), other / np.linalg.norm(other)
    assert np.linalg.norm(one - other * np.vdot(other, one)) < 1e-6


@pytest.mark.parametrize("name", SCENES)
def test_it_holds_where_split_does_not(name):
    runs = draws(SCENES[name])
    assert mean_loss(GUARDED, runs) < mean_loss(SPLIT, runs) / 3


def test_a_moving_interferer_gets_a_wider_null():
    runs = draws(off(replace(LINE, inr_db=35.0), motion=1.5))
    assert mean_loss(GUARDED, runs) < mean_loss(SPLIT, runs) - 1


def test_a_signal_too_faint_to_count_is_still_aimed_at():
    runs = draws(replace(LINE, signal=-8.0), snr_db=-12, snapshots=60)
    assert mean_loss(GUARDED, runs) < mean_loss(SPLIT, runs) / 2


def test_a_signal_that_a_reflection_pulls_out_of_the_margin_is_kept():
    rng, observation = np.random.default_rng(6), draws(LINE, runs=1)[0].observation
    reverberation = 0.6 * circular_gaussian(rng, 12, 1)[:, 0]
    signal = LINE.array.steering(-2.5) + reverberation
    jammer = LINE.array.steering(40.0)
    snapshots = 10 * np.c_[signal, jammer] @ circular_gaussian(rng, 2, 400)
    weights = GUARDED.weights(hearing(observation, snapshots + circular_gaussian(rng, 12, 400)))
    assert abs(np.vdot(weights, signal)) > 10 * abs(np.vdot(weights, jammer))


def test_the_margin_decides_whether_a_source_outside_the_sector_is_the_signal():
    runs = draws(replace(LINE, signal=-6.0))
    assert mean_loss(GUARDED, runs) < 0.5
    assert mean_loss(replace(GUARDED, options={"margin": 0.0}), runs) > 20


@pytest.mark.parametrize("snr_db", [-15, 20])
@pytest.mark.parametrize("name", SCENES)
class TestWhatMustNotMatter:
    @pytest.fixture
    def observation(self, name, snr_db):
        return draws(SCENES[name], snr_db, runs=1)[0].observation

    def test_the_scale_of_the_data(self, observation):
        for scale in (1e-70, 1e70):
            scaled = hearing(observation, scale * observation.snapshots)
            assert_parallel(GUARDED.weights(observation), GUARDED.weights(scaled))

    def test_a_common_phase(self, observation):
        turned = hearing(observation, np.exp(0.7j) * observation.snapshots)
        turned = replace(turned, steering=np.exp(2j) * observation.steering)
        assert_parallel(GUARDED.weights(observation), GUARDED.weights(turned))

    def test_the_order_of_the_sensors(self, observation):
        order = np.random.default_rng(2).permutation(observation.sensors)
        shuffled = replace(
            hearing(observation, observation.snapshots[order]),
            steering=observation.steering[order],
            array=SensorArray(observation.array.positions[order]),
        )
        assert_parallel(GUARDED.weights(observation)[order], GUARDED.weights(shuffled))


@pytest.mark.parametrize("setting", [LINE, RING, CLOUD], ids=["line", "ring", "cloud"])
class TestPoorData:
    def test_noise_alone_gives_a_beam_into_the_sector(self, setting):
        observation = draws(setting, runs=1)[0].observation
        noise = circular_gaussian(np.random.default_rng(3), observation.sensors, 50)
        weights = GUARDED.weights(hearing(observation, noise))
        gain = abs(np.vdot(weights, observation.steering) / np.linalg.norm(weights)) ** 2
        assert gain > observation.sensors / 2

    @pytest.mark.parametrize("snapshots", [1, 2, 5])
    def test_few_snapshots_give_finite_weights(self, setting, snapshots):
        (draw,) = draws(setting, runs=1, snapshots=snapshots)
        assert np.isfinite(GUARDED.weights(draw.observation)).all()

    @pytest.mark.parametrize("hiss", [0, 1])
    def test_a_dead_sensor_is_left_out(self, setting, hiss):
        (draw,) = draws(setting, runs=1)
        snapshots = draw.observation.snapshots.copy()
        snapshots[4] = hiss * circular_gaussian(np.random.default_rng(4), 1, 80)
        weights = GUARDED.weights(hearing(draw.observation, snapshots))
        assert weights[4] == 0
        assert Truth.of([draw]).losses({0: weights})[0] < 1

    def test_data_without_noise_has_its_interferers_nulled(self, setting):
        observation = draws(setting, runs=1)[0].observation
        vectors = setting.array.steering(np.array([setting.signal, *setting.interferers]).T)
        snapshots = vectors @ circular_gaussian(np.random.default_rng(5), 3, 40)
        signal, *others = abs(GUARDED.weights(hearing(observation, snapshots)).conj() @ vectors)
        assert max(others) < 1e-3 * signal


def test_beamform_takes_it_on_snapshots():
    (draw,) = draws(SCENES["echo"], runs=1)
    found = rabbench.beamform(draw.observation.snapshots, look=-12, spacing=0.45, method="guarded")
    assert Truth.of([draw]).losses({0: found.weights})[0] < 0.5


def test_it_takes_a_sound_bin_by_bin():
    rng, places = np.random.default_rng(7), 0.06 * np.c_[np.cos(_TURNS), np.sin(_TURNS)][::2]
    talker, other = np.fft.rfft(rng.standard_normal((2, 8000)))
    frequencies = np.fft.rfftfreq(8000, 1 / 4000)

    def heard(spectrum, azimuth):
        lead = places @ [np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))] / 343
        return np.fft.irfft(spectrum * np.exp(2j * np.pi * np.outer(lead, frequencies))).T

    samples = heard(talker, 30) + 3 * heard(other, 200) + 0.1 * rng.standard_normal((8000, 6))
    options = {"positions": places, "look": (30, 0), "frame": 32, "method": "guarded"}
    clean = rabbench.beamform_sound(0.05 * samples, 4000, **options).signal
    assert np.corrcoef(clean, np.fft.irfft(talker))[0, 1] > 0.8
