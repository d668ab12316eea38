"""Through the command, each form of a recording and its positions gives the clean pair's output."""

import numpy as np
import pytest
import soundfile

from rabbench.model.simulation.sound import SoundScene
from tests.beamforming.files.test_audio import encoded, flac_saying, wav_saying
from tests.cli.in_process import run

SCENE = SoundScene(seconds=1)
PARTS = SCENE.draw(np.random.default_rng(5))
SOUND = np.round(2**15 * (PARTS.wanted + PARTS.unwanted)).astype(np.int16).T
CLEAN = encoded(samples=SOUND)


def lines(form, rows):
    return "".join(form.format(*row) + "\n" for row in rows)


ROWS = lines("{},{},{}", SCENE.positions)
NUMBERED = np.c_[np.arange(6), SCENE.positions][[2, 0, 5, 3, 1, 4]]
POSITIONS = {
    "shuffled": "channel,x,y,z\n" + lines("{:.0f},{},{},{}", NUMBERED),
    "millimetres": "x_mm,y_mm,z_mm\n" + lines("{},{},{}", 1000 * SCENE.positions),
    "xml": "<MicArray>" + lines('<pos x="{}" y="{}" z="{}"/>', SCENE.positions) + "</MicArray>",
}
RECORDINGS = {
    "no length": wav_saying(0, CLEAN),
    "short": wav_saying(SOUND.nbytes // 4, CLEAN),
    "flac with no length": flac_saying(0, encoded("FLAC", samples=SOUND)),
}


@pytest.fixture(scope="module")
def solve(tmp_path_factory):
    sound, places, out = (tmp_path_factory.mktemp("sound") / it for it in ("x", "p", "y.wav"))

    def output(recording=CLEAN, positions=ROWS):
        sound.write_bytes(recording)
        places.write_text(positions)
        flags = "--look", "270,20", "--frame", 64, "--signal-out", out
        done = run("solve", sound, "--positions", places, *flags)
        assert done.code == 0, done.err
        return soundfile.read(out)[0], done.err

    return output


@pytest.mark.parametrize("form", [*POSITIONS, *RECORDINGS])
def test_the_output_is_that_of_the_clean_pair(solve, form):
    output, warnings = solve(RECORDINGS.get(form, CLEAN), POSITIONS.get(form, ROWS))
    np.testing.assert_allclose(output, solve()[0], atol=1e-6)
    assert ("header promises" in warnings) if form == "short" else not warnings


def test_three_microphones_in_rows_or_in_columns(solve):
    recording, places = encoded(samples=SOUND[:, ::2]), SCENE.positions[::2]
    by_rows, warning = solve(recording, lines("{},{},{}", places))
    by_columns, none = solve(recording, lines("{},{},{}", places.T[:2]))
    np.testing.assert_allclose(by_columns, by_rows, atol=1e-6)
    assert "3 × 3" in warning
    assert "3 × 3" not in none
