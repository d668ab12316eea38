"""`rabbench.beamform_sound`: from a recording of several microphones to one cleaner signal."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from rabbench.base import validation
from rabbench.base.errors import InputError, option
from rabbench.base.linalg import Complex, Real
from rabbench.base.text import counted
from rabbench.beamforming.design.bins import (
    Progress,
    Samples,
    Sound,
    filter_sound,
    measure_bins,
    no_progress,
    short_time_transform,
)
from rabbench.beamforming.design.channels import channel_numbers, pick_channels
from rabbench.beamforming.design.microphones import Microphones
from rabbench.beamforming.design.options import DesignOptions
from rabbench.beamforming.files.audio import open_audio
from rabbench.beamforming.files.positions import Positions, load_positions
from rabbench.beamforming.files.weights import read_steering
from rabbench.beamforming.solving.approach import Approach
from rabbench.beamforming.solving.bands import Bands, solve_bands
from rabbench.model.arrays.positions import metres_per
from rabbench.model.contracts.backend import Backend
from rabbench.model.contracts.formulation import Formulation
from rabbench.model.contracts.method import Method
from rabbench.model.simulation.sound import SOUND_SPEED

_File = str | os.PathLike[str]
_Opener = Callable[[], AbstractContextManager[Sound]]

# In metres. Nobody calls a talker near at this distance.
_FAR = 10.0


@dataclass(frozen=True, eq=False)
class CleanSound:
    """What `beamform_sound` makes of a recording.

    Attributes
    ----------
    signal : ndarray of float, shape (samples,)
        The output, with no delay. For a file it is made when it is first asked for.
    weights : ndarray of complex, shape (bins, channels)
        The weights w of each bin, for the output ``wᴴx``. A channel that is not used has zeros.
    frequencies : ndarray of float, shape (bins,)
        Each bin's frequency, in hertz.
    worst_case_gain : ndarray of float, shape (bins,)
        Each bin's proved least gain in its set, as a ratio of powers. It is NaN where none is.
    assumed : dict
        What was read, assumed and done, in words that may change.
    """

    weights: Complex = field(repr=False)
    frequencies: Real = field(repr=False)
    worst_case_gain: Real = field(repr=False)
    assumed: dict[str, str]
    # Not public. For the command, which draws the bands and writes the output without holding it.
    _bands: Bands = field(repr=False)
    _blocks: Callable[[Progress], Iterator[Real]] = field(repr=False)

    @cached_property
    def signal(self) -> Real:
        """The output's samples."""
        return np.concatenate(list(self._blocks(no_progress)))


@validation.known_keywords
def beamform_sound(
    samples: ArrayLike | _File | Sequence[_File],
    rate: float | None = None,
    *,
    positions: ArrayLike | _File | None = None,
    look: ArrayLike | None = None,
    distance: float | None = None,
    unit: str | None = None,
    channels: str | Iterable[int] | None = None,
    noise: ArrayLike | _File | Sequence[_File] | None = None,
    steering: ArrayLike | _File | None = None,
    frame: int = 512,
    speed: float = SOUND_SPEED,
    pointing_error: float | None = None,
    gain_error: float | None = None,
    phase_error: float | None = None,
    set: str | None = None,
    sector: ArrayLike | None = None,
    epsilon: float | str | None = None,
    eta: float | str | None = None,
    loading: float | None = None,
    conjugate: bool = False,
    method: str | os.PathLike[str] | Method | None = None,
    formulation: str | Formulation = "qmi",
    backend: str | Backend | None = None,
    accuracy: str = "medium",
    progress: Callable[[str, int, int], None] | None = None,
) -> CleanSound:
    """Keep the sound from one direction, and lower the rest. `rabbench solve` calls this for sound.

    The recording is cut into frequency bins, and each gets robust weights with gain 1 at `look`.

    Parameters
    ----------
    samples : array_like, path or list of paths
        Real samples × channels, or a WAV or FLAC file, or a file for each microphone.
    rate : float, optional
        Samples a second. An array needs it, and a file has its own.
    positions : array_like or path
        A row of (east, north, up) for each microphone, from any origin. The output is the sound at
        that origin, or at the array's centre if the origin lies outside the array.
    look : (float, float) or float
        The talker's azimuth and elevation, in degrees. On a line, one angle from broadside serves.
    distance : float, optional
        How many metres a near talker is from the array's centre. The default is a distant one.
    unit : {"m", "cm", "mm"}, optional
        That of `positions`. The default is the one that their file names, or else metres.
    channels : str or list of int, optional
        The channels that are microphones, counted from 0: "1-4" or [0, 2, 3]. The default is the
        first ones.
    noise : array_like, path or list of paths, optional
        A recording without the talker, by the same microphones. The covariances come from it.
    steering : array_like or path, optional
        A measured vector for each of the ``frame // 2 + 1`` bins, in place of `look`. Each is
        scaled to squared norm N.
    frame : int, default 512
        The samples in a frame. Frames overlap by half.
    speed : float, default 343
        The speed of sound, in metres a second.
    pointing_error, gain_error, phase_error : float, default 2, 0.3 and 2
        As for `beamform`. With `noise` the defaults are a tenth of these. Unless `gain_error` is
        given, the microphones' levels are equalised and it is widened, as the recording asks.
    set, sector, epsilon, eta, loading, conjugate, method, formulation, backend, accuracy
        As for `beamform`. `epsilon` or `eta` takes the place of the three errors.
    progress : callable, optional
        It is called with a stage's name, the steps that are done, and the steps in all.

    Returns
    -------
    CleanSound

    Raises
    ------
    InputError
        If the recording or an option is wrong, or no bin has a beamformer.

    Warns
    -----
    UserWarning
        Of dead or spare channels, unmatched levels, and an output that is far louder than the
        input or has lost nearly all of it.

    Examples
    --------
    >>> clean = rabbench.beamform_sound(samples, 16000, positions=positions, look=(60, 10))
    >>> soundfile.write("clean.wav", clean.signal, 16000)
    """
    approach = Approach.of(formulation, backend, method, accuracy)
    options, tell = approach.complete(DesignOptions.among(locals())), progress or no_progress
    if validation.real_number(option("speed"), speed) <= 0:
        raise InputError(f"{option('speed')} must be above 0 metres a second, not {speed:g}.")
    opener = _opener(samples, rate, "The recording")
    with ExitStack() as stack:
        sound = stack.enter_context(opener())
        if rate not in (None, sound.rate):
            raise InputError(f"The file has {sound.rate:,} samples a second, not {rate}.")
        picked = None if channels is None else pick_channels(channels, sound.channels)
        used = np.arange(sound.channels) if picked is None else picked
        options, notes, doubts = _with_geometry(options, unit, used)
        transform = short_time_transform(sound, frame, len(used))
        with np.errstate(divide="ignore"):
            wavelengths = speed / transform.f
        microphones = Microphones.of(
            options, picked, sound.channels, wavelengths, has_noise=noise is not None
        )
        doubts += sound.warnings
        quiet = None
        if noise is not None:
            other = stack.enter_context(_opener(noise, sound.rate, "The noise")())
            quiet = measure_bins(
                other, _in_noise(other, sound, microphones, frame), transform, tell
            )
            if not quiet.variances.any():
                raise InputError("The noise is silent. Record the room without the talker.")
            doubts += (f"The noise: {text}" for text in other.warnings)
        bins = measure_bins(sound, microphones.channels, transform, tell)
    bands = solve_bands(bins, quiet, microphones, approach, tell)
    if picked is None:
        doubts += microphones.beyond(bins.variances)
    for warning in doubts + bands.warnings:
        warnings.warn(warning, stacklevel=3)

    facts = {
        "data": f"{sound.length / sound.rate:.1f} s of {sound.channels} channels at "
        f"{sound.rate:,.0f} Hz, as {counted(bins.frames, 'frame')} of {frame:,}, with sound at "
        f"{speed:g} m/s",
        "channels": "" if picked is None else channel_numbers(picked),
        "noise": f"the covariances are those of its {counted(quiet.frames, 'frame')}"
        if quiet
        else "",
        "notes": " ".join(notes + bands.notes),
    }
    assumed = {name: text for name, text in facts.items() if text} | bands.facts
    weights = bands.on_channels(sound.channels)
    blocks = partial(_output, opener, frame, weights)
    clean = CleanSound(weights, bins.frequencies, bands.worst_case_gains, assumed, bands, blocks)
    if isinstance(sound, Samples):
        # An array may change after the call, so its output cannot wait.
        vars(clean)["signal"] = np.concatenate(list(blocks(tell)))
    return clean


