"""Checks many covariances at once, and sorts the sound ones by which of their channels are alive.

What is passed here would pass the checks on a single covariance. Anything else is left to those,
which also say what is wrong.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rabbench.base import validation
from rabbench.base.linalg import Complex
from rabbench.beamforming.design.channels import are_live
from rabbench.beamforming.design.measurement import WIDEST_DECADES


class Group(NamedTuple):
    """The `covariances` at these `places` of a stack, on the `live` channels that they share."""

    places: np.ndarray
    live: np.ndarray
    covariances: Complex


def sound_groups(covariances: Complex) -> Iterator[Group]:
    """Those that are finite, Hermitian and of a usual scale, with two live channels or more."""
    powers = np.einsum("bnn->bn", covariances).real
    peaks, adjoints = powers.max(axis=1), covariances.conj().swapaxes(1, 2)
    with np.errstate(all="ignore"):
        skew = np.subtract(covariances, adjoints, order="C").reshape(len(peaks), -1).view(float)
        asymmetry = np.sqrt(np.einsum("bk,bk->b", skew, skew))
        is_sound = (asymmetry <= validation.ROUNDING * peaks) & (powers.min(axis=1) >= 0)
        is_sound &= np.abs(np.log10(peaks)) < WIDEST_DECADES
    places = np.flatnonzero(is_sound)
    if not places.size:
        return
    if not is_sound.all() or asymmetry.any():
        covariances = (
            covariances[places] - skew.view(complex).reshape(covariances.shape)[places] / 2
        )
    live = are_live(powers[places])
    if live.all():
        yield Group(places, live[0], covariances)
        return
    masks, which = np.unique(live, axis=0, return_inverse=True)
    for index, mask in enumerate(masks):
        if mask.sum() > 1:
            own = which.ravel() == index
            yield Group(places[own], mask, covariances[np.ix_(own, mask, mask)])
