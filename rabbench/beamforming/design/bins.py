"""Cuts sound into frequency bins and joins it again, a block at a time.

A beamformer's weights hold for one frequency. So the sound is cut into short frames that overlap by
half, and each frame is Fourier transformed. One bin of the transform, taken across the microphones,
is then a snapshot, and each frame gives one for every bin.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.signal import ShortTimeFFT, get_window

from rabbench.base import validation
from rabbench.base.errors import InputError, option
from rabbench.base.linalg import Complex, Real
from rabbench.base.text import counted
from rabbench.beamforming.design.measurement import as_numbers

# Called with the name of a stage, the steps that are done, and the steps in all.
Progress = Callable[[str, int, int], None]

_SHORTEST_FRAME = 16
# Samples of all channels in a block. This, and not the recording's length, sets the memory.
_BLOCK_SAMPLES = 2**18
_MOST_COVARIANCE_BYTES = 2**29
# The square of a larger sample, summed over a recording, could overflow.
_LARGEST_SAMPLE = 1e100


def no_progress(stage: str, done: int, total: int) -> None:
    """The `Progress` that shows nothing."""


class Sound(Protocol):
    """A recording of `length` samples on each of its `channels`, at `rate` samples a second."""

    @property
    def rate(self) -> float: ...
    @property
    def length(self) -> int: ...
    @property
    def channels(self) -> int: ...
    @property
    def warnings(self) -> tuple[str, ...]: ...

    def read(self, start: int, stop: int) -> Real:
        """Channels × samples, with zeros before and after the recording."""


@dataclass(frozen=True, eq=False)
class Samples:
    """`Sound` in an array of samples × channels, which is not copied."""

    array: np.ndarray
    rate: float
    length: int
    channels: int
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, samples: Any, rate: float | None, name: str) -> "Samples":
        """From what a user passed. `name` is what errors call it."""
        array = as_numbers(samples)
        if np.iscomplexobj(array):
            raise InputError(f"{name} is complex, and sound is real. Snapshots go to beamform.")
        if array.ndim != 2 or not 2 <= array.shape[1] <= len(array):
            raise InputError(
                f"{name} must be samples × channels, with two channels or more, but its shape is "
                f"{array.shape}. If it has a row for each channel, transpose it."
            )
        if not max(-float(array.min()), float(array.max())) < _LARGEST_SAMPLE:
            index, channel = np.argwhere(~(np.abs(array) < np.float64(_LARGEST_SAMPLE)))[0]
            raise InputError(
                f"{name} has the value {array[index, channel]:g} at sample {index:,} of channel "
                f"{channel}, counted from 0. Mend that sample, or cut it out."
            )
        if rate is None or validation.real_number("rate", rate) <= 0:
            raise InputError(f"rate must be the samples a second, such as 16000, not {rate}.")
        return cls(array, rate, *array.shape)

    def read(self, start: int, stop: int) -> Real:
        """Channels × samples, with zeros before and after the recording."""
        block = np.zeros((self.channels, stop - start))
        first, last = max(start, 0), min(stop, self.length)
        block[:, first - start : last - start] = self.array[first:last].T
        return block


@dataclass(frozen=True, eq=False)
class Bins:
    """The covariance of each bin, as the mean over `frames` frames, and its frequency in hertz.

    White noise of power p gives p on every diagonal. The covariances are the microphones', and
    `variances` are those of all the recording's channels.
    """

    frequencies: Real
    covariances: Complex
    frames: int
    variances: Real


def short_time_transform(sound: Sound, frame: int, microphones: int) -> ShortTimeFFT:
    """The transform with Hann frames of `frame` samples, if the sound can be cut into those."""
    validation.require_count(option("frame"), frame, at_least=_SHORTEST_FRAME)
    if sound.length < frame:
        raise InputError(
            f"The recording has {counted(sound.length, 'sample')}, fewer than one frame of "
            f"{frame:,}. Record for longer, or give a shorter {option('frame')}."
        )
    if 8 * frame * microphones**2 > _MOST_COVARIANCE_BYTES:
        raise InputError(
            f"The covariances of {microphones} channels in frames of {frame:,} would take over "
            f"{_MOST_COVARIANCE_BYTES // 2**20} MiB. Give a shorter {option('frame')}."
        )
    window = get_window("hann", frame)
    return ShortTimeFFT(window / np.linalg.norm(window), frame // 2, sound.rate)


def measure_bins(
    sound: Sound, channels: np.ndarray, transform: ShortTimeFFT, progress: Progress
) -> Bins:
    """Read the sound once. Only whole frames count, as a cut edge would sound like a click."""
    hop, frame = transform.hop, transform.m_num
    frames = (sound.length - frame) // hop + 1
    sums = np.zeros((transform.f_pts, len(channels), len(channels)), complex)
    spread = np.zeros(sound.channels)
    for start, stop in _blocks(frames * hop, sound.channels, hop, "Measuring", progress):
        block = sound.read(start, stop - hop + frame)
        pieces = sliding_window_view(block, frame, axis=1)[channels, ::hop]
        pieces *= transform.win
        spectra = np.ascontiguousarray(fft.rfft(pieces).transpose(2, 0, 1))
        sums += spectra @ spectra.conj().swapaxes(1, 2)
        spread += (block - block[:, :1]).var(axis=1) * (stop - start)
    return Bins(transform.f, sums / frames, frames, spread / (frames * hop))


def filter_sound(
    sound: Sound, transform: ShortTimeFFT, weights: Complex, progress: Progress
) -> Iterator[Real]:
    """The output wᴴx as blocks of samples, for `weights` with a row a bin. It has no delay."""
    # Every frame that touches a block lies within this margin, so the blocks join with no seam.
    margin, used = 2 * transform.hop, weights.any(axis=0)
    for start, stop in _blocks(sound.length, sound.channels, transform.hop, "Filtering", progress):
        spectra = transform.stft(sound.read(start - margin, stop + margin)[used])
        output = transform.istft(np.einsum("fc,cft->ft", weights[:, used].conj(), spectra))
        yield output[margin : margin + stop - start]


def _blocks(
    length: int, channels: int, hop: int, stage: str, progress: Progress
) -> Iterator[tuple[int, int]]:
    step = hop * max(_BLOCK_SAMPLES // (channels * hop), 8)
    starts = range(0, length, step)
    for done, start in enumerate(starts):
        progress(stage, done, len(starts))
        yield start, min(start + step, length)
