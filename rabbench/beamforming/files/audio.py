"""Reads a sound recording a piece at a time: one WAV or FLAC file, or one for each microphone."""

import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rabbench.base.errors import InputError
from rabbench.base.formats.contents import naming
from rabbench.base.formats.variable import reading
from rabbench.base.linalg import Real
from rabbench.beamforming.files.audio_length import View, views

# How sound files begin. Those that are neither WAV nor FLAC are known so as to be refused by name.
_SIGNATURE = re.compile(
    rb"(RIFF|RIFX|RF64)(....WAVE|.{0,7}$)|fLaC|OggS|ID3[\2-\4]|FORM....AIF|caff\0|riff\x2e\x91",
    re.DOTALL,
)
_FORMATS = ("WAV", "WAVEX", "RF64", "FLAC")
# Full scale is 1. The square of a larger sample would overflow the single-precision output.
_LARGEST_SAMPLE = 1e18


@dataclass(frozen=True, eq=False)
class AudioFiles:
    """Open files whose channels, in order, are one recording of `length` samples at `rate` Hz."""

    files: dict[Path, Any]
    rate: int
    length: int
    channels: int
    warnings: tuple[str, ...]

    def read(self, start: int, stop: int) -> Real:
        """Channels × samples, with full scale at 1, and zeros before and after the recording."""
        block = np.zeros((self.channels, stop - start))
        first, last = max(start, 0), min(stop, self.length)
        parts = [_read(path, file, first, last) for path, file in self.files.items()]
        block[:, first - start : last - start] = np.hstack(parts).T
        return block


def is_audio(path: Path) -> bool:
    """Whether the file begins as a sound file does."""
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return bool(_SIGNATURE.match(stream.read(12)))


@contextmanager
def open_audio(paths: Sequence[Path]) -> Iterator[AudioFiles]:
    """Open the files of one recording, and refuse at once any that is damaged or does not fit."""
    for first, second in itertools.combinations(paths, 2):
        if first.samefile(second):
            raise InputError(f"{second} is given twice. Give each microphone's file once.")
    with ExitStack() as stack:
        warnings: list[str] = []
        files = {path: _open(path, stack, warnings) for path in paths}
        rate = files[paths[0]].samplerate
        if other := next((path for path in paths if files[path].samplerate != rate), None):
            raise InputError(
                f"{paths[0]} has {rate:,} samples a second, but {other} has "
                f"{files[other].samplerate:,}. The microphones must share one clock."
            )
        channels = sum(file.channels for file in files.values())
        if channels < 2:
            raise InputError(
                f"{paths[0]} is mono, and a beamformer needs at least two microphones. Give a "
                "file with a channel for each, or name each microphone's file in turn."
            )
        lengths = [file.frames for file in files.values()]
        yield AudioFiles(files, rate, min(lengths), channels, (*warnings, *_doubts(paths, lengths)))


def _open(path: Path, stack: ExitStack, warnings: list[str]) -> Any:
    """The first view of the file whose end can be decoded."""
    stream = stack.enter_context(path.open("rb", buffering=0))
    with naming(path):
        if not is_audio(path):
            raise InputError("It is not a WAV or FLAC file.")
        *hopeful, last = views(stream)
    for view in hopeful:
        with suppress(InputError):
            return _decoder(path, view, stack, warnings)
    return _decoder(path, last, stack, warnings)


def _decoder(path: Path, view: View, stack: ExitStack, warnings: list[str]) -> Any:
    import soundfile

    with naming(path):
        view.stream.seek(0)
        with _decoding():
            file = stack.enter_context(soundfile.SoundFile(view.stream))
        if file.format not in _FORMATS:
            raise InputError(f"It is {file.format}, not WAV or FLAC. Convert it to one of those.")
        if not file.frames:
            raise InputError("It holds no samples.")
    # A FLAC file shows that it was cut short only when its end is read.
    _read(path, file, file.frames - 1, file.frames)
    if view.warning:
        warnings.append(f"{path}: {view.warning}")
    return file


@contextmanager
def _decoding() -> Iterator[None]:
    import soundfile

    with reading("a sound file"):
        try:
            yield
        except soundfile.LibsndfileError as error:  # Its full text names a Python object.
            raise ValueError(error.error_string.rstrip(".")) from error


def _read(path: Path, file: Any, start: int, stop: int) -> Real:
    with naming(path):
        with _decoding():
            file.seek(start)
            samples = file.read(stop - start, always_2d=True)
            if len(samples) < stop - start:
                raise EOFError(f"it ends at sample {start + len(samples):,} of {file.frames:,}")
        if not (is_usable := np.abs(samples) < _LARGEST_SAMPLE).all():
            index, channel = np.argwhere(~is_usable)[0]
            raise InputError(
                f"Channel {channel} (counted from 0) has the value {samples[index, channel]:g} at "
                f"{(start + index) / file.samplerate:.3f} s. Mend that sample, or cut it out."
            )
    return samples


def _doubts(paths: Sequence[Path], lengths: list[int]) -> tuple[str, ...]:
    doubts = []
    if min(lengths) < max(lengths):
        doubts.append(
            f"The files have from {min(lengths):,} to {max(lengths):,} samples. They are taken to "
            "start at the same instant, and are cut to the shortest."
        )
    names = list(map(str, paths))
    if names == sorted(names) != sorted(names, key=_with_numbers_padded):
        doubts.append(
            "The files are in alphabetical order, which puts 10 before 2. They must be in the "
            "order of the positions."
        )
    return tuple(doubts)


def _with_numbers_padded(name: str) -> str:
    return re.sub(r"\d+", lambda number: number[0].zfill(20), name)
