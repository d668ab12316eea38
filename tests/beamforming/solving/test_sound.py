"""`beamform_sound`: levels, noise, measured steering, and the warnings of a bad output."""

import numpy as np
import pytest
import scipy.io
import scipy.signal
import soundfile

from rabbench import InputError, beamform_sound
from rabbench.model.arrays.spatial import unit_vector
from rabbench.model.simulation.sound import SoundScene
from rabbench.plugin import Method
from rabbench.plugins.methods.needs import no_line
from tests.cli.in_process import run
from tests.cli.test_solve_sound import MEASURED, decibels, through

pytestmark = pytest.mark.filterwarnings("error")

RATE, LOOK, OTHER = 16_000, (270, 20), (30, 0)
RING = SoundScene().positions
GAINS = 10 ** (np.array([[1], [-1], [0.5], [-0.5], [-1], [1]]) / 20)


def speech(seed, seconds=2):
    """Noise with the spectrum of speech, in syllables."""
    noise = np.random.default_rng(seed).normal(size=seconds * RATE)
    shape = scipy.signal.butter(1, (200, 1000), "band", fs=RATE, output="sos")
    syllables = np.sin(2 * np.pi * 3 * np.arange(len(noise)) / RATE + seed).clip(0.05)
    sound = scipy.signal.sosfilt(shape, noise) * syllables
    return 0.05 * sound / sound.std()


TALKER, RIVAL = speech(0), speech(2)
HISS = np.random.default_rng(1).normal(0, 1e-4, (6, len(TALKER)))


def heard(sound, direction, distance=100, positions=RING):
    ranges = np.linalg.norm(positions - distance * unit_vector(*direction), axis=1)[:, None]
    turns = (ranges - distance) / 343 * np.fft.rfftfreq(len(sound), 1 / RATE)
    return np.fft.irfft(np.fft.rfft(sound) * np.exp(-2j * np.pi * turns)) * distance / ranges


def cleaned(sound, **options):
    return beamform_sound(sound.T, RATE, **{"positions": RING, "look": LOOK} | options)


def test_it_is_the_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mixture = heard(TALKER, LOOK) + heard(RIVAL, OTHER) + HISS
    soundfile.write("x.wav", mixture.T, RATE, "DOUBLE")
    np.savetxt("mics.csv", RING)
    flags = "--positions", "mics.csv", "--look", "270,20", "--signal-out", "y.wav", "--out", "w.npy"
    assert run("solve", "x.wav", *flags).code == 0
    clean, filed = cleaned(mixture), beamform_sound("x.wav", positions="mics.csv", look=LOOK)
    mixture[:] = 0
    assert np.allclose(clean.weights, np.load("w.npy"))
    assert np.allclose(clean.signal, soundfile.read("y.wav")[0], atol=1e-6)
    assert np.allclose(clean.signal, filed.signal)
    assert np.array_equal(clean.frequencies, np.fft.rfftfreq(512, 1 / RATE))
    assert decibels(TALKER, clean.signal - TALKER) > 10


def test_whole_numbers_keep_their_scale():
    samples = np.round(2**15 * (heard(TALKER, LOOK) + HISS)).astype(np.int16)
    assert decibels(cleaned(samples).signal, 2**15 * TALKER) == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize(
    ("talker", "rival", "options"),
    [(100, 100, {}), (0.2, 100, {"distance": 0.2}), (100, 0.2, {})],
    ids=["far", "near talker", "near rival"],
)
def test_gains_are_told_from_the_levels_of_near_sources(talker, rival, options):
    wanted, unwanted = heard(TALKER, LOOK, talker), 2 * heard(RIVAL, OTHER, rival) + HISS
    matched, unmatched = (cleaned(it * (wanted + unwanted), **options) for it in (1, GAINS))
    assert "equalised" not in matched.assumed.get("notes", "")
    assert unmatched._bands.gains == pytest.approx(GAINS.ravel(), rel=0.015)
    assert abs(decibels(through(unmatched.weights, GAINS * wanted), TALKER)) < 0.5
    assert decibels(TALKER, unmatched.signal - TALKER) > 10


