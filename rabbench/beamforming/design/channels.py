"""Which channels of the data were picked, and which are alive."""

import re
from collections.abc import Iterable

import numpy as np

from rabbench.base.errors import InputError, option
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


def live_channels(
    powers: Real, stuck: np.ndarray | None = None, numbers: np.ndarray | None = None
) -> tuple[np.ndarray, list[str]]:
    """The live ones among channels of these powers, and warnings of the dead and the weak.

    `numbers` are the channels' own in their file, where only some were picked.
    """
    numbers = np.arange(len(powers)) if numbers is None else numbers
    if powers.min() < 0 or powers.max() == 0:
        raise InputError(
            f"The matrix is no covariance: channel {numbers[powers.argmin()]} has a power of "
            f"{powers.min():.3g} on the diagonal."
        )
    live = are_live(powers)
    if live.sum() < 2:
        raise InputError("Only one channel is alive, and a beamformer needs at least two.")
    warnings = []
    if not live.all():
        warnings.append(dead_warning(numbers[~live], None if stuck is None else numbers[stuck]))
    if (weak := live & (powers < _WEAK * np.median(powers[powers > 0]))).any():
        warnings.append(weak_warning(numbers[weak]))
    return live, warnings


def dead_warning(dead: np.ndarray, stuck: np.ndarray | None = None) -> str:
    """For the channels of these numbers."""
    how = ""
    if stuck is not None and stuck.size:
        how = f" ({channel_numbers(stuck)} stuck at a constant)"
    return f"{channels_are(dead)} dead{how}: left out, and given zero weight."


def weak_warning(weak: np.ndarray) -> str:
    """For the channels of these numbers."""
    return (
        f"{channels_are(weak)} over 30 dB below the median, which can make the weights "
        "cancel the signal. To leave a channel out, set it to zero."
    )


def channels_are(numbers: np.ndarray) -> str:
    """As in "Channels 1, 3 (counted from 0) are"."""
    subject = "Channels {} are" if len(numbers) > 1 else "Channel {} is"
    return subject.format(f"{channel_numbers(numbers)} (counted from 0)")


def channel_numbers(numbers: np.ndarray) -> str:
    """As in "1, 3"."""
    return ", ".join(map(str, numbers))


def pick_channels(choice: str | Iterable[int], total: int) -> np.ndarray:
    """The numbers that "1-4", "0,2,3" or a list means, in its order, among `total` channels."""
    is_list = isinstance(choice, Iterable) and not isinstance(choice, str)
    text = ",".join(map(str, choice)) if is_list else str(choice)
    numbers: list[int] = []
    for part in text.split(","):
        found = re.fullmatch(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?", part)
        first, last = map(int, found.groups(found[1])) if found else (1, 0)
        if first > last:
            raise InputError(
                f"{option('channels')} takes whole numbers and rising ranges, such as 1-4 or "
                f"0,2,3, not {text!r}."
            )
        if last >= total:
            raise InputError(
                f"{option('channels')} names channel {last}, but they are counted from 0, and the "
                f"last of the {total} is {total - 1}."
            )
        numbers += range(first, last + 1)
    if len(set(numbers)) < max(len(numbers), 2):
        raise InputError(
            f"{option('channels')} needs two channels or more, each named once, not {text!r}."
        )
    return np.array(numbers)


def of_picked(rows: np.ndarray, picked: np.ndarray, total: int) -> np.ndarray:
    """A table may have a row for each picked channel, or for each of all `total` of them."""
    return rows[picked] if len(rows) == total > len(picked) else rows


def on_all_channels(weights: np.ndarray, used: np.ndarray, total: int) -> np.ndarray:
    """Weights for the `used` channels along the last axis, with zeros put in for the others."""
    full = np.zeros((*weights.shape[:-1], total), complex)
    full[..., used] = weights
    return full
