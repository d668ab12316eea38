"""The worst-case gain of any weights, bracketed from both sides."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from rabbench.base import validation
from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex
from rabbench.model.problems.problem import Problem, require_problem
from rabbench.spectral.gain import gain_of_weights


@dataclass(frozen=True, eq=False)
class Certificate:
    """Proof of the worst-case gain of some weights w, which is the least ``|wᴴa|²`` over a set.

    Attributes
    ----------
    lower : float
        No steering vector a of the set has a smaller gain. It is 0 for weights that are not
        robust. A gain is a ratio of powers, not in dB.
    upper : float
        The gain of `witness`, so the worst case is no larger.
    witness : ndarray of complex, shape (N,)
        The worst steering vector of the set that was found.
    """

    lower: float
    upper: float
    witness: Complex


def certify(problem: Problem, weights: ArrayLike) -> Certificate:
    """Find the worst-case gain of any weights over a problem's uncertainty set, with proof.

    The weights may come from anywhere, and no conic solver is used.

    Parameters
    ----------
    problem : Problem
        Only its uncertainty set matters.
    weights : array_like of complex, shape (N,)
        The weights w, at any scale. The beamformer's output is ``wᴴx``.

    Returns
    -------
    Certificate
        Its two bounds agree to a relative 1e-8 or better. Rounding limits that for a gain below
        1e-7·‖w‖²·N, and a gain that rounding could explain has `lower` 0.

    Raises
    ------
    InputError
        If `problem` is not a `Problem`, or the weights are not N finite numbers.
    """
    require_problem(problem)
    w = validation.vector("weights", weights)
    if len(w) != problem.sensors:
        raise InputError(
            f"There are {len(w)} weights, but the problem has {problem.sensors} sensors."
        )
    return Certificate(*gain_of_weights(problem.uncertainty, w))
