"""Cuts sound into frequency bins and joins it again, a block at a time.

A beamformer's weights hold for one frequency. So the sound is cut into short frames that overlap by
half, and each frame is Fourier transformed. One bin of the transform, taken across the microphones,
is then a snapshot, and each frame gives one for every bin.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.signal import ShortTimeFFT, get_window

from rabbench.base import validation
from rabbench.base.errors import InputError, option
from rabbench.base.linalg import Complex, Real
from rabbench.base.text import counted

# Called with the name of a stage, the steps that are done, and the steps in all.
Progress = Callable[[str, int, int], None]

_SHORTEST_FRAME = 16
# Samples of all channels in a block. This, and not the recording's length, sets the memory.
_BLOCK_SAMPLES = 2**19
_MOST_COVARIANCE_BYTES = 2**29


class Sound(Protocol):
    """A recording of `length` samples on each of its `channels`, at `rate` samples a second."""

    @property
    def rate(self) -> int: ...
    @property
    def length(self) -> int: ...
    @property
    def channels(self) -> int: ...

    def read(self, start: int, stop: int) -> Real:
        """Channels × samples, with zeros before and after the recording."""


@dataclass(frozen=True, eq=False)
class Bins:
    """The covariance of each bin, as the mean over `frames` frames, and its frequency in hertz.

    White noise of power p gives p on every diagonal. `variances` are the channels' own.
    """

    frequencies: Real
    covariances: Complex
    frames: int
    variances: Real


def short_time_transform(sound: Sound, frame: int) -> ShortTimeFFT:
    """The transform with Hann frames of `frame` samples, if the sound can be cut into those."""
    validation.require_count(option("frame"), frame, at_least=_SHORTEST_FRAME)
    if sound.length < frame:
        raise InputError(
            f"The recording has {counted(sound.length, 'sample')}, fewer than one frame of "
            f"{frame:,}. Record for longer, or give a shorter {option('frame')}."
        )
    if 8 * frame * sound.channels**2 > _MOST_COVARIANCE_BYTES:
        raise InputError(
            f"The covariances of {sound.channels} channels in frames of {frame:,} would take over "
            f"{_MOST_COVARIANCE_BYTES // 2**20} MiB. Give a shorter {option('frame')}."
        )
    window = get_window("hann", frame)
    return ShortTimeFFT(window / np.linalg.norm(window), frame // 2, sound.rate)


def measure_bins(sound: Sound, transform: ShortTimeFFT, progress: Progress) -> Bins:
    """Read the sound once. Only whole frames count, as a cut edge would sound like a click."""
    hop, frame, channels = transform.hop, transform.m_num, sound.channels
    frames = (sound.length - frame) // hop + 1
    sums = np.zeros((transform.f_pts, channels, channels), complex)
    spread = np.zeros(channels)
    for start, stop in _blocks(frames * hop, channels, hop, "Measuring", progress):
        block = sound.read(start, stop - hop + frame)
        # Slice 1 is the first that starts with the block.
        spectra = transform.stft(block, 1, 1 + (stop - start) // hop).swapaxes(0, 1)
        sums += spectra @ spectra.conj().swapaxes(1, 2)
        spread += (block - block[:, :1]).var(axis=1) * (stop - start)
    return Bins(transform.f, sums / frames, frames, spread / (frames * hop))


def filter_sound(
    sound: Sound, transform: ShortTimeFFT, weights: Complex, progress: Progress
) -> Iterator[Real]:
    """The output wᴴx as blocks of samples, for `weights` with a row a bin. It has no delay."""
    # Every frame that touches a block lies within this margin, so the blocks join with no seam.
    margin = 2 * transform.hop
    for start, stop in _blocks(sound.length, sound.channels, transform.hop, "Filtering", progress):
        spectra = transform.stft(sound.read(start - margin, stop + margin))
        output = transform.istft(np.einsum("fc,cft->ft", weights.conj(), spectra))
        yield output[margin : margin + stop - start]


def _blocks(
    length: int, channels: int, hop: int, stage: str, progress: Progress
) -> Iterator[tuple[int, int]]:
    step = hop * max(_BLOCK_SAMPLES // (channels * hop), 8)
    starts = range(0, length, step)
    for done, start in enumerate(starts):
        progress(stage, done, len(starts))
        yield start, min(start + step, length)
