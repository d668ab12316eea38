"""Faults to inject: each maps a function of the package to a broken version of it."""

import sys
from dataclasses import replace

import numpy as np

from rabbench import Problem, certify
from rabbench.beamforming.solving.solve import attempt
from rabbench.formulations.relaxation import relaxation_program
from rabbench.plugins.backends.cvxpy.model import solve_with_cvxpy
from rabbench.properties.paper.decomposition import decompose, matching_vector
from rabbench.properties.programs import eigenvalue_sum_program
from rabbench.spectral.boundary import cut_slope
from rabbench.spectral.optimum import find_optimum
from rabbench.spectral.relaxation import Bracket, relaxation_value


def inject(monkeypatch, fault):
    """Replace the function in every module of the package that has imported it."""
    original, broken = fault
    for name, module in list(sys.modules.items()):
        if name.startswith("rabbench.") and vars(module).get(original.__name__) is original:
            monkeypatch.setattr(module, original.__name__, broken)


def variables(side, change):
    """A slip in naming the solver's variables, which leaves the measured residuals small."""

    def broken(*arguments, **options):
        run = attempt(*arguments, **options)
        values = {name: change(name, value) for name, value in getattr(run.outcome, side).items()}
        return replace(run, outcome=replace(run.outcome, **{side: values}))

    return attempt, broken


def solvers_dual(change):
    def broken(program, solver, options):
        answer = solve_with_cvxpy(program, solver, options)
        dual = {name: change(v) if name in program.lmis else v for name, v in answer.dual.items()}
        return replace(answer, dual=dual)

    return solve_with_cvxpy, broken


def optimum_times(factor):
    """`factor(problem)` multiplies native's bracket."""

    def broken(problem, tolerance):
        found, by = find_optimum(problem, tolerance), factor(problem)
        return found._replace(lower=found.lower * by, upper=found.upper * by)

    return find_optimum, broken


def optimum_of(change):
    """Native solves the problem with another set."""

    def broken(problem, tolerance):
        return find_optimum(replace(problem, uncertainty=change(problem.uncertainty)), tolerance)

    return find_optimum, broken


def _lowest_for_second(uncertainty):
    return np.linalg.eigvalsh(uncertainty.sector.form)[0] if uncertainty.sector else 0.0


def _judge_with_g1(frame, tolerance, *, tightened):
    """That cut leaves A2 and A3 no multipliers with a positive gain."""
    if tightened and not frame.uncertainty.ball:
        return Bracket(np.inf, np.inf)
    return relaxation_value(frame, tolerance, tightened=tightened)


def _lower_for_upper(problem, *, tightened):
    program = relaxation_program(problem, tightened=tightened)
    gain = program.equalities["gain"]
    scalars = {**gain.scalars, "norm_max": gain.scalars["norm_min"]}
    return replace(program, equalities={"gain": replace(gain, scalars=scalars)})


def _certify_a_smaller_set(problem, weights):
    uncertainty = problem.uncertainty
    if uncertainty.name == "A1" and np.isclose(
        np.linalg.norm(uncertainty.steering) ** 2, problem.sensors
    ):
        uncertainty = replace(uncertainty, epsilon=0.9 * uncertainty.epsilon)
    return certify(Problem(problem.loaded_covariance, uncertainty), weights)


def _shrunk_ball(uncertainty):
    if uncertainty.name == "A1" and uncertainty.norm_min + uncertainty.ball.kappa < 0:
        return replace(uncertainty, epsilon=uncertainty.norm_min)
    return uncertainty


CUT_DROPPED = relaxation_program, lambda p, *, tightened: relaxation_program(p, tightened=False)
G1_FOR_G2 = cut_slope, _lowest_for_second
G1_FOR_G2_IN_THE_JUDGE = relaxation_value, _judge_with_g1
L_FOR_U = relaxation_program, _lower_for_upper
CONJUGATED_DUAL = variables("dual", lambda name, value: np.conj(value))
HALVED_DUAL = variables("dual", lambda name, value: value / 2)
HALVED_Z = variables("dual", lambda name, value: value / 2 if name == "Z" else value)
NEGATED_Y1 = variables("primal", lambda name, value: -value if name == "y1" else value)
SMALLER_SET_CERTIFIED = certify, _certify_a_smaller_set
ONE_FORM_LEVELLED = decompose, lambda matrix, first, second: decompose(matrix, first, first)
SHORT_VECTOR = matching_vector, lambda *matrices: matching_vector(*matrices) / 2
ONE_EIGENVALUE_SUMMED = eigenvalue_sum_program, lambda matrix, _: eigenvalue_sum_program(matrix, 1)
OPTIMUM_TOO_HIGH = optimum_times(lambda problem: 1.05)
OPTIMUM_TOO_LOW = optimum_times(lambda problem: 0.999)
FALSE_BEAMFORMER = optimum_of(_shrunk_ball)
