"""A problem in the eigenbasis of its covariance, where whitening is a scaling."""

import math
from dataclasses import dataclass

import numpy as np

from rabbench.base.linalg import EPSILON, Complex, Real, squared_norm, top_eigenvector
from rabbench.model.problems.multipliers import Multipliers
from rabbench.model.problems.problem import Problem
from rabbench.model.problems.uncertainty import UncertaintySet


@dataclass(frozen=True, eq=False)
class Frame:
    """R = basis·diag(powers)·basisᴴ, with ascending powers, and the set in that basis."""

    powers: Real
    basis: Complex
    uncertainty: UncertaintySet

    @classmethod
    def of(cls, problem: Problem) -> "Frame":
        values, basis = np.linalg.eigh(problem.covariance)
        return cls(values + problem.loading, basis, problem.uncertainty.in_basis(basis))

    def whiten(self, matrix: Complex) -> Complex:
        """H = KᴴMK, with K = diag(√powers)."""
        root = np.sqrt(self.powers)
        return root[:, None] * matrix * root

    def cheapest(self, multipliers: Multipliers) -> Complex:
        """The a with aᴴR⁻¹a = 1 that makes aᴴMa largest: K times the top eigenvector of H."""
        if (ball := self.uncertainty.ball) and multipliers.s == multipliers.y == 0:
            return self.powers * ball.centre / math.sqrt(self.output_power(ball.centre))
        whitened = self.whiten(multipliers.matrix(self.uncertainty))
        return np.sqrt(self.powers) * top_eigenvector(whitened)

    def output_power(self, weights: Complex) -> float:
        """wᴴRw."""
        return float(np.vdot(weights, self.powers * weights).real)

    def rounding(self, weights: Complex) -> float:
        """The relative change in wᴴRw that rounding R to double precision can make."""
        return EPSILON * float(self.powers[-1]) * squared_norm(weights) / self.output_power(weights)

    def weights(self, multipliers: Multipliers, a: Complex) -> Complex | None:
        """Weights that multipliers with λ₂(M) ≤ 0 prove robust; None unless n > 0 and aᴴMa > 0.

        Such an M has M ⪯ (Ma)(Ma)ᴴ/(aᴴMa), so the weights are robust however far `a` is from
        being the `cheapest`.
        """
        floor, image = multipliers.floor(self.uncertainty), multipliers.times(a, self.uncertainty)
        peak = float(np.vdot(a, image).real)
        is_proof = floor > multipliers.floor_noise(self.uncertainty) and peak > 0
        return image / math.sqrt(peak * floor) if is_proof else None
