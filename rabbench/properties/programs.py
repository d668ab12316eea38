"""The paper's two auxiliary semidefinite programs. The judge knows both values without a solver."""

import numpy as np

from rabbench.base.linalg import Complex, outer
from rabbench.model.conic.program import Affine, ConicProgram, MatrixInequality, Sign
from rabbench.model.problems.uncertainty import UncertaintySet


def bordered(corner: Complex, column: Complex, last: float) -> Complex:
    """[[corner, column], [columnᴴ, last]]."""
    return np.block([[corner, column[:, None]], [column.conj(), last]]).astype(complex)


def gain_program(uncertainty: UncertaintySet, weights: Complex) -> ConicProgram:
    """The relaxation of the least |wᴴa|² over the set, in X = aaᴴ, or [a; 1][a; 1]ᴴ with a ball.

    Each constraint has the name of its multiplier in the beamforming relaxation.
    """
    size, ball, sector = uncertainty.sensors, uncertainty.ball, uncertainty.sector
    identity = np.eye(size, dtype=complex)

    def row(form: Complex, constant: float) -> Affine:
        return Affine(matrices={"X": np.pad(form, (0, int(bool(ball))))}, constant=constant)

    equalities = {}
    inequalities = {
        "norm_min": row(identity, -uncertainty.norm_min),
        "norm_max": row(-identity, uncertainty.norm_max),
    }
    if ball:
        inequalities["ball"] = Affine(matrices={"X": -bordered(identity, -ball.centre, ball.kappa)})
        corner = bordered(0 * identity, 0 * ball.centre, 1.0)
        equalities["offset"] = Affine(matrices={"X": corner}, constant=-1.0)
    if sector:
        inequalities["sector"] = row(-sector.form, sector.limit)
    return ConicProgram(
        {}, {"X": size + bool(ball)}, row(outer(weights), 0.0), equalities, inequalities
    )


def eigenvalue_sum_program(matrix: Complex, count: int) -> ConicProgram:
    """Minimise t subject to t − Ks − tr Z ≥ 0, Z − W + sI ⪰ 0 and Z ⪰ 0, with K the `count`."""
    identity = np.eye(len(matrix), dtype=complex)
    return ConicProgram(
        scalars={"t": Sign.FREE, "s": Sign.FREE},
        matrices={"Z": len(matrix)},
        objective=Affine({"t": 1.0}),
        inequalities={"sum": Affine({"t": 1.0, "s": -float(count)}, {"Z": -identity})},
        lmis={"above": MatrixInequality(-matrix, {"s": identity}, {"Z": 1.0})},
    )
