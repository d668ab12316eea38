"""Advice for a design whose set is too large: it comes out as delay-and-sum, or not at all."""

import numpy as np

from rabbench.base.errors import option
from rabbench.base.linalg import Complex, squared_norm
from rabbench.beamforming.design.options import DesignOptions
from rabbench.plugins.methods.sources import find_sources

# Weights are along the steering vector if the squared sine of their angle is below this.
_PARALLEL = 1e-7
# A lone source is the signal if this share of the steering vector lies along it.
_SIGNAL = 0.5


def is_delay_and_sum(weights: Complex, steering: Complex) -> bool:
    """Whether the weights are a multiple of the steering vector."""
    unit = weights / np.abs(weights).max()
    overlap = abs(np.vdot(unit, steering)) ** 2 / (squared_norm(unit) * squared_norm(steering))
    return bool(overlap > 1 - _PARALLEL)


def has_something_to_null(covariance: Complex, steering: Complex, count: int | None) -> bool:
    """Whether a source other than the signal stands above the noise."""
    basis = find_sources(covariance, count).basis
    if basis.shape[1] == 1:
        return squared_norm(steering.conj() @ basis) < _SIGNAL * squared_norm(steering)
    return bool(basis.size)


def nothing_adapted(options: DesignOptions | None, *, is_sound: bool = False) -> str:
    """The warning, with the cure that fits these options. A problem file has none."""
    errors = f"{option('pointing_error')}, {option('gain_error')} and {option('phase_error')}"
    cure = f"Give the array's real errors with {errors}, or a smaller {option('epsilon', '0.03N')}"
    if options is None:
        cure = "Design it anew from the data, with a smaller set"
    elif options.has_tolerances:
        cure = f"Lower {errors} if the array allows it"
    if not is_sound:
        cure += f", or try {option('method', 'split-qmi')}"
    return (
        "Nothing adapted: the weights are plain delay-and-sum, though the data shows something to "
        f"null. The set is too large for a signal this strong. {cure}."
    )


def too_uncertain() -> str:
    """Why tolerances leave no beamformer, and the cure."""
    return (
        "No robust beamformer exists: within these errors, any weights can null the signal. Lower "
        f"{option('pointing_error')} to well within the beam's width, or the other errors."
    )
