"""Random arrays from a NumPy generator."""

import numpy as np

from rabbench.base.linalg import Complex, Real, hermitian_part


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
