"""The rank-one certificate of a relaxation's solution."""

from dataclasses import dataclass

import numpy as np

from rabbench.base.linalg import Complex, hermitian_part
from rabbench.model.conic.residuals import Residuals
from rabbench.model.problems.problem import Problem

# A solve so poor that it could explain more than this certifies nothing.
_MOST_EXPLAINED = 1e-2


def eigenvalue_ratio(matrix: Complex) -> float | None:
    """λ₂/λ₁. It only informs: solvers leave up to 1e-3 where the true rank is one."""
    *_, second, first = np.linalg.eigvalsh(hermitian_part(matrix)).tolist()
    return second / first if first > 0 else None


@dataclass(frozen=True, eq=False)
class RankOneTest:
    """Decides rank one by the gap between a relaxation's value and robust weights taken from it."""

    problem: Problem
    matrix: Complex
    value: float
    residuals: Residuals

    def passes(self, objective: float | None, pass_mark: float) -> bool:
        """Whether the gap is within the pass mark, or within what the solve's error explains."""
        if objective is None or self.value <= 0:
            return False
        return objective / self.value - 1 <= max(pass_mark, self._explained_gap())

    def _explained_gap(self) -> float:
        """An error of relative size e in W or in the dual moves tr(RW) by up to e·‖R‖·‖W‖."""
        primal, dual, gap = self.residuals
        sizes = np.linalg.norm(self.problem.loaded_covariance) * np.linalg.norm(self.matrix)
        return min(gap + (primal + dual) * float(sizes) / self.value, _MOST_EXPLAINED)
