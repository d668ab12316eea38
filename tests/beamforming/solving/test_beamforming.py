import numpy as np
import pytest

import rabbench
from rabbench.base.errors import InputError
from rabbench.beamforming.solving.beamforming import beamform
from rabbench.model.arrays.line import LineArray
from rabbench.model.arrays.spatial import SpatialArray
from tests.beamforming.files.samples import covariance, snapshots
from tests.cli.in_process import run

DATA = snapshots()
SETS = ["A1", "A2", "A3", "A4", "A5"]


def assert_same_beam(weights, expected, tolerance=1e-6):
    phase = np.exp(1j * np.angle(np.vdot(expected, weights)))
    assert np.linalg.norm(weights - phase * expected) <= tolerance * np.linalg.norm(expected)


@pytest.mark.parametrize("name", SETS)
def test_the_defaults_are_the_papers(name):
    problem = rabbench.Scene().problem(name)
    found = beamform(problem.covariance, look=5, set=name)
    assert found.status == "optimal"
    assert found.objective == pytest.approx(rabbench.solve(problem).objective, rel=1e-7)


def test_the_output_keeps_the_signal_and_drops_the_interferer():
    weights = beamform(DATA.T, look=5).weights
    signal, interferer = abs(weights.conj() @ LineArray(6).steering([7, -30]))
    assert signal >= 1
    plain = abs(LineArray(6).steering(5).conj() @ LineArray(6).steering([7, -30]))
    assert interferer / signal < plain[1] / plain[0]


def test_fractions_of_n_and_absolute_sizes():
    absolute = beamform(DATA, 5, epsilon=0.6, eta="0.3").objective
    assert beamform(DATA, 5, epsilon="0.1N", eta="0.05 n").objective == pytest.approx(absolute)
    assert absolute < beamform(DATA, 5).objective


@pytest.mark.parametrize("scale", [1e-200, 1e-120, 1e-12, 1e60, 1e200])
def test_a_covariance_of_any_scale(scale):
    plain = beamform(covariance(DATA), 5, loading=2)
    scaled = beamform(scale * covariance(DATA), 5, loading=2 * scale)
    assert scaled.objective / scale == pytest.approx(plain.objective, rel=1e-9)
    assert_same_beam(scaled.weights, plain.weights)


@pytest.mark.parametrize("scale", [1e-305, 1e-200, 1e200, 1e305])
def test_snapshots_whose_squares_leave_double_precision(scale):
    with pytest.warns(UserWarning, match="in units of 1e"):
        assert_same_beam(beamform(scale * DATA, 5).weights, beamform(DATA, 5).weights)


@pytest.mark.parametrize("name", SETS)
def test_a_dead_channel_is_left_out_before_anything_is_taken(name):
    with pytest.warns(UserWarning, match=r"Channel 6 \(counted from 0\) is dead"):
        found = beamform(np.vstack([DATA, np.zeros(40)]), 5, set=name)
    assert found.weights[6] == 0
    assert found.objective == pytest.approx(beamform(DATA, 5, set=name).objective, rel=1e-7)


def test_a_dead_channel_in_the_middle_leaves_a_gap_in_the_line():
    live = np.arange(6) != 2
    with pytest.warns(UserWarning, match="Channel 2"):
        found = beamform(covariance(DATA * live[:, None]), 20)
    expected = beamform(DATA[live], steering=LineArray(6).steering(20)[live])
    assert_same_beam(found.weights[live], expected.weights)


@pytest.mark.parametrize(
    "data", [DATA[:, :4], covariance(DATA[:, :4]), covariance(DATA[:, :5]).astype(np.complex64)]
)
def test_a_singular_covariance_gets_a_stated_floor(data):
    with pytest.warns(UserWarning, match="singular.*floor of 0.0001 × the largest"):
        found = beamform(data, 5, sensors=6)
    matrix = data if data.shape == (6, 6) else covariance(data)
    given = beamform(data, 5, sensors=6, loading=1e-4 * np.linalg.eigvalsh(matrix)[-1])
    assert found.objective == pytest.approx(given.objective, rel=1e-5)


