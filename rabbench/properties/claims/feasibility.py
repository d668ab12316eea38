"""When a set is empty, and when it has a beamformer."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from rabbench.model.arrays.line import LineArray
from rabbench.model.contracts.formulation import Target
from rabbench.model.problems.problem import Problem
from rabbench.model.problems.uncertainty import UncertaintySet
from rabbench.properties.example import Example
from rabbench.properties.findings import ROUNDING, ClauseResult, Result, true
from rabbench.properties.sampling import with_squared_norm
from rabbench.properties.sets import is_empty, with_limit

# Nearer than this to the edge, the gain is the square of the margin, and so is rounding noise.
_MARGIN = 10 * math.sqrt(ROUNDING)


def rules(example: Example) -> Iterator[ClauseResult]:
    """The closed forms of A1 to A3. On A4 and A5, either part's beamformer serves the whole."""
    uncertainty, has_one = example.uncertainty, example.optimum.weights is not None
    ball, sector, margins = uncertainty.ball, uncertainty.sector, []
    if ball:
        margins.append((uncertainty.norm_min + ball.kappa) / uncertainty.norm_max)
    if sector:
        second, norm = np.linalg.eigvalsh(sector.form)[1], uncertainty.norms[sector.limit < 0]
        margins.append((second * norm - sector.limit) / sector.size / uncertainty.norm_max)
    if max(margins) > _MARGIN:
        yield true("there is a beamformer, as the rule says", has_one)
    if not (ball and sector):
        if margins[0] <= 0:
            yield true("there is no beamformer, as the rule says", not has_one)
        elif margins[0] <= _MARGIN:
            yield ClauseResult(Result.INCONCLUSIVE, "the set is within rounding of the edge")
        yield from _emptiness(uncertainty, example.rng())


def _emptiness(uncertainty: UncertaintySet, rng: np.random.Generator) -> Iterator[ClauseResult]:
    """Moves the set to just either side of the edge of emptiness."""
    step, is_long = 10 ** rng.uniform(-8, -1), rng.uniform() < 0.5
    for margin in (-step, step):
        is_refused = is_empty(partial(_near_emptiness, uncertainty, margin, is_long))
        yield true("the set is refused exactly when it is empty", is_refused == (margin < 0))


def _near_emptiness(uncertainty: UncertaintySet, margin: float, is_long: bool) -> UncertaintySet:
    low, high = uncertainty.norms
    if sector := uncertainty.sector:
        lowest = np.linalg.eigvalsh(sector.form)[0]
        return with_limit(uncertainty, min(lowest * low, lowest * high) + margin * sector.size)
    assert uncertainty.ball
    # The centre is twice as long as the longest member, or half as long as the shortest.
    length, epsilon = (4 * high, high) if is_long else (low / 4, low / 4)
    steering = with_squared_norm(uncertainty.ball.centre, length)
    return replace(uncertainty, steering=steering, epsilon=epsilon * (1 + margin))


def parts_meet_nowhere() -> Iterator[ClauseResult]:
    """A ball at 40° and a sector from 0° to 10° each have members, and none in common."""
    array, sector = LineArray(4), (0.0, 10.0)
    for name, both, complement in (("A2", "A4", True), ("A3", "A5", False)):
        matrix = array.sector_matrix(sector, complement=complement)
        threshold = array.threshold(matrix, sector, complement=complement)
        alone = UncertaintySet(name, 0.8, 0.8, array.steering(40), 0.4, matrix, threshold)
        yield true("the ball alone has members", not is_empty(partial(replace, alone, name="A1")))
        yield true("the two together have none", is_empty(partial(replace, alone, name=both)))


def two_sensors(name: str, threshold: float) -> Example:
    """As A5 with a threshold of 2.5, its tightened LMI is far from exact."""
    matrix, steering = np.diag([2.0, 1.0]).astype(complex), np.ones(2, complex)
    uncertainty = UncertaintySet(name, 1.0, 1.0, steering, 3.5, matrix, threshold)
    return Example(Problem(np.eye(2, dtype=complex), uncertainty))


def only_both_parts_suffice() -> Iterator[ClauseResult]:
    """Neither the ball nor the sector has a beamformer, and their intersection has."""
    for name in ("A1", "A3", "A5"):
        has_one = two_sensors(name, 2.5).optimum.weights is not None
        yield true(f"{name} has a beamformer only if it is A5", has_one == (name == "A5"))


def bound_without_beamformer() -> Iterator[ClauseResult]:
    """The tightened LMI of an A5 is feasible, and its QMI is not."""
    known = two_sensors("A5", 2.0).known
    yield true("there is no beamformer", known[Target.QMI].is_infeasible)
    yield true("the tightened LMI has a value", not known[Target.TIGHTENED_LMI].is_infeasible)
