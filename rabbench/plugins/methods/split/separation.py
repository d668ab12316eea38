"""From labelled sources to the interference's covariance Q and the signal's steering vector a.

The sources' subspace comes from the data, so it is right however badly the array is calibrated. The
geometry only divides it between the signal and the interferers.
"""

import numpy as np

from rabbench.base.linalg import Complex, Real, hermitian_part, top_eigenvector
from rabbench.model.contracts.method import Observation
from rabbench.plugins.methods.sources import Sources, find_sources
from rabbench.plugins.methods.split.labels import Mask, label_sources

_LEAK_STEPS = 4
_TINY = 1e-30


def separate(observation: Observation, margin: float) -> tuple[Complex, Complex]:
    """Q, in units of the noise power, and a. With no source found they are I and â."""
    assert observation.count is not None
    sensors, count = observation.sensors, observation.count
    found = find_sources(observation.covariance, count)
    if not len(found.powers):
        return np.eye(sensors, dtype=complex), observation.steering
    vectors, is_signal = label_sources(observation, found, margin)
    sources = Sources(found.basis, found.powers / found.noise, 1.0)
    vectors = _uncorrelated(sources, vectors, is_signal)

    # What a modelled vector has outside the subspace measures its calibration error.
    inside = sources.basis @ (sources.basis.conj().T @ vectors)
    outside = vectors - inside
    errors = np.sum(np.abs(outside) ** 2, axis=0) / (sensors - len(is_signal)) + _TINY
    inside = _without_leak(sources, inside, is_signal, errors, count)
    covariance = sources.covariance_along(inside)
    powers = np.maximum(covariance.diagonal().real, _TINY)
    # A weak source's eigenvector is noisy, so there the model is trusted more.
    vectors = inside + outside * np.minimum(1, 2 * (powers + 1) / (count * powers**2 * errors))

    others = vectors[:, ~is_signal]
    interference = others @ covariance[np.ix_(~is_signal, ~is_signal)] @ others.conj().T
    steering = observation.steering
    if is_signal.any():
        steering = vectors[:, is_signal] @ top_eigenvector(covariance[np.ix_(is_signal, is_signal)])
    return hermitian_part(interference) + np.eye(sensors), steering


def _uncorrelated(sources: Sources, vectors: Complex, is_signal: Mask) -> Complex:
    """Within each group, a basis that is orthonormal in the subspace, with unrelated waveforms."""
    vectors = vectors.copy()
    groups = [group for group in (is_signal, ~is_signal) if group.any()]
    for group in groups:
        triangle = np.linalg.qr(sources.basis.conj().T @ vectors[:, group])[1]
        vectors[:, group] = vectors[:, group] @ np.linalg.pinv(triangle)
    covariance = sources.covariance_along(vectors)
    for group in groups:
        vectors[:, group] = vectors[:, group] @ np.linalg.eigh(covariance[np.ix_(group, group)])[1]
    return vectors


def _without_leak(
    sources: Sources, vectors: Complex, is_signal: Mask, errors: Real, snapshots: int
) -> Complex:
    """The signal and the interferers are independent, so a correlation between them is a leak.

    Each step shares it out between the two vectors' calibration `errors` and chance.
    """
    across = is_signal[:, None] != is_signal
    leak = np.zeros(across.shape, complex)
    for _ in range(_LEAK_STEPS):
        covariance = sources.covariance_along(vectors + vectors @ leak)
        p = covariance.diagonal().real
        correlation = covariance + leak * p + leak.conj().T * p[:, None]
        variance = np.add.outer(errors * p**2, errors * p**2) + np.outer(p + 1, p + 1) / snapshots
        leak = across * correlation * errors * p / variance
    return np.asarray(vectors + vectors @ leak, complex)
