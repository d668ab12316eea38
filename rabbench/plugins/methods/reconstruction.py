"""Methods that rebuild the interference's covariance from a spectrum over directions.

R is the sample covariance, â the presumed steering vector, d the response to a direction, and Θ the
sector. Since the signal is left out of the rebuilt Q, a strong signal is not cancelled.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import brentq

from rabbench.base.linalg import Complex, Real, squared_norm
from rabbench.model.arrays.sensors import Sector, SensorArray
from rabbench.model.contracts.backend import Options
from rabbench.model.contracts.method import Method, Observation
from rabbench.plugins.methods.needs import no_line, no_sector, singular_covariance

# The grid's step is this many degrees, or finer where the beam is narrow.
_STEP, _STEP_TIMES_APERTURE = 0.1, 2.0
_LOG_RANGE = 40.0


@lru_cache(maxsize=8)
def _scan(array: SensorArray, sector: Sector) -> tuple[Complex, Complex]:
    """A column d for each direction of the grid: those outside Θ, and those inside."""
    count = math.ceil(180 / min(_STEP, _STEP_TIMES_APERTURE / array.aperture))
    angles = (np.arange(count) + 0.5) * 180 / count - 90
    inside = (sector[0] <= angles) & (angles <= sector[1])
    return array.steering(angles[~inside]), array.steering(angles[inside])


def _summed(vectors: Complex, inverse_powers: Real) -> Complex:
    """Σ ddᴴ·power."""
    return (vectors / inverse_powers) @ vectors.conj().T


def _reconstruction(observation: Observation, options: Options) -> Complex:
    """Q⁻¹a, with Q = Σ ddᴴ/(dᴴR⁻¹d) outside Θ.

    a ∝ (R⁻¹ + μQ)⁻¹â with âᴴa = N, for the least μ ≥ 0 that gives aᴴQa ≤ âᴴQâ.
    """
    outside, _ = _scan(observation.array, observation.sector)
    inverse = np.linalg.inv(observation.covariance / observation.covariance.trace().real)
    rebuilt = _summed(outside, np.sum(outside.conj() * (inverse @ outside), axis=0).real)
    # In this basis R⁻¹ is I and Q is diagonal.
    levels, basis = eigh(rebuilt, inverse)
    presumed = observation.steering
    image, most = basis.conj().T @ presumed, np.vdot(presumed, rebuilt @ presumed).real

    def estimate(log_mu: float) -> Complex:
        a = image / (1 + math.exp(log_mu) * levels / levels[-1])
        return np.asarray(a * squared_norm(presumed) / np.vdot(image, a).real, complex)

    def excess(log_mu: float) -> float:
        return float(levels @ np.abs(estimate(log_mu)) ** 2 - most)

    log_mu = -_LOG_RANGE if excess(-_LOG_RANGE) <= 0 else _LOG_RANGE
    if log_mu > 0 > excess(log_mu):
        log_mu = brentq(excess, -_LOG_RANGE, _LOG_RANGE, xtol=1e-6)
    return np.asarray(np.linalg.solve(rebuilt, basis @ estimate(log_mu)), complex)


def _max_entropy(observation: Observation, options: Options) -> Complex:
    """Q⁻¹Pâ, where Q sums ddᴴ/|dᴴR⁻¹e₁|² outside Θ, and P sums it inside."""
    first = np.linalg.inv(observation.covariance / observation.covariance.trace().real)[:, 0]
    rebuilt, signal = (
        _summed(vectors, np.abs(first.conj() @ vectors) ** 2)
        for vectors in _scan(observation.array, observation.sector)
    )
    return np.asarray(np.linalg.solve(rebuilt, signal @ observation.steering), complex)


def _unsuited(observation: Observation) -> str | None:
    if reason := no_line(observation) or no_sector(observation) or singular_covariance(observation):
        return reason
    outside, inside = _scan(observation.array, observation.sector)
    if outside.shape[1] < observation.sensors or not inside.shape[1]:
        return "the sector leaves too few directions on one side of its edges"
    return None


RECONSTRUCTION = Method(
    "reconstruction",
    _reconstruction,
    "Rebuilds the interference from Capon's spectrum, and estimates the steering vector.",
    citation="Gu and Leshem 2012",
    unsuited=_unsuited,
)
MAX_ENTROPY = Method(
    "max-entropy",
    _max_entropy,
    "Rebuilds the interference and the signal from the maximum-entropy spectrum.",
    citation="Mohammadzadeh, Nascimento, de Lamare and Kukrer 2020",
    unsuited=_unsuited,
)
