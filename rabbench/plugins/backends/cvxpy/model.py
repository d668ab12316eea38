"""A conic program as a cvxpy model with Hermitian variables."""

import copy
import time
import warnings
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.reductions import Complex2Real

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

_CLAIMS = {
    cp.OPTIMAL: Claim.SOLVED,
    cp.OPTIMAL_INACCURATE: Claim.INEXACT,
    cp.USER_LIMIT: Claim.INEXACT,
    cp.INFEASIBLE: Claim.INFEASIBLE,
    cp.INFEASIBLE_INACCURATE: Claim.INEXACT_INFEASIBLE,
    cp.UNBOUNDED: Claim.UNBOUNDED,
}
# cvxpy takes a complex constant for purely imaginary when no real entry reaches this.
_DROPPED = 1e-5


def solve_with_cvxpy(program: ConicProgram, solver: str, options: Options) -> ConicAnswer:
    """Solve with one of cvxpy's solvers, passing it `options` and no warm start."""
    started = time.perf_counter()
    variables = {
        name: cp.Variable(nonneg=sign == Sign.NONNEGATIVE, nonpos=sign == Sign.NONPOSITIVE)
        for name, sign in program.scalars.items()
    } | {name: cp.Variable((size, size), hermitian=True) for name, size in program.matrices.items()}
    named = {name: _affine(row, variables) == 0 for name, row in program.equalities.items()}
    named |= {name: _affine(row, variables) >= 0 for name, row in program.inequalities.items()}
    named |= {name: _matrix(lmi, variables) >> 0 for name, lmi in program.lmis.items()}
    cones = [variables[name] >> 0 for name in program.matrices]
    model = cp.Problem(
        cp.Minimize(_affine(program.objective, variables)), [*named.values(), *cones]
    )

    with warnings.catch_warnings(), own_cvxopt_options(solver):
        # Its warnings repeat the status, or concern its own reductions.
        warnings.simplefilter("ignore")
        data, chain, inverses = model.get_problem_data(solver, solver_opts=dict(options))
        build_seconds = time.perf_counter() - started
        raw = _call(chain.solver, data, options)
        solution = _invert(raw, chain, inverses)

    claim, primal, dual = _CLAIMS.get(solution.status, Claim.FAILED), {}, {}
    if claim.says_solved:
        model.unpack(solution)
        primal = {name: _plain(variable.value) for name, variable in variables.items()}
        dual = {name: _plain(constraint.dual_value) for name, constraint in named.items()}
        dual |= {name: -dual[name] for name in program.equalities}
    seconds = solution.attr.get(cp.settings.SOLVE_TIME)
    return ConicAnswer(
        claim,
        primal,
        dual,
        message=f"cvxpy says {solution.status}",
        build_seconds=build_seconds,
        solver_seconds=seconds and seconds + solution.attr.get(cp.settings.SETUP_TIME, 0.0),
        iterations=solution.attr.get(cp.settings.NUM_ITERS),
    )


def _call(interface: Any, data: Any, options: Options) -> Any:
    """CVXOPT's status "unknown" comes with its last iterate, which cvxpy would throw away."""
    if interface.name() != cp.CVXOPT:
        return interface.solve_via_data(data, False, False, dict(options), {})
    keeping = copy.copy(interface)
    keeping.STATUS_MAP = interface.STATUS_MAP | {"unknown": cp.OPTIMAL_INACCURATE}
    try:
        return keeping.solve_via_data(data, False, False, dict(options), {})
    except (KeyError, ArithmeticError):  # It gave up, and left no iterate.
        return {cp.settings.STATUS: cp.SOLVER_ERROR}


def _invert(solution: Any, chain: Any, inverses: list[Any]) -> Any:
    """cvxpy's own way back, but with both halves of each real embedding's dual averaged.

    Only their mean meets the optimality conditions; reading one half costs Clarabel three digits.
    """
    for reduction, inverse in zip(chain.reductions[::-1], inverses[::-1], strict=True):
        if isinstance(reduction, Complex2Real) and solution.dual_vars:
            for key, constraint in inverse.id2cons.items():
                if isinstance(constraint, cp.constraints.PSD) and not constraint.is_real():
                    size, both = constraint.shape[0], solution.dual_vars[key]
                    turn = np.kron([[0, -1], [1, 0]], np.eye(size))
                    solution.dual_vars[key] = (both + turn @ both @ turn.T) / 2
        solution = reduction.invert(solution, inverse)
    return solution


def _affine(row: Affine, variables: dict[str, Any]) -> Any:
    terms = [float(factor) * variables[name] for name, factor in row.scalars.items()]
    for name, factor in row.matrices.items():
        terms.append(cp.real(cp.sum(cp.multiply(_constant(factor.conj()), variables[name]))))
    return sum(terms, cp.Constant(float(row.constant)))


def _matrix(lmi: MatrixInequality, variables: dict[str, Any]) -> Any:
    order = len(lmi.constant)
    terms = [variables[name] * _constant(factor) for name, factor in lmi.scalars.items()]
    for name, factor in lmi.matrices.items():
        term = variables[name] if factor == 1 else factor * variables[name]
        if margin := order - term.shape[0]:
            side = np.zeros((term.shape[0], margin))
            term = cp.bmat([[term, side], [side.T, np.zeros((margin, margin))]])
        terms.append(term)
    terms += [_constant(lmi.constant)] if lmi.constant.any() or not terms else []
    return sum(terms[1:], terms[0])


def _constant(given: Complex) -> Any:
    matrix = tidy(given)
    if np.iscomplexobj(matrix) and np.abs(matrix.real).max() <= _DROPPED:
        return cp.Constant(matrix.real) + 1j * cp.Constant(matrix.imag)
    return cp.Constant(matrix)


def _plain(value: Any) -> Any:
    if value is None:  # A scalar that appears nowhere.
        return 0.0
    return np.asarray(value, complex) if np.ndim(value) == 2 else float(np.real(value))
