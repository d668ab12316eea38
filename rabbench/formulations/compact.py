"""The compact LMI: the QMI's three multipliers, with no matrix variable.

    maximise n = −sΔ + L·y_l + U·y_u − κz − z²/μ  subject to  I ⪰ KᴴM(s, y, μ)K,

with R = KKᴴ, y = y_l + y_u + z, and s, μ, y_l ≥ 0 ≥ y_u, z. If λ₂(M) ≤ 0, the objective is 1/n.

Near the edge of feasibility n is tiny, and for a tiny ball it is the difference of huge terms. A
solver can then meet its tolerance and still be far from the true n. That magnification of its error
is the formulation's weakness, and must not be charged to the solver.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rabbench.base.linalg import hermitian_part, outer
from rabbench.model.conic.program import Affine, ConicProgram, MatrixInequality, Sign, Values
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.problems.multipliers import Linear, Multipliers
from rabbench.spectral.direct import search_directly
from rabbench.spectral.frame import Frame

CANNOT_RESOLVE = (
    "the problem is too near the edge of feasibility, or its epsilon too near 0, for qmi to "
    "resolve on a conic backend; a backend that takes the whole QMI, such as native, can"
)
_ROUGH = 1e-2
_PARTS_OF_Y = ("y_l", "y_u", "z")


def compact_program(frame: Frame) -> ConicProgram:
    """The compact LMI as a minimisation of −n, with nothing yet in place of λ₂(M) ≤ 0."""
    uncertainty = frame.uncertainty
    identity = np.eye(uncertainty.sensors, dtype=complex)
    signs = {"y_l": Sign.NONNEGATIVE, "y_u": Sign.NONPOSITIVE}
    cost = {"y_l": -uncertainty.norm_min, "y_u": -uncertainty.norm_max}
    parts = dict.fromkeys(signs, identity)
    lmis = {}
    if sector := uncertainty.sector:
        signs["s"], cost["s"], parts["s"] = Sign.NONNEGATIVE, sector.limit, -sector.form
    if ball := uncertainty.ball:
        signs |= {"z": Sign.NONPOSITIVE, "mu": Sign.FREE, "quotient": Sign.FREE}
        cost |= {"z": ball.kappa, "quotient": 1.0}
        parts |= {"z": identity, "mu": outer(ball.centre)}
        entries = {"mu": [[1, 0], [0, 0]], "z": [[0, 1], [1, 0]], "quotient": [[0, 0], [0, 1]]}
        factors = {name: np.array(rows, complex) for name, rows in entries.items()}
        lmis["quotient"] = MatrixInequality(np.zeros((2, 2), complex), factors)
    whitened = {name: -hermitian_part(frame.whiten(part)) for name, part in parts.items()}
    lmis["power"] = MatrixInequality(identity, whitened)
    return ConicProgram(signs, {}, Affine(cost), lmis=lmis)


def restricted(program: ConicProgram, limits: Mapping[str, Linear]) -> ConicProgram:
    """The compact LMI where each of these linear functions of (s, y, μ) is nonnegative."""
    rows = {}
    for name, (by_s, by_y, by_mu) in limits.items():
        factors = {"s": by_s, "mu": by_mu, **dict.fromkeys(_PARTS_OF_Y, by_y)}
        size = max(abs(by_s), abs(by_y), abs(by_mu))
        rows[name] = Affine({v: f / size for v, f in factors.items() if f and v in program.scalars})
    return replace(program, inequalities=rows)


def multipliers_of(primal: Values) -> Multipliers:
    """A solver's point, with the signs that it may have missed by rounding put right."""
    y = sum(primal.get(name, 0.0) for name in _PARTS_OF_Y)
    return Multipliers(max(primal.get("s", 0.0), 0.0), y, max(primal.get("mu", 0.0), 0.0))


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
