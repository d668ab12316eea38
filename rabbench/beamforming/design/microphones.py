"""An array of microphones: which channels they are, where they look, and how well they match."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from rabbench.base import validation
from rabbench.base.errors import InputError, option
from rabbench.base.linalg import Complex, Real
from rabbench.base.text import counted
from rabbench.base.validation import numbers
from rabbench.beamforming.design.aim import measured_steering, take_aim
from rabbench.beamforming.design.channels import channels_are, live_channels, of_picked
from rabbench.beamforming.design.levels import fit_levels
from rabbench.beamforming.design.options import DesignOptions
from rabbench.beamforming.design.pointing import Pointing, parse_look
from rabbench.model.arrays.positions import Line, about_own_origin
from rabbench.model.arrays.spatial import SpatialArray

DEFAULT_ERRORS = {"pointing_error": 2.0, "gain_error": 0.3, "phase_error": 2.0}

# A covariance without the talker cannot cancel them, so this share of those errors is enough.
_SHARE_WITH_NOISE = 0.1
# In dB. Beyond this gain error the weights are delay-and-sum anyway.
_WIDEST_GAIN_ERROR = 3.0
# In metres: microphones further apart than this, or an array smaller, suggest another unit.
_SPARSE, _TINY = 2.0, 0.003
# A dead microphone still records some noise. This many dB below the usual level, it is left out.
_DEAD_DB = 15.0
# Echoes and near sources make the levels of matched microphones differ by about this many dB.
_ROOM_DB = 1.5
# The mean cosine of a phase's steps from bin to bin, for a delay of an eighth of a frame.
_SMOOTH = math.cos(2 * math.pi / 8)


class Matching(NamedTuple):
    """The `gains` that are divided out, each bin's gain error if some are widened, and why."""

    gains: Real
    gain_errors: Real | None
    notes: list[str]
    warnings: list[str]