@pytest.mark.parametrize("name", SETS)
def test_the_other_sign_convention(name):
    found = beamform(DATA.conj(), 5, set=name, conjugate=True)
    assert_same_beam(found.weights.conj(), beamform(DATA, 5, set=name).weights, 1e-4)


def test_three_ways_to_state_one_geometry():
    expected = beamform(DATA, 10, spacing=0.4).weights
    placed = beamform(DATA, (10, 0), positions=0.8 * np.arange(6), wavelength=2)
    measured = beamform(DATA, steering=3e-9 * LineArray(6, 0.4).steering(10))
    assert_same_beam(placed.weights, expected)
    assert_same_beam(measured.weights, expected)


def test_a_sector_of_the_sky_is_covered():
    positions = np.random.default_rng(1).uniform(-1, 1, (6, 2))
    found = beamform(DATA, set="A3", sector=(355, 5, 60, 66), positions=positions, wavelength=1)
    grid = np.meshgrid(np.linspace(-5, 5, 21), np.linspace(60, 66, 21))
    vectors = SpatialArray.of(positions, 1, 6).steering(*grid).reshape(6, -1)
    assert abs(found.weights.conj() @ vectors).min() >= 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"look": 5, "sector": (0, 12)}, "A1 has no sector"),
        ({"look": 5, "set": "A2", "epsilon": 1}, "A2 has no ball"),
        ({"look": 15, "set": "A3", "sector": (0, 12)}, "outside the sector"),
        ({"steering": np.ones(6), "conjugate": True}, "not the measured one"),
    ],
)
def test_options_that_do_little_say_so(options, message):
    with pytest.warns(UserWarning, match=message):
        beamform(DATA, **options)


def test_a_weak_channel_is_named():
    with pytest.warns(UserWarning, match="Channel 0 .* 30 dB below"):
        beamform(DATA * np.array([[1e-3, 1, 1, 1, 1, 1]]).T, 5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Say where the signal is"),
        ({"look": 95}, "-90 to 90"),
        ({"look": np.nan}, "NaN"),
        ({"look": "five"}, "must be numbers"),
        ({"look": (300, 60)}, "need positions="),
        ({"look": 5, "positions": np.arange(6), "wavelength": 2}, "an azimuth and an elevation"),
        ({"look": (5, 0), "positions": np.arange(6)}, "need wavelength="),
        ({"look": 5, "wavelength": 2}, "goes with positions="),
        ({"look": 5, "spacing": 0}, "above 0"),
        ({"look": 5, "steering": np.ones(6)}, "not both"),
        ({"steering": np.ones(5)}, "5 entries, but the data has 6"),
        ({"steering": np.ones(6), "set": "A4"}, "needs sector="),
        ({"look": 5, "set": "A6"}, "Unknown set"),
        ({"look": 5, "set": "A2", "sector": (12, 0)}, "rise"),
        ({"look": 5, "epsilon": "0.3M"}, "such as 0.3N"),
        ({"look": 5, "eta": "-1"}, "at least 0"),
        ({"look": 5, "loading": -1}, "at least 0"),
        ({"look": 5, "epsilom": 1}, "Did you mean 'epsilon'"),
    ],
)
def test_wrong_options(options, message):
    with pytest.raises(InputError, match=message):
        beamform(DATA, **options)


def test_too_large_an_eta_is_named_as_it_was_given():
    with pytest.raises(ValueError, match="eta=6 must be below N = 6"):
        beamform(DATA, 5, eta=6)


@pytest.mark.parametrize(
    ("options", "keyword"),
    [
        ({}, "look"),
        ({"look": 95}, "look"),
        ({"look": 5, "eta": "2N"}, "eta"),
        ({"look": 5, "sector": "9,1"}, "sector"),
        ({"look": 5, "wavelength": 2}, "wavelength"),
    ],
)
def test_an_error_names_the_keyword_in_python_and_the_flag_in_a_terminal(
    tmp_path, options, keyword
):
    with pytest.raises(InputError, match=f"{keyword}=") as error:
        beamform(np.eye(4), **options)
    assert "--" not in str(error.value)
    np.save(tmp_path / "r.npy", np.eye(4))
    flags = [f"--{name}={value}" for name, value in options.items()]
    assert f"--{keyword}" in run("solve", tmp_path / "r.npy", *flags).err
