"""From a recording to a cleaner signal."""

import os
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy.signal import ShortTimeFFT, get_window

from rabbench.beamforming.design import bins
from rabbench.model.arrays.spatial import unit_vector
from rabbench.model.simulation.sound import SoundScene
from tests.cli.in_process import run

SCENE = SoundScene(seconds=3)
MEASURED = Path(os.environ.get("RABBENCH_DATA", Path(__file__).parents[3] / "shared" / "data"))


@pytest.fixture(scope="module")
def parts():
    return SCENE.draw(np.random.default_rng(5))


@pytest.fixture
def solve(tmp_path, monkeypatch):
    """Writes the sound and the positions, and runs the command in that folder."""
    monkeypatch.chdir(tmp_path)

    def solved(sound, *flags, positions=SCENE.positions, name="x.wav", subtype="FLOAT"):
        np.savetxt("mics.csv", positions, delimiter=",")
        if sound is not None:
            soundfile.write(name, sound.T, SCENE.rate, subtype)
        return run(
            "solve", name, "--positions", "mics.csv", "--look", "270,20", "--out", "w.npy", *flags
        )

    return solved


def through(weights, sound):
    transform = ShortTimeFFT(get_window("hann", 512), 256, SCENE.rate)
    spectra = np.einsum("fc,cft->ft", weights.conj(), transform.stft(sound))
    return transform.istft(spectra, k1=sound.shape[1])


def decibels(one, other):
    return 10 * np.log10(np.mean(one**2) / np.mean(other**2))


def test_the_defaults_keep_the_talker_and_lower_the_rest(solve, parts, monkeypatch):
    monkeypatch.setattr(bins, "_BLOCK_SAMPLES", 2**15)
    mixture = parts.wanted + parts.unwanted
    done = solve(mixture, "--signal-out", "y.wav", "--plot", "p.png")
    assert not done.err
    assert "pointing 2°, gain 0.3 dB, phase 2°" in done.out
    weights = np.load("w.npy")
    assert weights.shape == (257, 6)
    wanted, unwanted = through(weights, parts.wanted), through(weights, parts.unwanted)
    assert decibels(wanted, unwanted) > decibels(parts.wanted, parts.unwanted) + 8
    assert abs(decibels(wanted, parts.talker)) < 1
    # The blocks join with no seam and no delay.
    assert np.allclose(soundfile.read("y.wav")[0], wanted + unwanted, atol=1e-6)


def test_the_mixture_of_two_takes(solve):
    folder = MEASURED / "microphones"
    if not folder.is_dir():
        pytest.skip("the array's takes are not here: set RABBENCH_DATA")
    wanted, other = (soundfile.read(folder / f"one_talker{it}.wav")[0].T for it in ("", "_take2"))
    length = min(wanted.shape[1], other.shape[1])
    wanted, other = wanted[:, :length], np.roll(other[:, :length], (1, 20_000), (0, 1))
    other *= wanted.std() / other.std()
    positions = np.loadtxt(folder / "positions.csv", delimiter=",", skiprows=1)
    assert not solve(wanted + other, positions=positions).err
    kept, left = (through(np.load("w.npy"), part) for part in (wanted, other))
    assert decibels(kept, left) >= 5.5
    assert abs(decibels(kept, wanted)) <= 1


def test_every_way_of_saving_gives_the_same_weights(solve, parts):
    mixture = parts.wanted + parts.unwanted
    solve(mixture)
    expected = through(np.load("w.npy"), mixture)
    for index, channel in enumerate(mixture):
        soundfile.write(f"m{index}.wav", channel, SCENE.rate, "PCM_32")
    for call in (
        lambda: solve(mixture, subtype="PCM_16"),
        lambda: solve(mixture, name="x.flac", subtype="PCM_24"),
        lambda: solve(None, *(f"m{index}.wav" for index in range(1, 6)), name="m0.wav"),
    ):
        assert call().code == 0
        assert decibels(through(np.load("w.npy"), mixture) - expected, expected) < -40


@pytest.mark.parametrize("method", ["split", "loaded", "qmi[epsilon=0.01N]"])
def test_a_method_gets_each_bin(solve, parts, method):
    done = solve(parts.wanted + parts.unwanted, "--method", method, "--frame", 64)
    assert (done.code, done.err.count("Warning") < 3) == (0, True), done.err
    assert np.load("w.npy").shape == (33, 6)


def test_dead_stuck_and_extra_channels_are_reported_and_left_out(solve, parts):
    mixture = np.vstack([parts.wanted + parts.unwanted, parts.talker])
    mixture[1], mixture[4] = np.resize([1, 0, -1], mixture.shape[1]) / 2**15, 0.25
    done = solve(mixture)
    assert "Channels 1, 4 (counted from 0) are dead" in done.err
    assert "Channel 6 (counted from 0) is beyond the 6 positions" in done.err
    assert np.flatnonzero(~np.load("w.npy").any(axis=0)).tolist() == [1, 4, 6]


def test_unmatched_gains_are_named_with_the_error_that_covers_them(solve, parts):
    gains = np.array([[1], [1], [0.6], [1], [1], [1]])
    assert "--gain-error 5" in solve(gains * (parts.wanted + parts.unwanted)).err
    assert "levels" not in solve(None, "--gain-error", 5).err
    assert abs(decibels(through(np.load("w.npy"), gains * parts.wanted), parts.talker)) < 1.5


def test_silent_bins_get_delay_and_sum(solve):
    tone = np.sin(np.pi / 8 * (np.arange(8192) + np.arange(6)[:, None] / 10))
    done = solve(tone / 2, subtype="DOUBLE")
    assert "silent bins" in done.out
    assert np.allclose(abs(np.load("w.npy")[200]), 1 / 6)


