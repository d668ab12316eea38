"""What the two BLMI iterations share: their start, their stopping test and their trace."""

from collections.abc import Mapping

import numpy as np

from rabbench.base.linalg import Complex
from rabbench.model.conic.program import ConicAnswer, ConicProgram
from rabbench.model.conic.residuals import residuals
from rabbench.model.contracts.formulation import Outcome, Solver
from rabbench.model.problems.problem import Problem
from rabbench.spectral.gain import make_robust
from rabbench.spectral.rank import RankOneTest, eigenvalue_ratio

Step = Mapping[str, float | str]


def needs_iterating(problem: Problem, solver: Solver, start: Outcome) -> bool:
    """Whether the relaxation, which was the last program solved, gave a W of higher rank."""
    if start.matrix is None or start.weights is None or start.value is None:
        return False
    program, answer = solver.exchanges[-1].program, solver.exchanges[-1].answer
    assert isinstance(program, ConicProgram)
    assert isinstance(answer, ConicAnswer)
    _, objective = make_robust(problem, start.weights)
    test = RankOneTest(problem, start.matrix, start.value, residuals(program, answer))
    return not test.passes(objective, solver.accuracy.pass_mark)


def relative_change(matrix: Complex, previous: Complex) -> float:
    """‖W_k − W_{k−1}‖₂ / ‖W_k‖₂."""
    return float(np.linalg.norm(matrix - previous, 2) / (np.linalg.norm(matrix, 2) or 1.0))


def describe(event: str, problem: Problem, matrix: Complex, **more: float) -> Step:
    """A line of the trace: tr(RW) and λ₂/λ₁ after a step."""
    value = float(np.vdot(problem.loaded_covariance, matrix).real)
    return {"event": event, "value": value, "ratio": eigenvalue_ratio(matrix) or 0.0, **more}