def test_gains_that_change_with_frequency_widen_the_error():
    ripple = GAINS ** (2 * np.cos(np.linspace(0, 12 * np.pi, len(TALKER) // 2 + 1)))
    sound = np.fft.irfft(ripple * np.fft.rfft(heard(TALKER, LOOK))) + HISS
    clean = cleaned(sound)
    assert "widened" in clean.assumed["notes"]
    assert abs(decibels(clean.signal, TALKER)) < 1
    assert decibels(cleaned(sound, gain_error=0.3).signal, TALKER) < -3


def test_noise_keeps_a_talker_who_is_far_from_the_look():
    unwanted = heard(RIVAL, OTHER) + HISS
    mixture, quiet = heard(TALKER, (285, 20)) + unwanted, heard(speech(3), OTHER) + HISS
    with pytest.warns(UserWarning, match="lost nearly all"):
        assert decibels(cleaned(mixture).signal, TALKER) < -3
    clean = cleaned(mixture, noise=quiet.T)
    assert abs(decibels(clean.signal, TALKER)) < 1
    assert decibels(through(clean.weights, unwanted), unwanted) < -20


def test_a_measured_steering_serves_where_no_model_does():
    responses = np.random.default_rng(4).normal(size=(2, 6, 8))
    wanted, unwanted = (
        scipy.signal.fftconvolve(taps, sound[None], axes=1)[:, : len(sound)]
        for taps, sound in zip(responses, (TALKER, RIVAL), strict=True)
    )
    steering = np.fft.rfft(responses[0], 512).T
    steering[-1] = 0
    weights = beamform_sound((wanted + unwanted + HISS).T, RATE, steering=steering).weights
    assert decibels(through(weights, wanted), through(weights, unwanted)) > 15
    assert np.allclose(np.vecdot(weights, steering), np.linalg.norm(steering, axis=1) / 6**0.5)


def test_a_line_takes_an_angle_from_broadside_and_the_methods_for_lines():
    line = np.outer(np.arange(6) - 2.5, [0, -0.04, 0])
    mixture = heard(TALKER, (110, 0), positions=line) + HISS
    by_angle, by_direction = (cleaned(mixture, positions=line, look=it) for it in (20, (110, 0)))
    assert np.allclose(by_angle.signal, by_direction.signal)
    scan = Method("scan", lambda seen, options: seen.array.steering(seen.look), unsuited=no_line)
    scanned = cleaned(mixture, positions=line, look=(110, 0), method=scan, frame=64)
    assert decibels(scanned.signal - TALKER, TALKER) < -25


def test_weights_that_amplify_noise_are_named():
    loud = Method("loud", lambda seen, options: seen.steering * [100, -99, 0, 0, 0, 0])
    with pytest.warns(UserWarning, match=r"\d\d dB louder than the input: the weights of loud"):
        cleaned(heard(TALKER, LOOK) + 100 * HISS, method=loud, frame=64)


@pytest.mark.parametrize("hiss", [0.3, 30])
@pytest.mark.parametrize("fault", ["look", "order", "polarity"])
def test_an_output_with_nothing_left_is_named(fault, hiss):
    sound = heard(TALKER, OTHER if fault == "look" else LOOK)
    sound = sound[[2, 0, 3, 1, 5, 4]] if fault == "order" else sound
    sound[1] *= -1 if fault == "polarity" else 1
    with pytest.warns(UserWarning, match="lost nearly all that delay-and-sum hears"):
        cleaned(sound + hiss * HISS)


def test_removing_a_far_louder_source_is_no_loss():
    mixture = heard(TALKER, LOOK) + 10 * heard(RIVAL, OTHER) + HISS
    assert decibels(cleaned(mixture).signal, mixture) < -18


def test_a_talker_who_fills_only_the_lower_bins_is_not_nothing():
    square = SoundScene(microphones=4, radius=0.034).positions
    low = scipy.signal.sosfilt(scipy.signal.butter(8, 3400, fs=RATE, output="sos"), TALKER)
    roar = np.random.default_rng(5).normal(0, 1, len(TALKER))
    mixture = heard(low, LOOK, positions=square) + heard(roar, OTHER, positions=square) + HISS[:4]
    clean = cleaned(mixture, positions=square)
    assert decibels(clean.signal, through(clean._bands.steering / 4, mixture)) < -10


SOUND = (heard(TALKER, LOOK) + HISS).T


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"samples": SOUND.T}, "transpose it"),
        ({"samples": SOUND[:, 0]}, "two channels or more"),
        ({"samples": SOUND * 1j}, "sound is real"),
        ({"samples": np.where(np.arange(6) == 2, np.nan, SOUND)}, "nan at sample 0 of channel 2"),
        ({"rate": None}, "samples a second"),
        ({"positions": None}, "needs positions="),
        ({"positions": np.zeros((6, 3))}, "all the same"),
        ({"unit": "furlong"}, "Unknown unit"),
        ({"channels": [0, 1.5]}, "whole numbers"),
        ({"noise": SOUND[:, :4]}, "4 channels"),
        ({"noise": SOUND[:100]}, "noise has 100 samples"),
        ({"noise": 0 * SOUND}, "noise is silent"),
        ({"steering": np.ones(6), "look": None}, "each of the 257"),
        ({"steering": np.ones((257, 6))}, "not both"),
        ({"nois": SOUND}, "Did you mean 'noise'"),
    ],
)
def test_wrong_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        beamform_sound(
            **{"samples": SOUND, "rate": RATE, "positions": RING, "look": LOOK} | changes
        )


