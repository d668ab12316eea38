"""What a recording shows of its microphones' gains.

A beamformer cancels a talker whose response lies outside its set, and gains that differ by half a
decibel are enough for that. The channels' powers do not tell the gains, since a near source is
truly louder at some microphones. So the gains g are those under which the most power comes from the
look direction. With R a bin's covariance and a its steering vector, that is Capon's estimate
1/(ga)ᴴR⁻¹(ga), among the gains whose product is 1.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from rabbench.base.linalg import Complex, Real

# A share of a bin's mean power. It keeps a bin with no noise in it from deciding everything.
_LOADING = 1e-3
_MOST_STEPS, _SETTLED = 30, 1e-4
# Fewer bins than this, as of a pure tone, cannot tell gains from a direction.
_FEWEST_BINS = 8
# In dB. A gain further than this from both 1 and its channel's power is fitting some other fault.
_CREDIBLE = 3.0
# One bin's fit is noisy, so the median of this many neighbours is taken.
_NEIGHBOURS = 17


class Levels(NamedTuple):
    """The `gains` that all the bins share, as amplitudes, and each bin's `scatter` about them.

    The scatter is a standard deviation over the microphones, in dB. Echoes cause it, and so do
    gains that change with frequency.
    """

    gains: Real
    scatter: Real


def fit_levels(covariances: Complex, steering: Complex) -> Levels:
    """From the covariance and the steering vector of each bin that has sound in it."""
    powers = np.einsum("fnn->fn", covariances).real
    # Starting from equal powers makes the fit the same whatever the microphones' gains are.
    start = _unit_product(np.sqrt(powers.sum(axis=0)))
    if len(powers) < _FEWEST_BINS:
        return Levels(start, np.zeros(len(powers)))
    means = np.mean(powers / start**2, axis=1)
    forms = np.empty(covariances.shape)
    for form, covariance, mean, vector in zip(forms, covariances, means, steering, strict=True):
        loaded = covariance / np.outer(start, start) / mean + _LOADING * np.eye(len(start))
        form[:] = (np.linalg.inv(loaded) * np.outer(vector.conj(), vector)).real
    shared = _fit(forms[None], np.sqrt(means)[None])[0]
    fitted, measured = 20 * np.log10([start * shared, start])
    between = np.clip(fitted, np.minimum(measured, 0), np.maximum(measured, 0))
    if np.abs(fitted - between).max() > _CREDIBLE:
        shared = np.ones(len(start))
    own = _fit(forms[:, None], np.ones((len(forms), 1)))
    scatter = np.std(20 * np.log10(own / shared), axis=1, ddof=1)
    return Levels(start * shared, median_filter(scatter, _NEIGHBOURS))


def _fit(forms: Real, shares: Real) -> Real:
    """For each of B groups of K matrices M, the g of product 1 with the least Σ share·log(gᵀMg).

    `forms` is B × K × N × N. Each step is Newton's on ½gᵀAg − Σ log gₙ, where A is the mean of
    N·M/gᵀMg at the last g.
    """
    sensors = forms.shape[-1]
    shares = shares * (sensors / shares.sum(axis=1, keepdims=True))
    gains = np.ones((len(forms), sensors))
    for _ in range(_MOST_STEPS):
        values = np.einsum("bn,bknm,bm->bk", gains, forms, gains)
        mean = np.einsum("bk,bknm->bnm", shares / values, forms)
        slope = mean @ gains[..., None] - 1 / gains[..., None]
        step = np.linalg.solve(mean + np.eye(sensors) / gains[..., None] ** 2, slope)[..., 0]
        before, gains = gains, _unit_product(np.maximum(gains - step, gains / 2))
        if np.abs(gains / before - 1).max() < _SETTLED:
            break
    return gains


def _unit_product(gains: Real) -> Real:
    return np.asarray(gains / np.exp(np.log(gains).mean(axis=-1, keepdims=True)))
