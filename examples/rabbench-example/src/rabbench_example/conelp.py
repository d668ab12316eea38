"""CVXOPT with no modelling layer: minimise cᵀx subject to Ax = b and h − Gx in a cone."""

import numpy as np

from rabbench.plugin import Backend, Claim, ConicAnswer, ConicProgram, Settings

CLAIMS = {"optimal": Claim.SOLVED, "unknown": Claim.INEXACT, "primal infeasible": Claim.INFEASIBLE}


def point_at(program: ConicProgram, x: np.ndarray) -> dict:
    """A Hermitian matrix takes n² reals: a symmetric real part and a skew imaginary part."""
    point, rest = dict(zip(program.scalars, x.tolist(), strict=False)), x[len(program.scalars) :]
    for name, n in program.matrices.items():
        square, rest = rest[: n * n].reshape(n, n), rest[n * n :]
        point[name] = (square + square.T) / 2 + 1j * (square - square.T) / 2
    return point


def stacked(program: ConicProgram, x: np.ndarray) -> np.ndarray:
    """The objective, the equalities, then all that must be in the cone, as reals."""
    point = point_at(program, x)
    rows = [program.objective, *program.equalities.values(), *program.inequalities.values()]
    signed = [sign * point[name] for name, sign in program.scalars.items() if sign]
    blocks = [sum(lmi.terms(point)) for lmi in program.lmis.values()]
    blocks += [point[name] for name in program.matrices]
    embedded = [np.block([[m.real, -m.imag], [m.imag, m.real]]).ravel() for m in blocks]
    return np.concatenate([[row.at(point) for row in rows], signed, *embedded])


def solve(program: ConicProgram, settings: Settings) -> ConicAnswer:
    """`stacked` is affine, so its values at 0 and at the unit vectors are the solver's data."""
    from cvxopt import matrix, solvers

    count = len(program.scalars) + sum(n * n for n in program.matrices.values())
    offset = stacked(program, np.zeros(count))
    slope = np.column_stack([stacked(program, unit) - offset for unit in np.eye(count)])
    orders = [len(lmi.constant) for lmi in program.lmis.values()] + [*program.matrices.values()]
    linear = len(program.inequalities) + sum(map(bool, program.scalars.values()))
    cone, k = {"l": linear, "q": [], "s": [2 * n for n in orders]}, 1 + len(program.equalities)
    c, g, h, a, b = map(matrix, (slope[0], -slope[k:], offset[k:], -slope[1:k], offset[1:k]))
    options = dict.fromkeys(("feastol", "abstol", "reltol"), settings.tolerance)
    options |= {"show_progress": False, **settings.options}
    found = solvers.conelp(c, g, h, cone, a, b, kktsolver="ldl", options=options)
    claim = CLAIMS.get(found["status"], Claim.FAILED)
    if not claim.says_solved:
        return ConicAnswer(claim, message=found["status"])

    # With these signs, CVXOPT's multipliers are in rabbench's convention already.
    x, y, z = (np.ravel(found[name]) for name in "xyz")
    dual = dict(zip([*program.equalities, *program.inequalities], [*y, *z], strict=False))
    z = z[linear:]
    for name, n in zip(program.lmis, orders, strict=False):
        s, z = z[: 4 * n * n].reshape(2 * n, 2 * n), z[4 * n * n :]
        dual[name] = s[:n, :n] + s[n:, n:] + 1j * (s[n:, :n] - s[:n, n:])
    return ConicAnswer(claim, point_at(program, x), dual, iterations=found["iterations"])


CONELP = Backend(
    "conelp", solve, "CVXOPT, called directly.", options=("maxiters",), packages=("cvxopt",)
)
