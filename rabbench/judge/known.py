"""The true values of a problem's QMI and relaxations."""

from functools import cached_property

import numpy as np

from rabbench.base.linalg import squared_norm
from rabbench.model.contracts.formulation import Target
from rabbench.model.problems.problem import Problem
from rabbench.spectral.direct import Optimum
from rabbench.spectral.frame import Frame
from rabbench.spectral.optimum import find_optimum
from rabbench.spectral.relaxation import Bracket, relaxation_value

# A hundredth of what the strictest pass mark needs.
_TOLERANCE = 1e-10


class KnownValues:
    """`known[target]` brackets a value in the problem's units. Each is found on first use."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._brackets: dict[Target, Bracket] = {}

    def __getitem__(self, target: Target) -> Bracket:
        if target not in self._brackets:
            self._brackets[target] = self._find(target)
        return self._brackets[target]

    def solution_size(self, target: Target) -> float:
        """About how large ‖W‖ is at a relaxation's optimum.

        It is ‖w‖² of the best weights. Where there are none, it is the most that the relaxation's
        value leaves room for.
        """
        if self._optimum.weights is not None:
            return squared_norm(self._optimum.weights)
        return self[target].upper / float(np.linalg.eigvalsh(self.problem.loaded_covariance)[0])

    @cached_property
    def _optimum(self) -> Optimum:
        return find_optimum(self.problem, _TOLERANCE)

    def _find(self, target: Target) -> Bracket:
        # Both relaxations lie between the min-max value and the optimum, which meet at a saddle.
        if target == Target.QMI or self._optimum.is_saddle:
            return Bracket(self._optimum.lower, self._optimum.upper)
        tightened = target == Target.TIGHTENED_LMI
        return relaxation_value(Frame.of(self.problem), _TOLERANCE, tightened=tightened)