@pytest.mark.parametrize("name", ["y.wav", "y.flac"])
def test_the_output_never_clips_silently(solve, parts, name):
    done = solve(10 * (parts.wanted + parts.unwanted), "--signal-out", name)
    assert "above full scale" in done.err
    peaks = np.sort(abs(soundfile.read(name)[0]))
    assert peaks[-1] > peaks[-2]
    assert (peaks[-1] > 1) == (name == "y.wav")


def test_bad_input_is_named(solve, parts):
    sound = parts.wanted
    cases = {
        "mono": lambda: solve(sound[:1]),
        "fewer than one frame": lambda: solve(sound[:, :100]),
        "silent": lambda: solve(0 * sound),
        "6 positions": lambda: solve(sound[:4]),
        "--wavelength": lambda: solve(sound, "--wavelength", 1),
        "--speed": lambda: solve(sound, "--speed", 0),
        "overwrite": lambda: solve(sound, "--signal-out", "x.wav"),
        "snapshots themselves": lambda: solve(sound, "--method", "glc"),
        "typo.wav: No such file": lambda: solve(None, "--signal-out", "y.wav", name="typo.wav"),
        "azimuth and an elevation: --look": lambda: solve(sound, "--look", 20),
        "cut short": lambda: os.truncate("x.wav", 5000) or solve(None),
    }
    for words, call in cases.items():
        done = call()
        assert (done.code, words in done.err) == (2, True), done.err
    assert "metres" in solve(sound, "--epsilon", "0.1N", positions=1000 * SCENE.positions).err


def scores(talker):
    """The gain of the talker in y.wav, and their ratio to all else there, both in dB."""
    output = soundfile.read("y.wav")[0]
    kept = talker * (output @ talker) / (talker @ talker)
    return decibels(kept, talker), decibels(kept, output - kept)


@pytest.mark.parametrize("origin", [(4, 4, 1.2), (0, 0, -0.8), (5e5, 6e6, 30)])
def test_positions_may_have_any_origin(solve, parts, origin):
    done = solve(
        parts.wanted + parts.unwanted, "--signal-out", "y.wav", positions=SCENE.positions + origin
    )
    assert (done.err, "array's centre" in " ".join(done.out.split())) == ("", True)
    gain, ratio = scores(parts.talker)
    assert abs(gain) < 0.5
    assert ratio > 11


def test_a_unit_is_converted(solve, parts):
    solve(parts.wanted + parts.unwanted)
    expected = np.load("w.npy")
    assert not solve(None, "--unit", "cm", positions=100 * SCENE.positions).err
    assert np.allclose(np.load("w.npy"), expected)


def test_channels_picks_the_microphones(solve, parts):
    mixture = parts.wanted + parts.unwanted
    solve(mixture)
    expected = np.load("w.npy")
    processed = np.vstack([3 * np.roll(parts.talker, 900), mixture, 0 * parts.talker])
    assert "--channels 1-6" in solve(processed).err
    spare = np.pad(SCENE.positions, ((1, 1), (0, 0)), constant_values=9)
    for choice, positions in (
        ("1-6", SCENE.positions),
        ("6,1-5", np.roll(SCENE.positions, 1, 0)),
        ("1,2,3,4,5,6", spare),
    ):
        assert not solve(None, "--channels", choice, positions=positions).err
        assert np.allclose(np.load("w.npy"), np.pad(expected, ((0, 0), (1, 1))))
    dead = solve(None, "--channels", "2-7", "--json")
    assert "Channel 7 (counted from 0) is dead" in dead.err
    assert dead.json["dead_channels"] == [7]
    for choice, words in {
        "1-8": "the last of the 8 is 7",
        "1-3": "picks 3 of 8",
        "1,1-5": "each named once",
        "6-1": "rising ranges",
        "left": "such as 1-4",
    }.items():
        done = solve(None, "--channels", choice)
        assert (done.code, words in done.err) == (2, True), done.err


def test_a_lone_talker_is_kept_on_unmatched_microphones(solve, parts):
    gains = 10 ** (np.array([[2], [-2], [1], [-1], [-2], [2]]) / 20)
    hiss = np.random.default_rng(0).normal(0, 1e-4, parts.wanted.shape)
    done = solve(gains * parts.wanted + hiss, "--signal-out", "y.wav")
    assert "equalised" in done.err
    assert "equalised" in done.out
    assert abs(scores(parts.talker)[0]) < 0.5
    stated = solve(None, "--gain-error", 0.3, "--signal-out", "y.wav")
    assert scores(parts.talker)[0] < -15
    assert "lost nearly all" in stated.err


def test_noise_and_steering_come_from_files(solve, parts):
    soundfile.write("room.flac", parts.unwanted.T, SCENE.rate, "PCM_24")
    mixture = parts.wanted + parts.unwanted
    assert not solve(mixture, "--noise", "room.flac", "--signal-out", "y.wav").err
    assert scores(parts.talker)[1] > 20
    assert "overwrite" in solve(None, "--noise", "room.flac", "--signal-out", "room.flac").err

    early = SCENE.positions @ unit_vector(*SCENE.talker) / 343
    np.save("a.npy", np.exp(2j * np.pi * np.outer(early, np.fft.rfftfreq(512, 1 / SCENE.rate))))
    done = run("solve", "x.wav", "--steering", "a.npy", "--signal-out", "y.wav")
    assert (done.code, done.err) == (0, "")
    gain, ratio = scores(parts.talker)
    assert abs(gain) < 0.5
    assert ratio > 13
    assert "129 frequency bins" in run("solve", "x.wav", "--steering", "a.npy", "--frame", 256).err
