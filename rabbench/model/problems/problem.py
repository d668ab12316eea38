"""The robust beamforming problem."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rabbench.base import validation
from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex
from rabbench.model.problems.uncertainty import UncertaintySet

# The paper's loading, as a share of the sample covariance's smallest eigenvalue.
PAPER_LOADING = 0.1
# Below this share of the largest eigenvalue, the smallest is rounding noise.
SINGULAR = 1e-14
# Solvers square a power, and double precision must hold that.
LARGEST_POWER = 1e150


@dataclass(frozen=True, eq=False)
class Problem:
    """Find the weights w of least output power that keep their gain over a set.

    That is: minimise ``wᴴRw`` subject to ``|wᴴa|² ≥ 1`` for every steering vector a in the set,
    where R = covariance + loading·I. A problem holds read-only copies of its arrays. It keeps no
    factorisation, so that none can pass from one timed solve to the next.

    Parameters
    ----------
    covariance : array_like of complex, shape (N, N)
        The covariance of the sensors' signals, in any unit of power.
    uncertainty : UncertaintySet
        The steering vectors that the signal may have.
    loading : float, default 0
        A power that is added to the covariance's diagonal, in the same unit.

    Raises
    ------
    InputError
        If the shapes disagree, or R is not finite, Hermitian and positive definite.
    """

    covariance: Complex
    uncertainty: UncertaintySet
    loading: float = 0.0

    def __post_init__(self) -> None:
        covariance = validation.hermitian("covariance", self.covariance)
        loading = validation.real_number("loading", self.loading, at_least=0)
        if not isinstance(self.uncertainty, UncertaintySet):
            raise InputError("uncertainty must be a rabbench.UncertaintySet.")
        if len(covariance) != self.uncertainty.sensors:
            raise InputError(
                f"The shapes disagree: the covariance has {len(covariance)} sensors, and the set's "
                f"steering or sector_matrix has {self.uncertainty.sensors}."
            )
        _require_definite(covariance, loading)
        object.__setattr__(self, "covariance", covariance)
        object.__setattr__(self, "loading", loading)

    @property
    def sensors(self) -> int:
        """The number of sensors, N."""
        return len(self.covariance)

    @property
    def loaded_covariance(self) -> Complex:
        """The matrix R = covariance + loading·I, as a new array."""
        loaded = self.covariance.copy()
        loaded.ravel()[:: self.sensors + 1] += self.loading
        return loaded

    @property
    def mean_power(self) -> float:
        """The mean eigenvalue of R."""
        return float(self.covariance.trace().real) / self.sensors + self.loading

    def output_power(self, weights: Complex) -> float:
        """The objective ``wᴴRw`` of N complex weights, in the unit of the covariance."""
        return float(np.vdot(weights, self.covariance @ weights + self.loading * weights).real)

    def in_units_of(self, power: float) -> "Problem":
        """The same problem with R divided by `power`. That keeps it valid, so no check is rerun."""
        covariance = self.covariance * (1 / power)
        return already_checked(covariance, self.uncertainty, self.loading / power)


def already_checked(covariance: Complex, uncertainty: UncertaintySet, loading: float) -> Problem:
    """A problem from parts that are known to pass its checks, which are not run again."""
    problem = object.__new__(Problem)
    covariance.flags.writeable = False
    vars(problem).update(covariance=covariance, uncertainty=uncertainty, loading=loading)
    return problem


def require_problem(problem: object) -> None:
    """Refuse a path or an array where a problem belongs."""
    if not isinstance(problem, Problem):
        raise InputError(
            f"Expected a rabbench.Problem, not {type(problem).__name__}. Read a problem file with "
            "rabbench.load_problem, or go from raw data to weights with rabbench.beamform."
        )


def sample_covariance(snapshots: ArrayLike) -> Complex:
    """YYᴴ/T for snapshots Y with a row a sensor."""
    data = validation.finite_array("snapshots", snapshots)
    if data.ndim != 2 or data.size == 0:
        raise InputError(f"snapshots must be sensors × time, but the shape is {data.shape}.")
    return data @ data.conj().T / data.shape[1]


def _require_definite(covariance: Complex, loading: float) -> None:
    eigenvalues = np.linalg.eigvalsh(covariance)
    smallest, largest = float(eigenvalues[0]), float(eigenvalues[-1])
    if smallest < -validation.ROUNDING * abs(largest):
        raise InputError(
            f"The covariance is indefinite: its eigenvalues run from {smallest:.3g} to "
            f"{largest:.3g}, and a covariance has no negative one."
        )
    if smallest + loading <= SINGULAR * (largest + loading):
        given = f"a loading of {loading:.3g} is too small" if loading else "there is no loading"
        cure = f"such as {1e-4 * largest:.1g}" if largest > 0 else "or check the data"
        raise InputError(
            f"The covariance is singular (eigenvalues from {smallest:.3g} to {largest:.3g}) and "
            f"{given}. Too few snapshots or a dead sensor cause this. Give a loading, {cure}."
        )
    if not 1 / LARGEST_POWER < largest + loading < LARGEST_POWER:
        raise InputError(
            f"The covariance's scale, {largest + loading:.3g}, is beyond what double precision "
            "can square. Rescale the data."
        )
