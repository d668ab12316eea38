"""The tightened LMI as a researcher would write it in each modelling layer, with no rabbench."""

import cvxpy as cp
import numpy as np
import picos


def data(problem):
    parts = problem.uncertainty
    covariance = problem.loaded_covariance / problem.mean_power
    second = np.linalg.eigvalsh(parts.sector.form)[1] if parts.sector else 0
    return covariance, parts.ball, parts.sector, second, *parts.norms


def in_cvxpy(problem, solver, **options):
    """The value, in the problem's units, after the weights have been taken from W."""
    R, ball, sector, second, L, U = data(problem)
    W = cp.Variable(R.shape, hermitian=True)
    y2, y3 = cp.Variable(nonneg=True), cp.Variable(nonpos=True)
    gain, y, cut, corner = L * y2 + U * y3, y2 + y3, 0, W
    if sector:
        x = cp.Variable(nonpos=True)
        gain, cut, corner = gain + sector.limit * x, second * x, W - x * sector.form
    if ball:
        y1, y4, a = cp.Variable(nonpos=True), cp.Variable(), ball.centre[:, None]
        gain, y = gain + y4, y + y1
    block = corner - y * np.eye(len(R))
    if ball:
        last = cp.reshape(-y4 - ball.kappa * y1, (1, 1), order="C")
        block = cp.bmat([[block, y1 * a], [y1 * a.conj().T, last]])
    limits = [gain == 1, y + cut <= 0, block >> 0, W >> 0]
    model = cp.Problem(cp.Minimize(cp.real(cp.trace(R @ W))), limits)
    try:
        model.solve(solver, **options)
    except cp.SolverError:
        return np.nan
    if W.value is None:
        return np.nan
    np.linalg.eigh(W.value)
    return model.value * problem.mean_power


def in_picos(problem, solver, **options):
    """The same, in picos."""
    R, ball, sector, second, L, U = data(problem)
    W = picos.HermitianVariable("W", len(R))
    y2, y3 = picos.RealVariable("y2", lower=0), picos.RealVariable("y3", upper=0)
    gain, y, cut, corner = L * y2 + U * y3, y2 + y3, 0, W
    if sector:
        x, form = picos.RealVariable("x", upper=0), picos.Constant("G", sector.form)
        gain, cut, corner = gain + sector.limit * x, second * x, W - x * form
    if ball:
        y1, y4 = picos.RealVariable("y1", upper=0), picos.RealVariable("y4")
        gain, y, a = gain + y4, y + y1, picos.Constant("a", ball.centre)
    block = corner - y * picos.I(len(R))
    if ball:
        block = picos.block([[block, y1 * a], [y1 * a.H, -y4 - ball.kappa * y1]])
    model = picos.Problem()
    model.set_objective("min", (W | picos.Constant("R", R)).real)
    model.add_list_of_constraints([gain == 1, y + cut <= 0, block >> 0, W >> 0])
    model.solve(solver=solver, primals=None, **options)
    np.linalg.eigh(W.np)
    return model.value * problem.mean_power