@dataclass(frozen=True, eq=False)
class Microphones:
    """The microphones are the `channels` of a recording, in the order of their positions.

    `options` have sound's defaults, and positions in metres or else a `measured` steering vector
    for each bin. `fits_levels` says that the user has left the error of gain to the data.
    """

    channels: np.ndarray
    options: DesignOptions
    wavelengths: Real
    measured: Complex | None
    fits_levels: bool
    notes: list[str]

    @classmethod
    def of(
        cls,
        options: DesignOptions,
        picked: np.ndarray | None,
        total: int,
        wavelengths: Real,
        *,
        has_noise: bool,
    ) -> "Microphones":
        """Check all that can be checked before the sound is read.

        `options` have positions as rows. The recording has `total` channels, of which the user may
        have `picked` some. `wavelengths` has one for each bin.
        """
        measured = _steering_by_bin(options.steering, len(wavelengths))
        tables = {} if options.positions is None else {"position": np.asarray(options.positions)}
        if measured is not None:
            tables["steering element"] = measured.T
        if options.positions is None and (measured is None or options.sector is not None):
            raise InputError(
                f"Sound needs {option('positions')}: each microphone's east, north and up, in "
                "metres."
            )
        channels = _channels_of(tables, picked, total)
        notes: list[str] = []
        if measured is not None:
            measured, moved = _about_own_time(of_picked(measured.T, channels, total).T, channels)
            notes += filter(None, [moved])
        if options.positions is not None:
            positions, moved = about_own_origin(of_picked(tables["position"], channels, total))
            notes += filter(None, [moved])
            options = replace(options, positions=positions)
        if measured is None:
            options = replace(options, look=_look(options))
        is_open = options.epsilon is None and options.eta is None
        fits_levels = is_open and options.gain_error is None and measured is None
        if is_open:
            options = _with_default_errors(options, _SHARE_WITH_NOISE if has_noise else 1)
        options = replace(options, numbers=channels)
        found = cls(channels, options, wavelengths, measured, fits_levels, notes)
        take_aim(found.at(-1), np.ones(len(channels), bool))
        return found

    def at(self, bins: int | np.ndarray) -> DesignOptions:
        """The options of one bin, or with a value for each of several."""
        wavelength = None if self.options.positions is None else self.wavelengths[bins]
        steering = None if self.measured is None else self.measured[bins]
        if isinstance(bins, int) and steering is not None and not steering.all():
            steering = np.ones(len(steering))  # One bin is only ever described, never solved.
        return replace(self.options, wavelength=wavelength, steering=steering)

    def pointing(self, index: int, live: np.ndarray) -> Pointing:
        """The array in the wavelengths of one bin. It needs positions."""
        top = Pointing.of(self.at(-1), live, needs_sector=False)
        share = self.wavelengths[-1] / self.wavelengths[index]
        distance = top.distance * share if top.distance and share else None
        return replace(top, array=SpatialArray(top.positions * share), distance=distance)

    def steering(self, live: np.ndarray) -> Complex:
        """Each bin's vector on the live microphones. It has squared norm N, or is a measured 0."""
        vectors = np.zeros((len(self.wavelengths), live.sum()), complex)
        if self.measured is not None:
            known = self.measured[:, live].any(axis=1)
            vectors[known] = measured_steering(self.measured[known], live)
            return vectors
        for index, vector in enumerate(vectors):
            pointing = self.pointing(index, live)
            vector[:] = pointing.steering(*pointing.look or ())
        return vectors

    def live(self, variances: Real) -> tuple[np.ndarray, list[str]]:
        """Which microphones can be used, by the variances of all the channels, and warnings."""
        own = variances[self.channels]
        if not own.any():
            raise InputError("The recording is silent.")
        live, warnings = live_channels(np.where(_are_heard(own), own, 0), numbers=self.channels)
        if self.options.positions is not None:
            array = SpatialArray(np.asarray(self.options.positions))
            if array.aperture < _TINY:
                warnings.append(
                    f"The whole array is only {1000 * array.aperture:.2g} mm across. Check the "
                    f"positions' unit, in their header or {option('unit')}."
                )
            if (gap := array.least_gap) > _SPARSE:
                warnings.append(
                    f"The closest two microphones are {gap:.3g} metres apart. If the positions "
                    f"are not in metres, give {option('unit', 'mm')} or {option('unit', 'cm')}."
                )
        return live, warnings

    def beyond(self, variances: Real) -> list[str]:
        """For a user who picked no channels: those left over, and how else they might match."""
        count, total = len(self.channels), len(variances)
        if count == total:
            return []
        heard, hint = _are_heard(variances), option("channels")
        starts = [it for it in range(1, total - count + 1) if heard[it : it + count].all()]
        if heard.sum() == count:
            hint = option("channels", ",".join(map(str, np.flatnonzero(heard))))
        elif starts:
            hint = option("channels", f"{starts[0]}-{starts[0] + count - 1}")
        what = "positions" if self.measured is None else "steering elements"
        return [
            f"{channels_are(np.arange(count, total))} beyond the {count} {what}, and left out. "
            "Some devices record their own output beside the microphones. If those are not the "
            f"first {count} channels, name them, as with {hint}."
        ]

    def match(self, covariances: Complex, steering: Complex, *, has_noise: bool) -> Matching:
        """Equalise the live microphones and widen the gain error, as far as these bins ask for it.

        An error of gain that the user gave is kept, and only warned of.
        """
        matching = Matching(np.ones(steering.shape[1]), None, [], [])
        if self.options.gain_error is None or self.measured is not None:
            return matching
        allowed = validation.real_number(option("gain_error"), self.options.gain_error)
        gains, scatter = fit_levels(covariances, steering)
        levels = 20 * np.log10(gains / np.median(gains))
        largest = np.abs(levels).max()
        span = f"The microphones' levels run from {levels.min():+.1f} to {levels.max():+.1f} dB"
        cover = option("gain_error", math.ceil(largest))
        if not self.fits_levels:
            if largest > allowed + _ROOM_DB:
                matching.warnings.append(
                    f"{span}, and the gain error is {allowed:g} dB. Unmatched gains can cancel the "
                    f"wanted sound: leave out {option('gain_error')} to have them equalised, or "
                    f"give {cover}."
                )
            return matching
        if levels.std() > allowed:
            matching = matching._replace(gains=gains)
            matching.notes.append(f"{span}, and were equalised.")
        if largest > DEFAULT_ERRORS["gain_error"] + _ROOM_DB and matching.notes:
            near = (
                ""
                if self.options.distance
                else f" If the talker is near, give {option('distance')}."
            )
            matching.warnings.append(
                f"{span}, so they were equalised to keep the wanted sound.{near} To leave them as "
                f"they are, give {cover}."
            )
        if not has_noise and (wider := scatter > allowed).any():
            errors = np.clip(scatter, allowed, _WIDEST_GAIN_ERROR)
            matching = matching._replace(gain_errors=errors)
            matching.notes.append(
                f"The gain error is widened to what the recording shows in "
                f"{counted(wider.sum(), 'bin')}, up to {errors.max():.1f} dB."
            )
        return matching


