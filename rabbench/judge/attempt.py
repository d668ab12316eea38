"""One run of a formulation on a backend, timed and not yet judged."""

from collections.abc import Mapping
from dataclasses import dataclass

from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.contracts.formulation import Exchange, Outcome
from rabbench.model.problems.problem import Problem


@dataclass(frozen=True)
class Timing:
    """Wall `seconds` in three parts, CPU time, and the solver's own counts where it gives them.

    Building is all that comes before a solver runs, the modelling layer's share included, and
    extracting is all that follows the last answer.
    """

    seconds: float
    cpu_seconds: float
    build_seconds: float
    solve_seconds: float
    extract_seconds: float
    solver_seconds: float | None
    iterations: int | None


@dataclass(frozen=True, eq=False)
class Attempt:
    """The formulation was given `problem`, which is the user's with R divided by `unit`."""

    problem: Problem
    unit: float
    accuracy: Accuracy
    outcome: Outcome
    exchanges: tuple[Exchange, ...]
    timing: Timing

    @property
    def trace(self) -> tuple[Mapping[str, float | str], ...]:
        """The outcome's trace, with its values in the user's units."""
        return tuple(
            {**step, "value": float(step["value"]) * self.unit} if "value" in step else step
            for step in self.outcome.trace
        )
