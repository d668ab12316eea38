"""A problem in the eigenbasis of its covariance, where whitening is a scaling."""

import math
from dataclasses import dataclass

import numpy as np

from rabbench.linalg import EPSILON, Complex, Real, squared_norm, top_eigenvector
from rabbench.problems.multipliers import Multipliers
from rabbench.problems.problem import Problem
from rabbench.problems.uncertainty import UncertaintySet


@dataclass(frozen=True, eq=False)
class Frame:
    """R = basis·diag(powers)·basisᴴ, with ascending powers, and the set in that basis."""

    powers: Real
    basis: Complex
    uncertainty: UncertaintySet

    @classmethod
    def of(cls, problem: Problem) -> "Frame":
        """Decompose a problem's covariance."""
        values, basis = np.linalg.eigh(problem.covariance)
        return cls(values + problem.loading, basis, problem.uncertainty.in_basis(basis))

    def whiten(self, matrix: Complex) -> Complex:
        """H = KᴴMK, with K = diag(√powers)."""
        root = np.sqrt(self.powers)
        return root[:, None] * matrix * root

    def cheapest(self, matrix: Complex) -> Complex:
        """The a with aᴴR⁻¹a = 1 that makes aᴴMa largest: K times the top eigenvector of H."""
        return np.sqrt(self.powers) * top_eigenvector(self.whiten(matrix))

    def output_power(self, weights: Complex) -> float:
        """wᴴRw."""
        return float(np.vdot(weights, self.powers * weights).real)

    def rounding(self, weights: Complex) -> float:
        """The relative change in wᴴRw that rounding R to double precision can make."""
        return EPSILON * float(self.powers[-1]) * squared_norm(weights) / self.output_power(weights)

    def weights(self, multipliers: Multipliers) -> Complex | None:
        """The cheapest weights that multipliers with λ₂(M) ≤ 0 prove robust; None unless n > 0.

        Such an M has M ⪯ (Ma)(Ma)ᴴ/(aᴴMa) for any a with aᴴMa > 0, so the weights are robust
        however inexact the eigenvector is.
        """
        floor = multipliers.floor(self.uncertainty)
        if floor <= 0:
            return None
        matrix = multipliers.matrix(self.uncertainty)
        a = self.cheapest(matrix)
        image = matrix @ a
        peak = float(np.vdot(a, image).real)
        return image / math.sqrt(peak * floor) if peak > 0 else None
