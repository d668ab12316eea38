"""Whether a conic solver's tolerance is fine enough to solve a problem's compact LMI.

The optimum is 1/n. Near the edge of feasibility n is tiny, and for a tiny ball it is the difference
of huge terms. A solver can then meet its tolerance and still be far from the true n. That is the
formulation's weakness, and must not be charged to the solver.
"""

import math

from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.problems.multipliers import Multipliers
from rabbench.spectral.direct import search_directly
from rabbench.spectral.frame import Frame

CANNOT_RESOLVE = (
    "the problem is too near the edge of feasibility, or its epsilon too near 0, for qmi to "
    "resolve on a conic backend; a backend that takes the whole QMI, such as native, can"
)
_ROUGH = 1e-2


def magnification(frame: Frame, multipliers: Multipliers, objective: float) -> float:
    """The relative error in n that an error of 1 in a solver's stopping tests can cause.

    The multipliers prove a beamformer, whose output power is `objective`.
    """
    terms, gain = multipliers.floor_terms(frame.uncertainty), multipliers.floor(frame.uncertainty)
    cancellation = terms / gain if gain > 0 else math.inf
    return max(cancellation, objective / float(frame.powers.mean()))


def most_magnification(accuracy: Accuracy) -> float:
    """The magnification at which a solver's tolerance uses up the whole pass mark."""
    return accuracy.pass_mark / accuracy.tolerance


def true_magnification(frame: Frame) -> float | None:
    """The magnification at the true optimum, or None if no beamformer exists.

    It comes from a rough eigenvalue search and not from the solver, so that a solver cannot excuse
    its own error. Nothing else of that search is used.
    """
    optimum = search_directly(frame, _ROUGH)
    if optimum.multipliers is None:
        return None
    return magnification(frame, optimum.multipliers, optimum.upper)
