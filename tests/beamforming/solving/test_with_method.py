"""Methods on a user's data."""

import numpy as np
import pytest

import rabbench
from rabbench.model.simulation.sinr import output_sinr
from rabbench.plugin import Method
from rabbench.plugins.registry import registry
from rabbench.plugins.scenarios.setting import Setting
from tests.cli.in_process import run

DRAW = Setting(signal=6.0).draw(np.random.default_rng(0), 20, 200)
DATA, COVARIANCE = DRAW.observation.snapshots, DRAW.observation.covariance


def sinr_db(solution):
    truth = DRAW.signal_covariance, DRAW.interference_covariance
    return 10 * np.log10(output_sinr(solution.weights, *truth))


@pytest.mark.filterwarnings("ignore:Nothing adapted")
@pytest.mark.parametrize("name", list(registry().methods))
def test_every_method_has_its_gain_certified(name):
    solution = rabbench.beamform(DATA, 3, method=name, epsilon=1e-6)
    ball = rabbench.UncertaintySet("A1", 2, 2, DRAW.observation.steering, 1e-6)
    gain = rabbench.certify(rabbench.Problem(COVARIANCE, ball), solution.weights).lower
    assert (solution.status, solution.lower_bound, gain) == ("feasible", None, pytest.approx(1))


def test_split_qmi_beats_the_default_on_a_strong_signal_at_any_scale_and_with_a_dead_channel():
    assert (
        sinr_db(rabbench.beamform(DATA, 3, method="split-qmi"))
        > sinr_db(rabbench.beamform(DATA, 3)) + 6
    )
    with pytest.warns(UserWarning, match="dead"):
        lame = rabbench.beamform(
            DATA * 1e-80 * (np.arange(10) != 4)[:, None], 3, method="split-qmi"
        )
    assert sinr_db(lame) > 28


def test_a_method_sees_what_a_receiver_knows():
    seen = []
    spy = Method(
        "spy", lambda observation, options: seen.append(observation) or observation.steering
    )
    rabbench.beamform(7 * DATA.T, 3, method=spy)
    rabbench.beamform(COVARIANCE, sector=(0, 8), method=spy, snapshots=200)
    first, second = seen
    assert np.allclose(first.snapshots, 7 * DATA)
    assert (first.count, first.sector, first.noise_power) == (200, (-2, 8), pytest.approx(49, 0.05))
    assert (second.snapshots, second.count, second.look) == (None, 200, 4)


def test_the_design_and_the_method_share_their_set():
    expected = rabbench.beamform(DATA, 3, set="A5", epsilon="0.1N").objective
    for options in (
        {"method": "qmi[set=A5,epsilon=0.1N]"},
        {"method": "qmi", "set": "A5", "epsilon": 1},
    ):
        assert rabbench.beamform(DATA, 3, **options).objective == pytest.approx(expected)


def test_a_method_that_needs_more_than_a_covariance_says_so(tmp_path):
    np.save(path := tmp_path / "r.npy", COVARIANCE)
    solve = "solve", path, "--look", 3, "--method"
    assert "snapshots themselves" in run(*solve, "glc").err
    assert "--snapshots" in run(*solve, "split").err
    assert run(*solve, "split", "--snapshots", 200, "--json").json[
        "worst_case_gain"
    ] == pytest.approx(1)
    assert "not both" in run(*solve, "split", "--backend", "native").err
    careless = Method("careless", lambda observation, options: observation.snapshots[:, 0])
    assert "only their covariance" in rabbench.beamform(COVARIANCE, 3, method=careless).reason


def test_weights_that_amplify_noise_are_named():
    loud = Method("loud", lambda seen, options: seen.steering * [100, -99, *[0] * 8])
    with pytest.warns(UserWarning, match="dB louder than the input"):
        rabbench.beamform(DATA, 3, method=loud, epsilon=1e-6)
    with pytest.warns(UserWarning, match="In 2 of 2 rows.*dB louder than the input"):
        rabbench.beamform_many([DATA, DATA], 3, method=loud, epsilon=1e-6)