def _are_heard(variances: Real) -> np.ndarray:
    usual = np.sort(variances[variances > 0])[np.count_nonzero(variances) // 2]
    return np.asarray(variances > usual * 10 ** (-_DEAD_DB / 10))


def _steering_by_bin(steering: Any, bins: int) -> Complex | None:
    if steering is None:
        return None
    table = np.squeeze(validation.finite_array(option("steering"), steering))
    if table.ndim != 2 or bins not in table.shape:
        raise InputError(
            f"Sound has many wavelengths, so {option('steering')} needs a vector for each of the "
            f"{bins:,} frequency bins of a {option('frame')}, but its shape is {table.shape}."
        )
    if not table.any():
        raise InputError(f"{option('steering')} is all zeros.")
    return table if len(table) == bins else table.T


def _about_own_time(measured: Complex, channels: np.ndarray) -> tuple[Complex, str | None]:
    """Each bin's vector, with its phases counted from one microphone's if their own would not do.

    The output takes on the phase that a bin's entries share. An impulse response puts a long delay
    there, and an eigenvector any phase at all. Either smears each frame beyond its ends.
    """
    phases = np.sign(measured)
    steps = phases[1:] * phases[:-1].conj()
    counts = np.count_nonzero(steps, axis=0)
    if not counts.any() or (steps.real.sum(axis=0) > _SMOOTH * counts).any():
        return measured, None
    first = counts.argmax()
    note = (
        "The steering's phases jump from bin to bin, so the output is the sound at channel "
        f"{channels[first]}."
    )
    return measured * np.exp(-1j * np.angle(measured[:, [first]])), note


def _channels_of(
    tables: dict[str, np.ndarray], picked: np.ndarray | None, total: int
) -> np.ndarray:
    """The picked channels, or else the first ones. Each table needs a row for each, or for all."""
    channels = np.arange(min(total, *map(len, tables.values()))) if picked is None else picked
    for name, table in tables.items():
        there = f"There are {counted(len(table), name)}"
        if picked is not None and len(table) not in (len(picked), total):
            raise InputError(
                f"{there}, and {option('channels')} picks {len(picked)} of {total} channels. Give "
                "one for each picked channel, in that order, or one for every channel."
            )
        if len(table) not in (len(channels), total) or len(table) < 2:
            raise InputError(
                f"{there}, and the recording has {total} channels. Give one for each microphone "
                "that was recorded, in the channels' order. If each microphone has a file of its "
                f"own, name them all. {option('channels')} picks among a recording's channels."
            )
    return channels


def _look(options: DesignOptions) -> tuple[float, ...] | None:
    """An azimuth and an elevation. On a line, an angle from broadside serves."""
    look = () if options.look is None else numbers(option("look"), options.look)
    rows = np.asarray(options.positions)
    positions = SpatialArray.of(rows, 1.0, len(rows)).positions
    if len(look) == 1 and (line := Line.through(positions)):
        return line.direction(*parse_look(look, on_line=True))
    if len(look) != 2 and (look or options.sector is None):
        raise InputError(
            "Say where the sound comes from, as an azimuth and an elevation: "
            f"{option('look', (270, 20))}. For microphones in a line, the angle from broadside is "
            "enough."
        )
    return look or None


def _with_default_errors(options: DesignOptions, share: float) -> DesignOptions:
    errors: dict[str, Any] = {name: share * error for name, error in DEFAULT_ERRORS.items()}
    if options.steering is not None:
        errors["pointing_error"] = 0.0
    return replace(options, **{it: errors[it] for it in errors if getattr(options, it) is None})
