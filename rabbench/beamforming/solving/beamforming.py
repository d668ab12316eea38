"""From an array's data to weights."""

import os
import warnings
from dataclasses import replace

from numpy.typing import ArrayLike

from rabbench.base.validation import finite_array, known_keywords
from rabbench.beamforming.design.design import Design, design_problem, on_noise
from rabbench.beamforming.design.measurement import measure
from rabbench.beamforming.design.options import DesignOptions
from rabbench.beamforming.design.pointing import from_broadside
from rabbench.beamforming.solving.advice import (
    has_something_to_null,
    is_delay_and_sum,
    nothing_adapted,
    too_loud,
)
from rabbench.beamforming.solving.approach import Approach
from rabbench.beamforming.solving.solve import Solution, solve
from rabbench.model.contracts.backend import Backend
from rabbench.model.contracts.formulation import Formulation
from rabbench.model.contracts.method import Method
from rabbench.plugins.registry import registry


@known_keywords
def beamform(
    data: ArrayLike,
    look: ArrayLike | None = None,
    *,
    sensors: int | None = None,
    formulation: str | Formulation = "qmi",
    backend: str | Backend | None = None,
    accuracy: str = "medium",
    set: str | None = None,
    sector: ArrayLike | None = None,
    epsilon: float | str | None = None,
    eta: float | str | None = None,
    loading: float | None = None,
    spacing: float | None = None,
    positions: ArrayLike | None = None,
    wavelength: float | None = None,
    steering: ArrayLike | None = None,
    conjugate: bool = False,
    pointing_error: float | None = None,
    gain_error: float | None = None,
    phase_error: float | None = None,
    distance: float | None = None,
    iq: bool = False,
    method: str | os.PathLike[str] | Method | None = None,
    snapshots: int | None = None,
    noise: ArrayLike | None = None,
) -> Solution:
    """Design robust weights from an array's data. The keywords are the flags of `rabbench solve`.

    Parameters
    ----------
    data : array_like
        An N × N covariance, or snapshots of N sensors either way round.
    look : float or (float, float), optional
        Where the signal is, in degrees: from broadside on a line, or (azimuth, elevation) with
        `positions`. Rows of positions on a line take either. The default is the middle of `sector`.
    sensors : int, optional
        The number of sensors, N. The default is the length of the data's shorter axis.
    formulation, backend, accuracy
        As for `solve`.
    set : {"A1", "A2", "A3", "A4", "A5"}, default "A1"
        The kind of uncertainty set: a ball (A1), a sector (A2, A3), or both (A4, A5).
    sector : tuple of float, optional
        The degrees between which the signal lies: two angles on a line, and otherwise two
        azimuths and two elevations. The default is `look` ± 5.
    epsilon : str or float, default "0.3N"
        The ball's squared radius. "0.3N" is a fraction of N. A bare number is absolute here, but
        a fraction of N in `Scene`, so prefer the first spelling, which means the same in both.
    eta : str or float, default "0.2N"
        How far a steering vector's squared norm may be from N, spelt as `epsilon` is.
    loading : float, optional
        The power added to the covariance's diagonal, in the data's units. The default is 0.1 of
        its least eigenvalue.
    spacing : float, default 0.5
        The distance between the sensors of a line, in wavelengths.
    positions : array_like, optional
        A row of (east, north, up) for each sensor of an array of any shape.
    wavelength : float, optional
        In the unit of `positions`.
    steering : array_like, optional
        A measured steering vector, in place of `look`.
    conjugate : bool, default False
        Whether steering vectors have the entries exp(−j…), and not exp(+j…).
    pointing_error, gain_error, phase_error : float, optional
        The largest errors of the look direction in degrees, of each sensor's gain in dB, and of
        its phase in degrees. Any of them sets `epsilon` and `eta`, so that the set holds every
        steering vector within these errors. One that is left out is 0.
    distance : float, optional
        How far a near source is from the array's centre, in the unit of `positions`, or in
        wavelengths on a line. The default is a distant source.
    iq : bool, default False
        Whether the data is real, with real and imaginary parts taking turns.
    method : str, path or Method, optional
        A method of the SINR board, such as "split-qmi", in place of a formulation. Its weights are
        scaled to a proved worst-case gain of 1 over the set, and have no lower bound.
    snapshots : int, optional
        The number of snapshots behind a covariance, for a method that needs it.
    noise : array_like, optional
        A covariance or snapshots without the signal. The weights are designed on it in place of
        `data`, so that they cannot cancel the signal.

    Returns
    -------
    Solution
        It has a weight for every channel, which is zero for a dead one.

    Raises
    ------
    InputError
        If the data or an option is wrong.

    Warns
    -----
    UserWarning
        Of dead channels, a singular covariance, doubtful units, an option that has no effect, or
        weights that amplify noise, or are plain delay-and-sum although there is something to null.

    Examples
    --------
    >>> solution = rabbench.beamform(snapshots, look=5, pointing_error=2, gain_error=0.3)
    >>> output = solution.weights.conj() @ snapshots
    """
    options = DesignOptions.among(locals())
    approach = Approach.of(formulation, backend, method, accuracy)
    measured = measure(data, sensors, iq=iq, count=snapshots if noise is None else None)
    if noise is not None:
        measured = on_noise(measured, measure(noise, measured.channels, iq=iq, count=snapshots))
    if positions is not None and finite_array("positions", positions).ndim == 2:
        options = from_broadside(options, measured.channels)
    design = design_problem(measured, approach.complete(options))
    for warning in design.warnings:
        warnings.warn(warning, stacklevel=3)
    solution, warned = solve_design(design, approach)
    for warning in warned:
        warnings.warn(warning, stacklevel=3)
    return in_data_terms(solution, design)


def solve_design(design: Design, approach: Approach) -> tuple[Solution, list[str]]:
    """A solution in the problem's own terms, and what its user should be warned of."""
    solution, warned = approach.solve(design)
    weights, steering = solution.weights, design.problem.uncertainty.steering
    if (
        approach.uses_the_set
        and weights is not None
        and steering is not None
        and is_delay_and_sum(weights, steering)
        and has_something_to_null(design.problem.covariance, steering, design.measurement.count)
    ):
        warned.append(nothing_adapted(design.options))
    if weights is not None and solution.objective is not None:
        warned += filter(None, [too_loud(design.problem, weights, approach.label)])
    return solution, warned


def in_data_terms(solution: Solution, design: Design) -> Solution:
    """A solution of the design's problem, with every channel and in the data's own units."""
    return replace(
        solution,
        weights=None if solution.weights is None else design.on_all_channels(solution.weights),
        objective=design.in_own_units(solution.objective),
        lower_bound=design.in_own_units(solution.lower_bound),
    )


def solve_baselines(design: Design) -> dict[str, Solution]:
    """The solution of every baseline that suits the problem, in the data's terms."""
    return {
        name: in_data_terms(solve(design.problem, name), design)
        for name, formulation in registry().formulations.items()
        if formulation.is_baseline and not formulation.unsuited(design.problem)
    }
