"""`split` and `split-qmi`. Q is the interference's covariance, and a the signal's vector."""

import warnings
from functools import partial

import numpy as np

from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex, outer, quadratic
from rabbench.base.validation import degrees
from rabbench.formulations.qmi import QMI
from rabbench.model.contracts.backend import Options
from rabbench.model.contracts.method import Method, Observation
from rabbench.model.problems.problem import PAPER_LOADING, SINGULAR, Problem
from rabbench.plugins.backends.native import NATIVE
from rabbench.plugins.methods.from_formulation import (
    PAPER_SIZES,
    solve_for_weights,
    uncertainty_set,
    validate_set,
)
from rabbench.plugins.methods.needs import no_count, no_sector
from rabbench.plugins.methods.split.directions import MOST_GRID, grating_lobe, grid_size
from rabbench.plugins.methods.split.separation import separate

_MARGIN = {"margin": 3.5}
_SETS = ("A2", "A3", "A1")
# The share of the power from the direction a that split-qmi's objective rewards.
_REWARD = 0.9
# A set is passed over if its weights keep less than this share of split's estimated SINR.
_ENOUGH = 0.25


def _split(observation: Observation, options: Options) -> Complex:
    """Q⁻¹a."""
    _warn_of_grating_lobe(observation)
    return np.asarray(np.linalg.solve(*separate(observation, options["margin"])), complex)


def _split_qmi(observation: Observation, options: Options) -> Complex | None:
    """The paper's QMI on the first set that leaves enough SINR, with Q − 0.9·aaᴴ/(aᴴQ⁻¹a) for R.

    That matrix is still positive definite. Among the weights that keep their gain over the set, it
    favours those that also hear a well.
    """
    _warn_of_grating_lobe(observation)
    interference, steering = separate(observation, options["margin"])
    strength = np.vdot(steering, np.linalg.solve(interference, steering)).real
    objective = interference - _REWARD * outer(steering) / strength
    loading = max(PAPER_LOADING * (1 - _REWARD), 10 * SINGULAR * interference.trace().real)
    found = []
    for name in _SETS:
        problem = Problem(objective, uncertainty_set(observation, name, options), loading)
        if (weights := solve_for_weights(problem, QMI, NATIVE)) is not None:
            kept = (
                abs(np.vdot(weights, steering)) ** 2 / quadratic(interference, weights) / strength
            )
            if kept >= _ENOUGH:
                return weights
            found.append((kept, weights))
    return max(found, key=lambda each: each[0])[1] if found else None


def _warn_of_grating_lobe(observation: Observation) -> None:
    lobe = None if observation.look is None else grating_lobe(observation.array, observation.look)
    if lobe is not None:
        warnings.warn(
            f"The array has a grating lobe at {degrees(tuple(lobe.round()))} degrees: it cannot "
            "tell a source there from the signal, and split will not null one.",
            stacklevel=2,
        )


def _unsuited(observation: Observation) -> str | None:
    if grid_size(observation.array) > MOST_GRID:
        return f"at {observation.array.aperture:.0f} wavelengths the array is too wide to scan"
    return no_sector(observation) or no_count(observation)


def _validate(options: Options) -> None:
    validate_set(options)
    if not 0 <= options["margin"] <= 90:
        raise InputError("The option margin is from 0 to 90 degrees.")


_own = partial(Method, citation="this project", unsuited=_unsuited, validate=_validate, own=True)
SPLIT = _own(
    "split",
    _split,
    "Divides the sources' subspace between the signal and the interferers.",
    _MARGIN,
)
SPLIT_QMI = _own(
    "split-qmi",
    _split_qmi,
    "The paper's design on the interference that split finds.",
    {**_MARGIN, **PAPER_SIZES},
    proves_gain=True,
)
