"""The compact LMI: the QMI's three multipliers, with no matrix variable.

    maximise n = −sΔ + L·y_l + U·y_u − κz − z²/μ  subject to  I ⪰ KᴴM(s, y, μ)K,

with R = KKᴴ, y = y_l + y_u + z, and s, μ, y_l ≥ 0 ≥ y_u, z. If λ₂(M) ≤ 0, the objective is 1/n.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rabbench.base.linalg import hermitian_part, outer
from rabbench.model.conic.program import Affine, ConicProgram, MatrixInequality, Sign, Values
from rabbench.model.problems.multipliers import Linear, Multipliers
from rabbench.spectral.frame import Frame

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
