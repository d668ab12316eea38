"""A4 and A5 problems whose tightened LMI has rank two, and so a gap to the optimum.

They are picked from a random search over wide sectors, large balls and off-centre looks.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from rabbench.model.contracts.suite import Case, Recipe, Suite
from rabbench.model.simulation.scene import Scene


class Gap(NamedTuple):
    """The narrowed scene with a sector from 0 to `width` degrees, and these other changes."""

    set: str
    sensors: int
    width: float
    look: float
    snr_db: float
    epsilon: float
    eta: float
    seed: int

    @property
    def recipe(self) -> Recipe:
        scene = replace(
            Scene.narrowed(self.sensors, self.snr_db),
            sector=(0, self.width),
            look=self.look,
            epsilon=self.epsilon,
            eta=self.eta,
        )
        return Recipe(scene, self.set, self.seed)


_ONE_OPTIMUM = (
    Gap("A4", 4, 24, 23, 0, 0.7, 0.4, 4),
    Gap("A4", 6, 20, 16, 10, 0.7, 0.1, 8),
    Gap("A4", 6, 20, 15, -10, 0.8, 0.2, 8),
    Gap("A4", 8, 15, 3, 10, 0.9, 0.1, 5),
    Gap("A4", 10, 12, 12, 20, 0.3, 0.2, 5),
    Gap("A4", 10, 14, 4, 0, 0.7, 0.1, 2),
    Gap("A4", 12, 10, 9, 10, 0.3, 0.1, 8),
    Gap("A5", 4, 48, 42, -10, 0.8, 0.4, 8),
    Gap("A5", 6, 20, 5, 10, 0.5, 0.1, 3),
    Gap("A5", 6, 28, 23, 20, 0.7, 0.1, 0),
    Gap("A5", 8, 15, 4, 10, 0.5, 0.4, 9),
    Gap("A5", 8, 18, 17, 10, 0.5, 0.4, 0),
    Gap("A5", 10, 17, 16, 0, 0.3, 0.1, 9),
    Gap("A5", 12, 10, 2, -10, 0.7, 0.1, 7),
)
# Along the curve λ₂(M) = 0, these have a second local optimum.
_TWO_OPTIMA = (
    Gap("A4", 4, 30, 27, 0, 0.8, 0.2, 6),
    Gap("A4", 6, 20, 1, 0, 0.9, 0.1, 5),
    Gap("A4", 8, 18, 17, 0, 0.5, 0.1, 8),
    Gap("A4", 10, 14, 11, 20, 0.9, 0.1, 0),
    Gap("A4", 12, 10, 9, 20, 0.7, 0.2, 4),
    Gap("A5", 4, 36, 32, 20, 0.8, 0.4, 5),
    Gap("A5", 6, 28, 22, 10, 0.9, 0.1, 4),
    Gap("A5", 8, 18, 17, 20, 0.8, 0.2, 7),
    Gap("A5", 10, 12, 0, 0, 0.9, 0.1, 1),
    Gap("A5", 12, 10, 9, 20, 0.8, 0.4, 5),
)


def _cases() -> Iterator[Case]:
    for gap in _ONE_OPTIMUM:
        yield Case(f"hard-{gap.set}-n{gap.sensors}-look{gap.look}", gap.recipe)
    for gap in _TWO_OPTIMA:
        yield Case(f"hard-{gap.set}-n{gap.sensors}-two-optima", gap.recipe)


HARD = Suite("hard", _cases, "Rank-two A4 and A5 problems, some with two local optima.")
