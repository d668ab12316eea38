"""The four lemmas, which are about any weights or any matrices."""

import math
from collections.abc import Iterator

import numpy as np

from rabbench.base.linalg import Complex, hermitian_part, outer, quadratic, squared_norm
from rabbench.formulations.relaxation import relaxation_program
from rabbench.judge.certificate import certify
from rabbench.model.conic.program import ConicProgram, Sign, Values
from rabbench.model.problems.uncertainty import UncertaintySet
from rabbench.properties.example import Example
from rabbench.properties.findings import (
    ROUNDING,
    ClauseResult,
    at_most,
    equal,
    given,
    positive,
    premise,
    worst,
)
from rabbench.properties.paper.decomposition import decompose
from rabbench.properties.paper.points import inner, spectrum, trace
from rabbench.properties.programs import bordered, eigenvalue_sum_program, gain_program
from rabbench.properties.reference import measured, solve_conic
from rabbench.properties.sampling import gaussian, with_spectrum, with_squared_norm


def lemma_1(example: Example) -> Iterator[ClauseResult]:
    """Both SDPs of the worst-case gain are strictly feasible, so the gain is their value."""
    uncertainty, ball = example.uncertainty, example.uncertainty.ball
    assert ball
    is_normal = math.isclose(squared_norm(ball.centre), uncertainty.sensors)
    premise(is_normal and ball.epsilon > 0, "‖â‖² = N and ε > 0")
    yield from strictly_feasible(uncertainty, example.weights)
    yield gain_agrees(example)


def strictly_feasible(uncertainty: UncertaintySet, weights: Complex) -> Iterator[ClauseResult]:
    """The proof's two points, and a third that needs only one of η₁ and η₂ to be positive."""
    ball, size, etas = uncertainty.ball, uncertainty.sensors, (uncertainty.eta1, uncertainty.eta2)
    assert ball
    program = gain_program(uncertainty, weights)
    printed = _interior(program, uncertainty, 0.0)
    yield given(min(etas) > 0, worst(printed))
    # A step of this size in ‖a‖² moves â by less than half of the ball's radius.
    step = math.copysign(min(max(etas) / 2, math.sqrt(ball.epsilon * size) / 2), etas[1] - etas[0])
    yield given(max(etas) > 0, worst(_interior(program, uncertainty, step)))

    y1, shifted = -1.0, outer(weights) + np.eye(size)
    corner = y1**2 * inner(ball.centre, np.linalg.solve(shifted, ball.centre).astype(complex)) + 1
    least = spectrum(bordered(shifted, y1 * ball.centre, corner))[0]
    yield positive("the proof's dual point is strictly feasible", least, ROUNDING * corner)


def _interior(
    program: ConicProgram, uncertainty: UncertaintySet, step: float
) -> Iterator[ClauseResult]:
    """The proof's X(λ), with â and I stretched so that tr(A₂X) = N + step."""
    ball, size = uncertainty.ball, uncertainty.sensors
    assert ball
    a = with_squared_norm(ball.centre, size + step)
    share = ball.epsilon / (4 * (2 * size + abs(step) + ball.epsilon))
    spread = np.eye(size) * (size + step) / size
    matrix = bordered((1 - share) * outer(a) + share * spread, (1 - share) * a, 1.0)
    error, margin = ROUNDING * size, program.inequalities["ball"].at({"X": matrix})
    yield positive("X ≻ 0", spectrum(matrix)[0], error)
    yield positive("tr(A₁X) < 0", margin, error)
    yield equal("tr(A₂X) is as stated", trace(matrix) - 1, size + step, error)
    room = min(uncertainty.eta1 + step, uncertainty.eta2 - step)
    yield positive("N − η₁ < tr(A₂X) < N + η₂", room, 0.0)


def gain_agrees(example: Example) -> ClauseResult:
    """The solver's value of the relaxed worst-case gain is the certificate's."""
    program, answer = example.least_gain
    error = measured(program, answer).product
    certificate = certify(example.problem, example.weights)
    value, size = program.objective.at(answer.primal), example.uncertainty.norm_min
    error += certificate.upper - certificate.lower
    return equal("the SDP's value is the worst-case gain", value, certificate.upper, error, size)


