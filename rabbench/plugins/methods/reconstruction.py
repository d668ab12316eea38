"""Methods that rebuild the interference's covariance from a spectrum over directions.

R is the sample covariance, â the presumed steering vector, d the response to a direction, and Θ the
sector. Since the signal is left out of the rebuilt Q, a strong signal is not cancelled.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import brentq

from rabbench.base.linalg import Complex, Real, outer, quadratic, squared_norm, top_eigenvector
from rabbench.model.arrays.sensors import Sector, SensorArray
from rabbench.model.contracts.backend import Options
from rabbench.model.contracts.method import Method, Observation
from rabbench.plugins.methods.directions import degrees_outside, find_directions
from rabbench.plugins.methods.needs import cannot_locate, no_line, no_sector, singular_covariance
from rabbench.plugins.methods.sources import find_sources

# The grid's step is this many degrees, or finer where the beam is narrow.
_STEP, _STEP_TIMES_APERTURE = 0.1, 2.0
_LOG_RANGE = 40.0
# urglq and intersection look this many degrees to either side of an interferer: the first by
# Gauss-Legendre quadrature, and the second in even steps.
_REACH, _COARSE_STEP = 8.0, 0.5
_NODES, _WIDTHS = np.polynomial.legendre.leggauss(3)
# The share of the power around an interferer that intersection's subspace for it stays under.
_KEPT = 0.9


@lru_cache(maxsize=8)
def _scan(array: SensorArray, sector: Sector) -> tuple[Complex, Complex]:
    """A column d for each direction of the grid: those outside Θ, and those inside."""
    count = math.ceil(180 / min(_STEP, _STEP_TIMES_APERTURE / array.aperture))
    angles = (np.arange(count) + 0.5) * 180 / count - 90
    inside = (sector[0] <= angles) & (angles <= sector[1])
    return array.steering(angles[~inside]), array.steering(angles[inside])


def summed(vectors: Complex, inverse_powers: Real) -> Complex:
    """Σ ddᴴ·power."""
    return (vectors / inverse_powers) @ vectors.conj().T


def _by_capon(vectors: Complex, inverse: Complex) -> Complex:
    """Σ ddᴴ/(dᴴR⁻¹d), with `inverse` for R⁻¹."""
    return summed(vectors, np.sum(vectors.conj() * (inverse @ vectors), axis=0).real)


def _inverse(observation: Observation) -> Complex:
    """R⁻¹, in units that cannot overflow."""
    covariance = observation.covariance
    return np.asarray(np.linalg.inv(covariance / covariance.trace().real), complex)


def _corrected_steering(
    presumed: Complex, rebuilt: Complex, levels: Real, basis: Complex, unit: float
) -> Complex:
    """a ∝ (M + μQ)⁻¹â with âᴴa = N, for the least μ ≥ 0 that gives aᴴQa ≤ âᴴQâ.

    In the `basis`, M is I and Q has the diagonal `levels`. The search for μ centres on 1/`unit`.
    """
    image, most = basis.conj().T @ presumed, quadratic(rebuilt, presumed)

    def estimate(log_mu: float) -> Complex:
        a = image / (1 + math.exp(log_mu) * levels / unit)
        return np.asarray(a * squared_norm(presumed) / np.vdot(image, a).real, complex)

    def excess(log_mu: float) -> float:
        return float(levels @ np.abs(estimate(log_mu)) ** 2 - most)

    log_mu = -_LOG_RANGE if excess(-_LOG_RANGE) <= 0 else _LOG_RANGE
    if log_mu > 0 > excess(log_mu):
        log_mu = brentq(excess, -_LOG_RANGE, _LOG_RANGE, xtol=1e-6)
    return basis @ estimate(log_mu)


def _reconstruction(observation: Observation, options: Options) -> Complex:
    """Q⁻¹a, with Q = Σ ddᴴ/(dᴴR⁻¹d) outside Θ, and a corrected with M = R⁻¹."""
    outside, _ = _scan(observation.array, observation.sector)
    inverse = _inverse(observation)
    rebuilt = _by_capon(outside, inverse)
    levels, basis = eigh(rebuilt, inverse)
    steering = _corrected_steering(observation.steering, rebuilt, levels, basis, levels[-1])
    return np.asarray(np.linalg.solve(rebuilt, steering), complex)


def _max_entropy(observation: Observation, options: Options) -> Complex:
    """Q⁻¹Pâ, where Q sums ddᴴ/|dᴴR⁻¹e₁|² outside Θ, and P sums it inside."""
    first = _inverse(observation)[:, 0]
    rebuilt, signal = (
        summed(vectors, np.abs(first.conj() @ vectors) ** 2)
        for vectors in _scan(observation.array, observation.sector)
    )
    return np.asarray(np.linalg.solve(rebuilt, signal @ observation.steering), complex)


def _interferers(observation: Observation) -> Real:
    """The angles of the sources outside Θ. The rivals' own code is told them."""
    assert observation.sector is not None
    basis = find_sources(observation.covariance, observation.count).basis
    if not basis.size:
        return np.zeros(0)
    directions = find_directions(observation.array, basis)
    return directions[0, degrees_outside(observation.array, observation.sector, directions) > 0]