def in_office(source, sound):
    """What microphones 12 to 19 hear from a loudspeaker, and the options that point at it."""
    if not (folder := MEASURED / "office").is_dir():
        pytest.skip("the measured responses are not here: set RABBENCH_DATA")
    taps = soundfile.read(folder / f"rir_source_{source}.wav")[0][:, 12:20]
    taps = scipy.signal.resample_poly(taps, 1, 3).T
    sound = scipy.signal.fftconvolve(taps, sound[None], axes=1)[:, : len(sound)]
    *_, places = scipy.io.loadmat(folder / "source_location.mat").values()
    north, east = places[source - 1] - [0, 15.5 * 0.03]
    look, distance = (np.degrees(np.arctan2(east, north)), 0), np.hypot(east, north)
    options = {"positions": 0.03 * (np.arange(8) - 3.5), "look": look, "distance": distance}
    return 0.05 * sound / sound.std(), options


@pytest.mark.parametrize("source", range(4, 10))
def test_a_lone_talker_in_the_office_is_kept(source):
    sound, options = in_office(source, TALKER)
    assert abs(decibels(cleaned(sound, **options).signal, sound)) < 3


@pytest.mark.parametrize(("source", "rival"), [(4, 6), (6, 8), (8, 4), (9, 7)])
def test_noise_beats_delay_and_sum_in_the_office(source, rival):
    wanted, options = in_office(source, TALKER)
    unwanted, quiet = (in_office(rival, sound)[0] for sound in (RIVAL, speech(3)))
    clean = cleaned(wanted + unwanted, noise=quiet.T, **options)
    ours, plain = (
        decibels(through(weights, wanted), through(weights, unwanted))
        for weights in (clean.weights, clean._bands.steering)
    )
    assert ours >= plain + 4


@pytest.mark.parametrize(
    ("scale", "distance", "words"), [(1000, 300, "300 metres away"), (1, None, "mm across")]
)
def test_a_slip_of_units_is_warned_of(scale, distance, words):
    sound = heard(TALKER, LOOK) + HISS
    with pytest.raises(UserWarning, match=words):
        cleaned(sound, positions=scale * RING, unit="mm", distance=distance)


@pytest.mark.parametrize(
    "turns", [np.arange(257) * 0.6, np.random.default_rng(0).random(257)], ids=["delay", "any"]
)
def test_the_shared_phase_of_a_measured_steering_does_not_smear_the_output(turns):
    sound = heard(TALKER, LOOK) + HISS
    impulse = heard(np.eye(512)[0], LOOK)
    steering = np.fft.rfft(impulse) * np.exp(-2j * np.pi * turns)
    clean = beamform_sound(sound.T, RATE, steering=steering)
    assert decibels(sound[0], clean.signal - sound[0]) > 20
    assert "the sound at channel 0" in clean.assumed["notes"]
