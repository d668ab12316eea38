"""The best output SINR that any weights reach, and how far some weights fall short of it.

SINR is the signal's power over that of the interference and the noise. Every function takes one
run, or a stack of runs along leading axes: weights (..., N) and true covariances (..., N, N).
"""

import numpy as np

from rabbench.base.linalg import Complex, Real
from rabbench.model.simulation.sinr import output_sinr

# Weights that null the signal exactly are charged this, so that a mean stays finite.
MOST_LOSS_DB = 300.0


def optimal_sinr(signal: Complex, interference: Complex) -> Real:
    """The largest eigenvalue of R_in⁻¹R_s, not in dB."""
    whitening = np.linalg.inv(np.linalg.cholesky(interference))
    whitened = whitening @ signal @ whitening.conj().swapaxes(-1, -2)
    return np.asarray(np.linalg.eigvalsh(whitened)[..., -1], float)


def loss_db(weights: Complex, signal: Complex, interference: Complex) -> Real:
    """10·log₁₀(optimum / SINR), from 0 to `MOST_LOSS_DB`."""
    share = output_sinr(weights, signal, interference) / optimal_sinr(signal, interference)
    return 0.0 - 10 * np.log10(np.clip(share, 10 ** (-MOST_LOSS_DB / 10), 1.0))