def _urglq(observation: Observation, options: Options) -> Complex:
    """Q⁻¹a, with Q = λI + ∫ ddᴴ/(dᴴC⁻¹d) around each interferer, and a corrected with M = Q⁻¹.

    λ is R's least eigenvalue at a noise power of 1. C = P(R − λI)P/λ² + λI, where P projects â out.
    """
    covariance, presumed = observation.covariance / observation.noise_power, observation.steering
    identity, least = np.eye(observation.sensors), np.linalg.eigvalsh(covariance)[0]
    away = identity - outer(presumed) / observation.sensors
    # C and Q are inverted by their eigenvalues, since rounding can lose the I in either.
    excess, axes = np.linalg.eigh(away @ (covariance - least * identity) @ away)
    cleaned = np.maximum(excess, 0) / least**2 + least
    angles = _interferers(observation)[:, None] + _REACH * _NODES
    vectors = observation.array.steering(angles.ravel())
    heard = (1 / cleaned) @ np.abs(axes.conj().T @ vectors) ** 2
    rebuilt = identity + summed(vectors, least * heard / np.tile(_REACH * _WIDTHS, len(angles)))
    powers, basis = np.linalg.eigh(rebuilt)
    powers = np.maximum(powers, 1)
    steering = _corrected_steering(presumed, rebuilt, powers**2, basis * np.sqrt(powers), 1.0)
    return np.asarray(basis @ (basis.conj().T @ steering / powers), complex)


def _intersection(observation: Observation, options: Options) -> Complex:
    """Q⁻¹a, with Q = σ²I + Σ vvᴴ/(vᴴR⁻¹v), and a the top eigenvector of Σ ddᴴ/(dᴴR⁻¹d) over Θ.

    An interferer's v is where the subspace of the angles around it comes nearest to the sources'.
    """
    assert observation.sector is not None
    array, (low, high) = observation.array, observation.sector
    interferers, inverse = _interferers(observation), _inverse(observation)
    powers, basis = np.linalg.eigh(observation.covariance / observation.covariance.trace().real)
    count = min(len(interferers) + 1, observation.sensors - 1)
    rebuilt = powers[:-count].mean() * np.eye(observation.sensors, dtype=complex)
    for angle in interferers:
        near = angle + np.arange(-_REACH, _REACH + _COARSE_STEP / 2, _COARSE_STEP)
        around = _by_capon(array.steering(near[(near < low) | (near > high)]), inverse)
        spread, shares, _ = np.linalg.svd(around, hermitian=True)
        spread = spread[:, : max(1, np.sum(shares.cumsum() < _KEPT * shares.sum()))]
        nearest = spread @ np.linalg.svd(spread.conj().T @ basis[:, -count:])[0][:, :1]
        rebuilt += _by_capon(nearest, inverse)
    inside = array.steering(np.arange(low, high + _COARSE_STEP / 2, _COARSE_STEP))
    steering = top_eigenvector(_by_capon(inside, inverse))
    return np.asarray(np.linalg.solve(rebuilt, steering), complex)


def _unsuited(observation: Observation) -> str | None:
    if reason := no_line(observation) or no_sector(observation) or singular_covariance(observation):
        return reason
    outside, inside = _scan(observation.array, observation.sector)
    if outside.shape[1] < observation.sensors or not inside.shape[1]:
        return "the sector leaves too few directions on one side of its edges"
    return None


def _unsuited_to_locate(observation: Observation) -> str | None:
    return no_line(observation) or cannot_locate(observation) or _unsuited(observation)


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
URGLQ = Method(
    "urglq",
    _urglq,
    "Removes the signal, and rebuilds the interference from three angles around each interferer.",
    citation="Luo, Chen, Cao, Zheng and Wang 2023",
    unsuited=_unsuited_to_locate,
)
INTERSECTION = Method(
    "intersection",
    _intersection,
    "Rebuilds each interferer from where two subspaces meet.",
    citation="believed to be Yuan and Gan 2017",
    unsuited=_unsuited_to_locate,
)