def _opener(source: object, rate: float | None, name: str) -> _Opener:
    """The sound is read once to design the weights, and once more for their output."""
    parts = source if isinstance(source, list | tuple) and source else [source]
    paths = [Path(part) for part in parts if isinstance(part, str | os.PathLike)]
    if len(paths) == len(parts):
        return partial(open_audio, paths)
    samples = Samples.of(source, rate, name)
    return lambda: nullcontext(samples)


def _with_geometry(
    options: DesignOptions, unit: str | None, used: np.ndarray
) -> tuple[DesignOptions, list[str], list[str]]:
    """The options with their files read and their positions in metres, notes, and warnings."""
    if isinstance(options.steering, str | os.PathLike):
        options = replace(options, steering=read_steering(Path(options.steering)))
    if options.positions is None:
        return options, [], []
    if isinstance(options.positions, str | os.PathLike):
        found = load_positions(Path(options.positions), unit)
    else:
        table = validation.finite_array("positions", options.positions)
        found = Positions(table if table.imag.any() else table.real, unit, by_rows=False, notes=())
    rows, doubt = found.in_order_of(used).rows(len(used))
    notes, doubts = list(found.notes), [doubt] if doubt else []
    if (scale := metres_per(found.unit or "m")) != 1:
        notes.append(f"The positions are in {found.unit}.")
        if validation.real_number(option("distance"), options.distance or 0) >= _FAR:
            doubts.append(
                f"{option('distance')} is in metres, though the positions are in {found.unit}, so "
                f"the talker is taken to be {options.distance:g} metres away."
            )
    return replace(options, positions=rows * scale), notes, doubts


def _in_noise(noise: Sound, sound: Sound, microphones: Microphones, frame: int) -> np.ndarray:
    """The microphones' channels in the recording of the noise, if that fits the other."""
    used = microphones.channels
    if noise.rate != sound.rate or noise.channels not in (sound.channels, len(used)):
        raise InputError(
            f"The noise has {noise.channels} channels at {noise.rate:,.0f} Hz, and the recording "
            f"{sound.channels} at {sound.rate:,.0f} Hz. Record both in the same way."
        )
    if noise.length < frame:
        raise InputError(
            f"The noise has {counted(noise.length, 'sample')}, fewer than one frame of {frame:,}. "
            "Record a few seconds of it."
        )
    return used if noise.channels == sound.channels else np.arange(len(used))


def _output(opener: _Opener, frame: int, weights: Complex, progress: Progress) -> Iterator[Real]:
    with opener() as sound:
        transform = short_time_transform(sound, frame, int(weights.any(axis=0).sum()))
        yield from filter_sound(sound, transform, weights, progress)
