"""The worst-case gain over an uncertainty set, of weights or of a relaxation's matrix."""

import math

import numpy as np

from rabbench.base.linalg import EPSILON, Complex, near_unit_size, orthonormal_basis, squared_norm
from rabbench.model.problems.problem import Problem
from rabbench.model.problems.uncertainty import UncertaintySet
from rabbench.spectral.boundary import cut_slope
from rabbench.spectral.frame import Frame
from rabbench.spectral.minimum import minimise
from rabbench.spectral.relaxation import relaxation_value

_TOLERANCE = 1e-10


def gain_of_weights(uncertainty: UncertaintySet, w: Complex) -> tuple[float, float, Complex]:
    """A lower and an upper bound on the least |wᴴa|² over the set, and an a with the upper one.

    The lower bound is 0 where rounding could be all that keeps the gain from 0.
    """
    scaled = near_unit_size(w)
    basis = orthonormal_basis(scaled[:, None], len(w))
    rotated = uncertainty.in_basis(basis)
    diagonal = np.zeros(len(w))
    diagonal[0] = 1.0
    least = minimise(diagonal, rotated, _TOLERANCE)
    witness = basis @ least.witness(diagonal, rotated)
    upper = abs(complex(np.vdot(scaled, witness))) ** 2
    # Once the sector is in play, eigenvalues are only exact to rounding of ‖w‖².
    noise = len(w) * EPSILON if least.best.multipliers.s else (8 * len(w) * EPSILON) ** 2
    is_robust = least.best.bound > noise * rotated.norm_max
    lower = min(least.best.bound * squared_norm(scaled), upper) if is_robust else 0.0
    # Only now does the scale return, so a gain beyond the range of doubles is just inf or 0.
    peak = abs(scaled).argmax()
    unit = math.hypot(w[peak].real, w[peak].imag) / float(abs(scaled[peak]) or 1.0)
    return lower and lower * unit * unit, upper and upper * unit * unit, witness


def make_robust(problem: Problem, weights: Complex) -> tuple[Complex, float | None]:
    """The weights scaled to worst-case gain 1, and their objective; or unit norm and None."""
    unit = near_unit_size(weights)
    unit /= np.linalg.norm(unit)
    gain, _, _ = gain_of_weights(problem.uncertainty, unit)
    if gain == 0:
        return unit, None
    robust = unit / math.sqrt(gain)
    return robust, problem.output_power(robust)


def shortfall_of_matrix(
    uncertainty: UncertaintySet, matrix: Complex, tolerance: float, *, tightened: bool
) -> float:
    """How far a Hermitian W falls short of the gain 1 that a relaxation demands, from 0 to 1.

    The gain is the largest n among multipliers with W ⪰ M. For the plain relaxation that is the
    least aᴴWa over the set. For the tightened one the multipliers must also obey the paper's cut.
    A W that is not positive definite counts as having no gain.
    """
    values, vectors = np.linalg.eigh(matrix)
    if not values[0] > 0:
        return 1.0
    values, basis = values[::-1], vectors[:, ::-1]
    rotated = uncertainty.in_basis(basis)
    least = minimise(values, rotated, tolerance)
    gain, point = least.upper, least.best.multipliers
    if tightened and point.y > (ceiling := point.s * cut_slope(rotated)):
        # Lowering y keeps W ⪰ M, and usually settles the matter with no second search.
        gain = point._replace(y=ceiling).floor(rotated)
        if gain < 1:
            inverse = Frame(1 / values, basis, rotated)
            gain = 1 / relaxation_value(inverse, tolerance, tightened=True, terms=1).lower
    return max(1 - gain, 0.0)
