"""What `solve` does alike for a matrix, a stack and sound."""

from pathlib import Path

import numpy as np
import pytest
import soundfile

import rabbench
from rabbench.model.simulation.mismatch import circular_gaussian
from rabbench.model.simulation.sound import SoundScene
from rabbench.plugin import Method
from tests.cli.in_process import run

LINE = rabbench.LineArray(6)
RNG = np.random.default_rng(0)
NOISE = 30 * LINE.steering([-40]) @ circular_gaussian(RNG, 1, 400) + circular_gaussian(RNG, 6, 400)
DATA = 10 * LINE.steering([9]) @ circular_gaussian(RNG, 1, 200) + NOISE[:, 200:]
AIM = "--look", 5, "--epsilon", "0.02N"
KINDS = {
    "matrix": ("x.npy", *AIM),
    "stack": ("stack.npy", *AIM),
    "sound": ("x.wav", "--positions", "mics.csv", "--look", "270,20", "--frame", 16),
}
PLUGIN = """
import os

from rabbench.plugin import Backend, Method, hookimpl

def chatty(observation, options):
    os.write(1, b"from C\\n")
    return observation.steering

@hookimpl
def rabbench_backends():
    return [Backend("quits", lambda program, settings: os._exit(0))]

@hookimpl
def rabbench_methods():
    return [Method("chatty", chatty)]
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("x.npy", DATA)
    np.save("stack.npy", [DATA, DATA[:, ::-1], 2 * DATA])
    np.save("noise.npy", NOISE[:, :200].T)
    np.savetxt("mics.csv", SoundScene().positions)
    soundfile.write("x.wav", np.random.default_rng(0).normal(0, 0.1, (2000, 6)), 16_000)
    Path("mine.py").write_text(PLUGIN)


def weights_of(*arguments):
    done = run("solve", *arguments, "--json")
    assert done.code == 0, done.err
    return np.array(done.json["weights"]) @ [1, 1j]


@pytest.mark.parametrize("kind", KINDS)
def test_a_solver_that_ends_its_process_has_failed(kind):
    flags = "--plugin", "mine.py", "--backend", "quits", "--out", "w.npy", "--json"
    done = run("solve", *KINDS[kind], *flags)
    assert (done.code, set(np.ravel(done.json["status"]))) == (1, {"failed"})
    assert "ended with status 0" in np.ravel(done.json["reason"])[0]
    assert not Path("w.npy").exists()


@pytest.mark.parametrize("kind", KINDS)
def test_what_native_code_prints_stays_out_of_the_json(kind, capfd):
    done = run("solve", *KINDS[kind], "--plugin", "mine.py", "--method", "chatty", "--json")
    assert (done.code, done.json["assumed"]["method"]) == (0, "chatty")
    assert "from C" in done.err
    assert not capfd.readouterr().out


@pytest.mark.parametrize("kind", ["matrix", "stack"])
def test_noise_gives_the_weights_and_the_data_the_output(kind):
    expected = rabbench.beamform(NOISE[:, :200], 5, epsilon="0.02N").weights
    assert np.allclose(
        weights_of(*KINDS[kind], "--noise", "noise.npy", "--signal-out", "y.npy"), expected
    )
    assert np.allclose(np.load("y.npy").reshape(-1, 200)[0], expected.conj() @ DATA)
    assert np.allclose(
        rabbench.beamform(DATA, 5, epsilon="0.02N", noise=NOISE[:, :200]).weights, expected
    )
    np.save("few.npy", NOISE[:4])
    assert "few.npy: The data is 4 × 400" in run("solve", *KINDS[kind], "--noise", "few.npy").err


@pytest.mark.parametrize("kind", ["matrix", "stack"])
def test_channels_picks_the_sensors(kind):
    expected, file = weights_of(*KINDS[kind]), KINDS[kind][0]
    data = np.load(file)
    np.save(file, np.insert(data, [0, 6], 0, axis=-2))
    found = weights_of(*KINDS[kind], "--channels", "1-6")
    assert np.allclose(found, np.insert(expected, [0, 6], 0, axis=-1))
    assert "Channel 7 (counted" in run("solve", *KINDS[kind], "--channels", "2-7").err


def test_a_stack_takes_a_steering_vector_for_each_row():
    steering = LINE.steering([5, 7, 9])
    np.save("a.npy", steering)
    expected = rabbench.beamform_many(np.load("stack.npy"), steering=steering.T, epsilon=0.1)
    found = weights_of("stack.npy", "--steering", "a.npy", "--epsilon", 0.1)
    assert np.allclose(found, expected.weights)


@pytest.mark.parametrize("wavelength", [0.1, 100])
def test_an_even_line_of_positions_is_a_line(wavelength):
    np.savetxt("line.csv", np.linspace([7000, 2000, 900], [7150, 2200, 900], 6))
    placed = "--positions", "line.csv", "--unit", "mm", "--wavelength", wavelength
    assert np.allclose(weights_of(*KINDS["matrix"], *placed), weights_of(*KINDS["matrix"]))


@pytest.mark.parametrize("method", ["reconstruction", "tapered"])
def test_a_method_for_lines_takes_a_line_of_positions(method):
    options = {"method": method, "epsilon": 1e-3}
    expected = rabbench.beamform(DATA, 8, **options).weights
    southwards = np.outer(np.arange(6), [0, -1.5, 0])
    found = rabbench.beamform(DATA, (98, 0), positions=southwards, wavelength=3, **options).weights
    assert np.allclose(found, expected, atol=1e-4 * abs(expected).max())


def test_any_other_method_sees_the_positions_as_they_were_given():
    looks = []
    spy = Method("spy", lambda seen, options: looks.append(seen.look) or seen.steering)
    rabbench.beamform(DATA, (8, 0), positions=np.arange(6), wavelength=2, method=spy)
    assert looks == [(8, 0)]


def test_rounded_rows_on_an_even_line_take_one_angle_in_python():
    rows = np.outer(np.arange(6), [0.6, 0.8, 0]) * 0.1727
    options = {"set": "A5", "sector": (0, 12), "epsilon": 0.1}
    expected = rabbench.beamform(DATA, 8, **options).weights
    found = rabbench.beamform(DATA, 8, positions=rows.round(3), wavelength=0.3454, **options)
    assert np.allclose(found.weights, expected, atol=0.01 * abs(expected).max())


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("kind", ["matrix", "sound"])
def test_positions_stay_with_the_channels_that_they_name(kind, first):
    table = np.column_stack([first + np.arange(6), SoundScene().positions])
    np.savetxt("mics.csv", table, header="channel x y z", comments="")
    flags = KINDS["sound"]
    if kind == "matrix":
        flags = "x.npy", "--positions", "mics.csv", "--wavelength", 0.1, "--look", "270,20"
    assert np.allclose(weights_of(*flags, "--channels", "2,0,5,1,3,4"), weights_of(*flags))


@pytest.mark.parametrize("wavelength", [1.001, 2])
def test_noise_from_another_frequency_is_warned_of(wavelength):
    np.savez("x.npz", x=DATA, wavelength=1)
    np.savez("noise.npz", x=NOISE, wavelength=wavelength)
    done = run("solve", "x.npz", *AIM, "--noise", "noise.npz")
    assert (done.code, "nulls will miss" in done.err) == (0, wavelength == 2)
