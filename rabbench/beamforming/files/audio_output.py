"""Writes one channel of sound, a piece at a time, so that no sample is ever clipped."""

import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import BinaryIO

import numpy as np

from rabbench.base.atomic import replacing
from rabbench.base.errors import InputError
from rabbench.base.linalg import Real

AUDIO_SUFFIXES = (".wav", ".flac")

# Beyond this many samples of four bytes, WAV's header cannot state the length, and RF64's can.
_MOST_WAV_SAMPLES = 10**9
_FLAC_FULL_SCALE = 1 - 2**-23


def require_audio_rate(path: Path, rate: int) -> None:
    """Refuse an output file whose format cannot hold this many samples a second."""
    # FLAC's frames state the rate in 16 bits, as hertz or as tens of hertz.
    if path.suffix.lower() == ".flac" and rate >= 2**16 and (rate % 10 or rate // 10 >= 2**16):
        raise InputError(
            f"{path}: FLAC cannot hold a sample rate of {rate:,} Hz. Above 65,535 Hz it takes only "
            "multiples of 10, up to 655,350. Write a .wav file."
        )


def write_audio(
    path: Path, blocks: Callable[[], Iterable[Real]], rate: int, length: int
) -> list[str]:
    """Write the `length` samples that `blocks()` gives, and return any warning about their level.

    A WAV file holds floating-point samples, which can exceed full scale. A FLAC file cannot, so
    sound that would is made a second time, and turned down.
    """
    require_audio_rate(path, rate)
    is_flac = path.suffix.lower() == ".flac"
    kind = "FLAC" if is_flac else "WAV" if length <= _MOST_WAV_SAMPLES else "RF64"
    with replacing(path) as stream:
        peak = _encode(stream, blocks(), rate, kind)
        if peak <= 1:
            return []
        excess = f"The output peaks {20 * math.log10(peak):.2f} dB above full scale"
        if not is_flac:
            return [f"{excess}. {path} holds it unclipped, but turn it down before you play it."]
        _encode(stream, (block * (_FLAC_FULL_SCALE / peak) for block in blocks()), rate, kind)
        return [f"{excess}, so {path} is turned down by that much. A .wav file keeps the level."]


def _encode(stream: BinaryIO, blocks: Iterable[Real], rate: int, kind: str) -> float:
    """Fill the stream from its start, and return the largest sample."""
    import soundfile

    stream.seek(0)
    stream.truncate()
    peak, subtype = 0.0, "PCM_24" if kind == "FLAC" else "FLOAT"
    try:
        # Through the descriptor a full disk is an error. Through the stream it would be lost.
        with soundfile.SoundFile(
            stream.fileno(), "w", rate, 1, subtype, format=kind, closefd=False
        ) as file:
            for block in blocks:
                peak = max(peak, float(np.abs(block).max()))
                file.write(block)
    except soundfile.LibsndfileError as error:
        reason = error.error_string.rstrip(".")
        raise OSError(0, f"It could not be written ({reason}). Is the disk full?") from error
    return peak