def lemma_2(example: Example) -> Iterator[ClauseResult]:
    """Multipliers that meet the QMI with some w meet the cut, in its form for each set."""
    program, answer = example.least_gain
    measured(program, answer)
    relaxation = relaxation_program(example.problem, tightened=True)
    point: Values = {"W": outer(example.weights)} | {
        name: answer.dual[name] * (-1 if sign == Sign.NONPOSITIVE else 1)
        for name, sign in relaxation.scalars.items()
    }
    terms = relaxation.lmis["robust"].terms(point)
    size = sum(float(np.linalg.norm(term)) for term in terms)
    error = max(-spectrum(np.sum(terms, axis=0))[0], 0.0) + ROUNDING * size
    cut = point.get("ball", 0.0) + point["norm_min"] + point["norm_max"]
    if sector := example.uncertainty.sector:
        cut += point["sector"] * spectrum(sector.form)[1]
        error += max(point["sector"], 0.0) * 2 * sector.size
    yield at_most("the QMI implies the cut", cut, 0, error, size)
    stated = -relaxation.inequalities["cut"].at(point)
    yield equal("the tightened LMI states that cut", stated, cut, ROUNDING * size, size)


def lemma_6(example: Example) -> Iterator[ClauseResult]:
    """The decomposition, of a random matrix of random rank and of the plain LMI's solution."""
    rng, size = example.rng(), example.problem.sensors
    forms = (example.problem.loaded_covariance, hermitian_part(gaussian(rng, size, size)))
    rank = int(rng.integers(1, size + 1))
    factor = gaussian(rng, size, rank)
    yield from _decomposes(factor @ factor.conj().T, forms, rank)
    if (solved := example.plain.outcome.matrix) is not None:
        values, vectors = np.linalg.eigh(solved)
        kept = values > math.sqrt(ROUNDING) * values[-1]
        yield from _decomposes(with_spectrum(values * kept, vectors), forms, int(kept.sum()))


def _decomposes(
    matrix: Complex, forms: tuple[Complex, Complex], rank: int
) -> Iterator[ClauseResult]:
    columns, size = decompose(matrix, *forms), trace(matrix)
    yield equal("there are as many terms as the rank", columns.shape[1], rank, 0.0)
    missing = float(np.linalg.norm(columns @ columns.conj().T - matrix))
    yield equal("X = Σ xᵣxᵣᴴ", missing, 0, ROUNDING * size, size)
    for form in forms:
        scale, mean = size * float(np.linalg.norm(form)), inner(form, matrix) / rank
        for column in columns.T:
            yield equal("xᵣᴴAxᵣ = tr(AX)/R", quadratic(form, column), mean, ROUNDING * scale, scale)


def lemma_9(example: Example) -> Iterator[ClauseResult]:
    """The LMI admits t = S_K(W), and a solver finds no lower t, for an indefinite W."""
    rng, problem = example.rng(), example.problem
    matrix = problem.loaded_covariance / problem.mean_power - rng.uniform(0, 2) * np.eye(
        problem.sensors
    )
    count = int(rng.integers(1, problem.sensors + 1))
    values, vectors = np.linalg.eigh(matrix)
    total, s, size = values[-count:].sum(), values[-count], float(problem.sensors)
    program = eigenvalue_sum_program(matrix, count)
    point = {"t": total, "s": s, "Z": with_spectrum(np.maximum(values - s, 0), vectors)}
    least = spectrum(np.sum(program.lmis["above"].terms(point), axis=0))[0]
    least = min(least, program.inequalities["sum"].at(point))
    yield at_most("t = S_K(W) meets the LMI", 0, least, ROUNDING * size, size)
    answer = solve_conic(program)
    error = measured(program, answer).product
    yield equal("the least t is S_K(W)", answer.primal["t"], total, error, size)
