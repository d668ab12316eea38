"""How many sources a sample covariance shows, and how strong the noise beneath them is."""

from typing import NamedTuple

import numpy as np

from rabbench.base.linalg import Complex, Real
from rabbench.model.problems.problem import SINGULAR

# An eigenvalue is a source's if it is this far above the largest that noise alone would give,
_ABOVE_NOISE = 1.3
# or if a smaller one is this far above. Sources of like power hide each other from that test.
_FAR_ABOVE_NOISE = 10.0
# Stands in for an unknown number of snapshots.
_USUAL_SNAPSHOTS_PER_SENSOR = 10
# The sensors' noise powers are refined so many times, and believed if the variance of their
# logarithms is this many times what chance gives.
_LEVEL_STEPS, _BEYOND_CHANCE = 2, 3.0


class Sources(NamedTuple):
    """K sources: `basis` is N × K, and `powers` are its eigenvalues less the `noise` power."""

    basis: Complex
    powers: Real
    noise: float

    @classmethod
    def of(cls, amplitudes: Complex) -> "Sources":
        """The sources whose covariance is AAᴴ, for the columns A, in noise of power 1."""
        basis, sizes, _ = np.linalg.svd(amplitudes, full_matrices=False)
        return cls(basis, sizes**2, 1.0)

    def covariance_along(self, vectors: Complex) -> Complex:
        """The covariance of the waveforms, if the sources have these K steering vectors."""
        unmixing = np.linalg.pinv(self.basis.conj().T @ vectors)
        return np.asarray((unmixing * self.powers) @ unmixing.conj().T, complex)


def find_sources(covariance: Complex, snapshots: int | None) -> Sources:
    """Count the eigenvalues that stand above the edge of the noise's Marchenko-Pastur law."""
    values, vectors = np.linalg.eigh(covariance)
    values, vectors = np.maximum(values[::-1], SINGULAR * values[-1]), vectors[:, ::-1]
    sensors = len(values)
    snapshots = snapshots or _USUAL_SNAPSHOTS_PER_SENSOR * sensors
    k = np.arange(min(sensors, snapshots))
    # The noise power if there are k sources, and how far eigenvalue k stands above that of k + 1.
    noise = snapshots * np.cumsum(values[::-1])[::-1][k] / ((sensors - k) * (snapshots - k))
    edge = (1 - k / snapshots) * (1 + np.sqrt((sensors - k) / (snapshots - k))) ** 2
    height = values[k[:-1]] / (edge[:-1] * noise[1:])
    is_hidden = np.cumsum(height[::-1] > _FAR_ABOVE_NOISE)[::-1] > 0
    count = int(np.cumprod((height > _ABOVE_NOISE) | is_hidden).sum())
    powers = np.maximum(values[:count] - noise[count], SINGULAR * values[0])
    return Sources(vectors[:, :count], powers, float(noise[count]))


def noise_levels(covariance: Complex, snapshots: int, count: int) -> Real:
    """Each sensor's noise power over the mean, where equal powers would mean `count` sources.

    A noisy sensor passes for a source, so unequal powers are believed if they need fewer sources.
    """
    sensors = len(covariance)
    identity, equal = np.eye(sensors), np.ones(sensors)
    if count < 2 or snapshots <= 2 * sensors:
        return equal
    # The first guess is the power that the other sensors cannot predict.
    inverse = np.linalg.inv(covariance / covariance.trace().real + SINGULAR * identity)
    levels = 1 / inverse.diagonal().real
    for _ in range(_LEVEL_STEPS):
        whitened = covariance / np.sqrt(np.outer(levels, levels))
        found = find_sources(whitened, snapshots)
        if len(found.powers) >= count:
            return equal
        away = identity - found.basis @ found.basis.conj().T
        left = (away @ whitened @ away).diagonal().real / found.noise
        levels = levels * np.maximum(left, SINGULAR) / np.maximum(away.diagonal().real, SINGULAR)
    is_chance = np.log(levels).var() * (snapshots - count) < _BEYOND_CHANCE
    return equal if is_chance else np.asarray(levels / levels.mean())


def estimate_noise_power(covariance: Complex, snapshots: int | None) -> float:
    """The power on one sensor of what is left once the sources are taken out."""
    return find_sources(covariance, snapshots).noise
