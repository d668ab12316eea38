"""A conic program as a picos model with Hermitian variables."""

import time
from typing import Any

import numpy as np
import picos

from rabbench.base.linalg import Complex
from rabbench.model.conic.program import (
    Affine,
    Claim,
    ConicAnswer,
    ConicProgram,
    MatrixInequality,
    Sign,
)
from rabbench.model.contracts.backend import Options
from rabbench.plugins.backends.layers import own_cvxopt_options, tidy

_BOUNDS = {Sign.FREE: {}, Sign.NONNEGATIVE: {"lower": 0}, Sign.NONPOSITIVE: {"upper": 0}}


def solve_with_picos(program: ConicProgram, solver: str, options: Options) -> ConicAnswer:
    """Solve with one of picos's solvers; `options` are picos's own."""
    started = time.perf_counter()
    variables = {
        name: picos.RealVariable(name, **_BOUNDS[sign]) for name, sign in program.scalars.items()
    } | {name: picos.HermitianVariable(name, size) for name, size in program.matrices.items()}
    model = picos.Problem()
    model.set_objective("min", _affine(program.objective, variables))
    named = {name: _affine(row, variables) == 0 for name, row in program.equalities.items()}
    named |= {name: _affine(row, variables) >= 0 for name, row in program.inequalities.items()}
    named |= {name: _semidefinite(_matrix(lmi, variables)) for name, lmi in program.lmis.items()}
    cones = [_semidefinite(variables[name]) for name in program.matrices]
    for constraint in [*cones, *named.values()]:
        model.add_constraint(constraint)

    try:
        # Without primals=None, picos raises on every status but "optimal".
        with own_cvxopt_options(solver):
            solution = model.solve(solver=solver, primals=None, duals=None, **options)
    except (ArithmeticError, ValueError) as error:  # This is how CVXOPT gives up.
        return ConicAnswer(Claim.FAILED, message=f"{type(error).__name__}: {error}")
    build_seconds = time.perf_counter() - started - solution.searchTime

    details = (
        (solution.info or {}).get("qics_info") or (solution.info or {}).get("cvxopt_sol") or {}
    )
    status = details.get("sol_status", solution.claimedStatus)
    has_point = all(variable.valued for variable in model.variables.values())
    claim, primal, dual = _claim(solution, status, has_point=has_point), {}, {}
    if claim.says_solved:
        # A scalar that appears nowhere has no value, and 0 is as good as any.
        primal = {name: _plain(it.value) if it.valued else 0.0 for name, it in variables.items()}
        primal |= {name: np.atleast_2d(primal[name]) + 0j for name in program.matrices}
        dual = {name: _plain(each.dual) for name, each in named.items() if each.dual is not None}
        dual |= {name: np.atleast_2d(dual[name]).conj() + 0j for name in dual.keys() & program.lmis}
    return ConicAnswer(
        claim,
        primal,
        dual,
        message=f"picos says {status}",
        build_seconds=build_seconds,
        solver_seconds=solution.searchTime,
        iterations=details.get("num_iter", details.get("iterations")),
    )


def _claim(solution: Any, status: str, *, has_point: bool) -> Claim:
    """picos passes QICS's "near" statuses on as sure ones, so QICS's own is read too."""
    is_sure = not status.startswith("near")
    if solution.problemStatus == "infeasible":
        return Claim.INFEASIBLE if is_sure else Claim.INEXACT_INFEASIBLE
    if solution.problemStatus == "unbounded":
        return Claim.UNBOUNDED if is_sure else Claim.FAILED
    if not has_point:
        return Claim.FAILED
    return Claim.SOLVED if is_sure and solution.claimedStatus == "optimal" else Claim.INEXACT


def _affine(row: Affine, variables: dict[str, Any]) -> Any:
    terms = [float(factor) * variables[name] for name, factor in row.scalars.items()]
    terms += [(variables[name] | _constant(factor)).real for name, factor in row.matrices.items()]
    return picos.sum([picos.Constant(float(row.constant)), *terms])


def _matrix(lmi: MatrixInequality, variables: dict[str, Any]) -> Any:
    order = len(lmi.constant)
    terms = [variables[name] * _constant(factor) for name, factor in lmi.scalars.items()]
    for name, factor in lmi.matrices.items():
        term = variables[name] if factor == 1 else float(factor) * variables[name]
        if margin := order - term.shape[0]:
            sizes = (term.shape[0], margin)
            term = picos.block([[term, 0], [0, 0]], shapes=(sizes, sizes))
        terms.append(term)
    terms += [_constant(lmi.constant)] if lmi.constant.any() or not terms else []
    return sum(terms[1:], terms[0])


def _semidefinite(matrix: Any) -> Any:
    """picos has no semidefinite constraint on a 1 × 1 matrix."""
    return matrix.real >= 0 if matrix.shape == (1, 1) else matrix >> 0


def _constant(matrix: Complex) -> Any:
    return picos.Constant("F", tidy(matrix))


def _plain(value: Any) -> Any:
    if isinstance(value, int | float):
        return float(value)
    return np.array(picos.value(value, numpy=True), complex)
