"""Changes to a problem whose effect on its values is known."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rabbench.base.linalg import Complex
from rabbench.judge.certificate import certify
from rabbench.model.contracts.formulation import Target
from rabbench.model.problems.problem import Problem
from rabbench.model.problems.uncertainty import UncertaintySet
from rabbench.properties.claims.bounds import optimum, ordered, same
from rabbench.properties.example import Example
from rabbench.properties.findings import ROUNDING, ClauseResult, at_most
from rabbench.properties.sampling import unitary
from rabbench.properties.sets import has_interior, widened_by_rounding, with_limit
from rabbench.spectral.relaxation import Bracket

_WITHOUT_BALL = {"A4": "A2", "A5": "A3"}


def scaling(example: Example) -> Iterator[ClauseResult]:
    """Every value scales with R, and no gain does."""
    problem, factor = example.problem, 10 ** example.rng().uniform(-12, 12)
    scaled = Problem(problem.covariance * factor, problem.uncertainty, problem.loading * factor)
    return _unchanged(example, Example(scaled), example.weights, factor)


def change_of_basis(example: Example) -> Iterator[ClauseResult]:
    """Rotating R, â, C and w together changes no value and no gain."""
    problem, uncertainty = example.problem, example.uncertainty
    basis = unitary(example.rng(), problem.sensors)
    steering, matrix = uncertainty.steering, uncertainty.sector_matrix
    rotated = replace(
        uncertainty,
        steering=None if steering is None else basis @ steering,
        sector_matrix=None if matrix is None else basis @ matrix @ basis.conj().T,
    )
    other = Problem(basis @ problem.covariance @ basis.conj().T, rotated, problem.loading)
    return _unchanged(example, Example(other), basis @ example.weights)


def global_phase(example: Example) -> Iterator[ClauseResult]:
    """Nor does a phase on â, or another on w."""
    first, second = np.exp(2j * np.pi * example.rng().uniform(size=2))
    steering = example.uncertainty.steering
    turned = replace(example.uncertainty, steering=None if steering is None else first * steering)
    other = replace(example.problem, uncertainty=turned)
    return _unchanged(example, Example(other), second * example.weights)


def larger_set(example: Example) -> Iterator[ClauseResult]:
    """Widening any one limit, or dropping the ball or the sector, cannot lower the optimum."""
    for change, larger in _enlargements(example.uncertainty, example.rng()):
        other = Example(replace(example.problem, uncertainty=larger))
        rounding = example.rounding + other.rounding
        yield ordered(f"{change} costs no less", optimum(example), optimum(other), rounding)


def _enlargements(
    uncertainty: UncertaintySet, rng: np.random.Generator
) -> Iterator[tuple[str, UncertaintySet]]:
    step, name = 10 ** rng.uniform(-6, -0.5) * uncertainty.norm_min, uncertainty.name
    yield "a larger η₁", replace(uncertainty, eta1=uncertainty.eta1 + step)
    yield "a larger η₂", replace(uncertainty, eta2=uncertainty.eta2 + step)
    if ball := uncertainty.ball:
        yield "a larger ε", replace(uncertainty, epsilon=ball.epsilon + step)
    if sector := uncertainty.sector:
        yield "a wider sector", with_limit(uncertainty, sector.limit + step * sector.size)
    if ball and sector:
        yield "no sector", replace(uncertainty, name="A1")
        yield "no ball", replace(uncertainty, name=_WITHOUT_BALL[name])


def _unchanged(
    example: Example, other: Example, weights: Complex, factor: float = 1.0
) -> Iterator[ClauseResult]:
    """`weights` are the example's own, as they are written in the other problem."""
    rounding = example.rounding + other.rounding
    # Without a beamformer's multipliers, nothing bounds what rounding does to a degenerate set.
    is_stable = example.optimum.weights is not None or has_interior(example.uncertainty)
    for target in Target if is_stable else [Target.QMI]:
        expected = Bracket(*(factor * end for end in example.known[target]))
        yield same(f"the value of {target}", expected, other.known[target], rounding)
    # Once widened by rounding, either set holds the other, however small both are.
    size, sides = example.uncertainty.norm_max, [(example, example.weights), (other, weights)]
    for (first, w), (second, v) in (sides, sides[::-1]):
        widened = replace(first.problem, uncertainty=widened_by_rounding(first.uncertainty))
        lower, upper = certify(widened, w).lower, certify(second.problem, v).upper
        yield at_most("the worst-case gain", lower, upper, ROUNDING * size, size)
