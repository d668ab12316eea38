"""The output SINR: the signal's power over that of the interference and the noise."""

import numpy as np

from rabbench.base.linalg import Complex, Real, near_unit_size


def output_sinr(weights: Complex, signal: Complex, interference: Complex) -> Real:
    """wᴴR_s w / wᴴR_in w, not in dB, for weights (..., N) and true covariances (..., N, N)."""
    scaled = near_unit_size(weights)
    return np.maximum(_power(scaled, signal), 0.0) / _power(scaled, interference)


def _power(weights: Complex, covariance: Complex) -> Real:
    return np.asarray(np.einsum("...m,...mn,...n->...", weights.conj(), covariance, weights).real)
