"""`rabbench.beamform_many`."""

import os
import warnings

from numpy.typing import ArrayLike

from rabbench.base.validation import known_keywords
from rabbench.beamforming.design.options import DesignOptions
from rabbench.beamforming.design.rows import RowOptions
from rabbench.beamforming.design.stack import stack_of
from rabbench.beamforming.solving.approach import Approach
from rabbench.beamforming.solving.stacks import Solutions, solve_stack
from rabbench.model.contracts.method import Method


@known_keywords
def beamform_many(
    covariances: ArrayLike,
    look: ArrayLike | None = None,
    *,
    sensors: int | None = None,
    stack_axis: int = 0,
    accuracy: str = "medium",
    set: str | None = None,
    sector: ArrayLike | None = None,
    epsilon: float | str | None = None,
    eta: float | str | None = None,
    loading: ArrayLike | None = None,
    spacing: float | None = None,
    positions: ArrayLike | None = None,
    wavelength: ArrayLike | None = None,
    steering: ArrayLike | None = None,
    conjugate: bool = False,
    pointing_error: float | None = None,
    gain_error: float | None = None,
    phase_error: float | None = None,
    distance: float | None = None,
    iq: bool = False,
    method: str | os.PathLike[str] | Method | None = None,
    snapshots: int | None = None,
) -> Solutions:
    """Design robust weights for many covariances, or for one covariance and many directions.

    Each row is what `beamform` gives for its matrix, with the same proof. On the set A1 all the
    rows are solved together, at little more than the cost of their eigendecompositions.

    Parameters
    ----------
    covariances : array_like
        B × N × N covariances, B blocks of snapshots, or one matrix that every row shares.
    look : array_like, optional
        One direction in degrees, or B of them: B angles on a line, and B × 2 with `positions`.
    steering : array_like, optional
        One measured steering vector, or B × N of them, in place of `look`.
    wavelength, loading : float or array_like, optional
        As for `beamform`, or B values each. Frequency bins differ in their wavelength.
    stack_axis : int, default 0
        The axis that counts the matrices.
    sensors, accuracy, set, sector, epsilon, eta, spacing, positions, conjugate
        As for `beamform`.
    pointing_error, gain_error, phase_error, distance, iq, method, snapshots
        As for `beamform`.

    Returns
    -------
    Solutions
        A bad matrix costs only its own row, which is NaN and has a reason.

    Raises
    ------
    InputError
        If the data's shape or an option is wrong, or the covariances take more than 2 GiB.

    Warns
    -----
    UserWarning
        As `beamform` does, once for all the rows that a warning is about.

    Examples
    --------
    >>> many = rabbench.beamform_many(covariance, look=np.arange(-60, 61), pointing_error=1)
    >>> many.weights.shape
    (121, 8)
    """
    options = DesignOptions.among(locals())
    approach = Approach.of(method=method, accuracy=accuracy)
    stack = stack_of(covariances, sensors, stack_axis, iq=iq, count=snapshots)
    rows = RowOptions.of(approach.complete(options), len(stack))
    found, warned = solve_stack(stack, rows, approach)
    for warning in warned.in_words(found.weights):
        warnings.warn(warning, stacklevel=3)
    return found
