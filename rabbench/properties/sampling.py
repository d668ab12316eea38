"""Random arrays, and random members of a set, from a NumPy generator."""

import numpy as np

from rabbench.base.linalg import Complex, Real, hermitian_part
from rabbench.model.problems.uncertainty import UncertaintySet
from rabbench.properties.findings import ROUNDING

_SAMPLES = 256


def gaussian(rng: np.random.Generator, *shape: int) -> Complex:
    """Circular complex entries of unit variance."""
    real, imaginary = rng.standard_normal((2, *shape))
    return (real + 1j * imaginary) / np.sqrt(2)


def unitary(rng: np.random.Generator, size: int) -> Complex:
    """A random basis."""
    return np.linalg.qr(gaussian(rng, size, size))[0].astype(complex)


def with_spectrum(values: Real, basis: Complex) -> Complex:
    """basis·diag(values)·basisᴴ."""
    return hermitian_part((basis * values) @ basis.conj().T)


def with_squared_norm(vector: Complex, size: float) -> Complex:
    """The vector, stretched until ‖v‖² = size."""
    return vector * (size**0.5 / np.linalg.norm(vector))


def sample_members(
    uncertainty: UncertaintySet, anchors: Complex, rng: np.random.Generator
) -> Complex:
    """Members, one a row, at all distances from the lines between the `anchors`' rows.

    They are inside the ball and the sector by more than rounding, so there may be none.
    """
    first, second = anchors[rng.integers(len(anchors), size=(2, _SAMPLES))]
    share, spread = 10 ** rng.uniform(-5, 0, (2, _SAMPLES, 1))
    points = first + share * (second - first) + spread * gaussian(rng, *first.shape)
    norms = np.sum(abs(points) ** 2, axis=1, keepdims=True)
    points *= np.sqrt(np.clip(norms, *uncertainty.norms) / norms)
    margin, is_inside = ROUNDING * uncertainty.norm_max, np.ones(_SAMPLES, bool)
    if ball := uncertainty.ball:
        is_inside &= np.sum(abs(points - ball.centre) ** 2, axis=1) <= ball.epsilon - margin
    if sector := uncertainty.sector:
        responses = np.sum(points.conj() * (points @ sector.form.T), axis=1).real
        is_inside &= responses <= sector.limit - margin * sector.size
    return points[is_inside]
