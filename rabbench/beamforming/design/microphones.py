"""An array of microphones: the options that suit sound, and which channels can be used."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from rabbench.base import validation
from rabbench.base.errors import InputError, option
from rabbench.base.linalg import Real
from rabbench.base.text import counted
from rabbench.base.validation import numbers
from rabbench.beamforming.design.aim import take_aim
from rabbench.beamforming.design.channels import channels_are, live_channels
from rabbench.beamforming.design.options import DesignOptions
from rabbench.model.arrays.spatial import SpatialArray

DEFAULT_ERRORS: dict[str, Any] = {"pointing_error": 2.0, "gain_error": 0.3, "phase_error": 2.0}

# In metres: microphones further apart than this suggest another unit.
_SPARSE = 2.0
# A dead microphone still records some noise. This many dB below the usual level, it is left out.
_DEAD_DB = 15.0
# Echoes and near sources make the levels of matched microphones differ by about this many dB.
_ROOM_DB = 1.5


def sound_options(options: DesignOptions, channels: int, speed: float) -> DesignOptions:
    """The options with sound's defaults, checked as far as they can be before the sound is read.

    Their positions are N × 3, and their wavelength is that of 1 kHz.
    """
    for name in ("wavelength", "spacing", "steering"):
        if getattr(options, name) is not None:
            raise InputError(
                f"Sound has many wavelengths, so {option(name)} cannot apply. Give "
                f"{option('positions')} in metres, and {option('look')}."
            )
    if options.positions is None:
        raise InputError(
            f"Sound needs {option('positions')}: a file with each microphone's east, north and up, "
            "in metres."
        )
    if options.sector is None and (
        options.look is None or len(numbers(option("look"), options.look)) != 2
    ):
        raise InputError(
            "Say where the sound comes from, as an azimuth and an elevation: "
            f"{option('look', (270, 20))}. For microphones in a line that runs east, those are the "
            "angle from broadside and 0."
        )
    if validation.real_number(option("speed"), speed) <= 0:
        raise InputError(f"{option('speed')} must be above 0 metres a second, not {speed:g}.")
    table = np.atleast_2d(np.squeeze(options.positions))
    microphones = len(table) if table.shape[1] <= 3 else table.shape[1]
    if not 2 <= microphones <= channels:
        raise InputError(
            f"There are {counted(microphones, 'position')}, and the recording has {channels} "
            "channels. Give a row for each microphone, in the channels' order."
        )
    if options.epsilon is None and options.eta is None:
        missing = {
            name: it for name, it in DEFAULT_ERRORS.items() if getattr(options, name) is None
        }
        options = replace(options, **missing)
    positions = SpatialArray.of(table, 1.0, microphones).positions
    options = replace(options, positions=positions, wavelength=speed / 1000)
    take_aim(options, np.ones(microphones, bool))
    return options


def live_microphones(variances: Real, options: DesignOptions) -> tuple[np.ndarray, list[str]]:
    """Which of the channels that have a position can be used, and warnings about them all."""
    positions = np.asarray(options.positions)
    own = variances[: len(positions)]
    if not own.any():
        raise InputError("The recording is silent.")
    usual = np.sort(own[own > 0])[np.count_nonzero(own) // 2]
    live, warnings = live_channels(np.where(own > usual * 10 ** (-_DEAD_DB / 10), own, 0))
    levels = 10 * np.log10(own[live] / np.median(own[live]))
    allowed = options.gain_error
    if allowed is not None and np.abs(levels).max() > allowed + _ROOM_DB and not options.distance:
        warnings.append(
            f"The microphones' levels run from {levels.min():+.1f} to {levels.max():+.1f} dB, and "
            f"the gain error is {allowed:g} dB. Unmatched gains can cancel the wanted sound: match "
            f"them, or give {option('gain_error', math.ceil(np.abs(levels).max()))}."
        )
    if (beyond := np.arange(len(variances)) >= len(own)).any():
        warnings.append(
            f"{channels_are(np.flatnonzero(beyond))} beyond the {len(own)} positions, and left out."
        )
    if (gap := SpatialArray(positions).least_gap) > _SPARSE:
        warnings.append(
            f"The closest two microphones are {gap:.3g} metres apart. Check the units: the "
            "positions must be in metres."
        )
    return live, warnings
