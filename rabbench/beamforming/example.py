"""Small simulated data files, with which every command of the manual runs as typed."""

import io
import os
from pathlib import Path

import numpy as np
import soundfile

from rabbench.base.atomic import replacing
from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex, Real
from rabbench.base.outputs import require_folder
from rabbench.model.arrays.line import LineArray
from rabbench.model.simulation.sound import SoundScene

# A source's degrees from broadside, and its decibels above the noise. The first is wanted.
LINE_SOURCES = {7.0: 10.0, -30.0: 30.0, 40.0: 30.0}


def write_example(folder: Path) -> dict[Path, str]:
    """Write the files, and return what each holds. No other file of the same name is replaced."""
    require_folder("The example's folder", folder)
    files = {folder / name: entry for name, entry in _files().items()}
    for path, (content, _) in files.items():
        if os.path.lexists(path) and not _holds(path, content):
            raise InputError(
                f"{path} is there already, and would be overwritten. Move it, or name another "
                "folder."
            )
    folder.mkdir(parents=True, exist_ok=True)
    for path, (content, _) in files.items():
        with replacing(path) as stream:
            stream.write(content)
    return {path: summary for path, (_, summary) in files.items()}


def line_snapshots(sensors: int = 8, count: int = 200) -> Complex:
    """`LINE_SOURCES` and noise of power 1 at a half-wavelength line, a row a sensor."""
    rng = np.random.default_rng(0)
    sources = LineArray(sensors).steering(list(LINE_SOURCES))
    sources *= 10 ** (np.array(list(LINE_SOURCES.values())) / 20)
    mixing = np.hstack([sources, np.eye(sensors)])
    return mixing @ rng.normal(0, 0.5**0.5, (mixing.shape[1], 2 * count)).view(complex)


def _files() -> dict[str, tuple[bytes, str]]:
    snapshots, scene = io.BytesIO(), SoundScene()
    np.save(snapshots, line_snapshots())
    parts = scene.draw(np.random.default_rng(0))
    rows = "".join(f"{x:g},{y:g},{z:g}\n" for x, y, z in scene.positions)
    return {
        "snapshots.npy": (
            snapshots.getvalue(),
            "8 sensors in a line: a signal near 5°, and interferers at -30° and 40°",
        ),
        "talk.wav": (
            _wav(parts.wanted + parts.unwanted, scene.rate),
            "6 microphones: a talker near azimuth 270°, another talker and a fan",
        ),
        "mics.csv": (f"east,north,up\n{rows}".encode(), "the microphones' positions, in metres"),
        "wanted.wav": (_wav(parts.talker, scene.rate), "the first talker alone, to compare with"),
    }


def _wav(sound: Real, rate: int) -> bytes:
    stream = io.BytesIO()
    soundfile.write(stream, sound.T, rate, "PCM_16", format="WAV")
    return stream.getvalue()


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
