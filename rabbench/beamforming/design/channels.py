"""Which channels of the data are alive."""

import numpy as np

from rabbench.base.errors import InputError
from rabbench.base.linalg import Real

# Shares of the median channel's power.
_DEAD, _WEAK = 1e-12, 1e-3
# A channel is stuck if it varies by less than this share of its own power, and of the usual.
_STILL = 1e-4


def are_live(powers: Real) -> np.ndarray:
    """Which channels have any power to speak of, along the last axis."""
    live = powers > _DEAD * powers.max(axis=-1, keepdims=True)
    if live.all():
        return live
    usual = np.nanmedian(np.where(powers > 0, powers, np.nan), axis=-1, keepdims=True)
    return np.asarray(powers > _DEAD * usual)


def are_weak(powers: Real) -> np.ndarray:
    """Which of some live channels are far below the usual, along the last axis."""
    weak = powers < _WEAK * powers.max(axis=-1, keepdims=True)
    return powers < _WEAK * np.median(powers, axis=-1, keepdims=True) if weak.any() else weak


def are_stuck(powers: Real, variances: Real) -> np.ndarray:
    """Which channels hold a constant other than 0, while most of the others vary."""
    still = variances <= _STILL * powers
    others = np.sum(powers > 0, axis=-1, keepdims=True) - 1
    most_vary = 2 * np.sum(~still, axis=-1, keepdims=True) > others
    usual = np.where(still, np.inf, variances).min(axis=-1, keepdims=True)
    return np.asarray(still & most_vary & (powers > 0) & (variances <= _STILL * usual))


def live_channels(powers: Real, stuck: np.ndarray | None = None) -> tuple[np.ndarray, list[str]]:
    """The live ones among channels of these powers, and warnings of the dead and the weak."""
    if powers.min() < 0 or powers.max() == 0:
        raise InputError(
            f"The matrix is no covariance: channel {powers.argmin()} has a power of "
            f"{powers.min():.3g} on the diagonal."
        )
    live = are_live(powers)
    if live.sum() < 2:
        raise InputError("Only one channel is alive, and a beamformer needs at least two.")
    warnings = []
    if not live.all():
        how = ""
        if stuck is not None and stuck.any():
            how = f" ({channel_numbers(stuck)} stuck at a constant)"
        warnings.append(f"{channels_are(~live)} dead{how}: left out, and given zero weight.")
    if (weak := live & (powers < _WEAK * np.median(powers[powers > 0]))).any():
        warnings.append(
            f"{channels_are(weak)} over 30 dB below the median, which can make the weights "
            "cancel the signal. To leave a channel out, set it to zero."
        )
    return live, warnings


def channels_are(chosen: np.ndarray) -> str:
    """As in "Channels 1, 3 (counted from 0) are"."""
    subject = "Channels {} are" if chosen.sum() > 1 else "Channel {} is"
    return subject.format(f"{channel_numbers(chosen)} (counted from 0)")


def channel_numbers(chosen: np.ndarray) -> str:
    """As in "1, 3"."""
    return ", ".join(map(str, np.flatnonzero(chosen)))
