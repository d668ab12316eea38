"""How a user asked for weights to be found: by a formulation on a backend, or by a method."""

from dataclasses import dataclass, replace

from rabbench.base.errors import InputError, option
from rabbench.beamforming.design.design import Design
from rabbench.beamforming.solving.adaptation import too_uncertain
from rabbench.beamforming.solving.solve import (
    Solution,
    choose_route,
    is_judges_search,
    solve_on_route,
)
from rabbench.beamforming.solving.with_method import solve_with_method
from rabbench.judge.assessment import Status
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.contracts.backend import Backend
from rabbench.model.contracts.formulation import Formulation
from rabbench.model.contracts.method import Method
from rabbench.plugins.choice import Contestant, choose_method

DEFAULT_FORMULATION = "qmi"


@dataclass(frozen=True)
class Approach:
    """If it has a `method`, the formulation and the backend are not used."""

    formulation: Contestant[Formulation]
    backend: Contestant[Backend] | None
    method: Contestant[Method] | None
    accuracy: Accuracy

    @classmethod
    def of(
        cls,
        formulation: str | Formulation = DEFAULT_FORMULATION,
        backend: str | Backend | None = None,
        method: str | Method | None = None,
        accuracy: str = Accuracy.MEDIUM,
    ) -> "Approach":
        """From a user's names or objects."""
        if method is not None and (backend is not None or formulation != DEFAULT_FORMULATION):
            raise InputError(
                f"Give {option('method')}, or {option('formulation')} and {option('backend')}, "
                "not both."
            )
        chosen = None if method is None else choose_method(method)
        return cls(*choose_route(formulation, backend), chosen, Accuracy(accuracy))

    @property
    def label(self) -> str:
        """The method or the formulation, as it was chosen."""
        return (self.method or self.formulation).label

    @property
    def is_judges_search(self) -> bool:
        """Whether it asks for the QMI's optimum by this project's own search."""
        return self.method is None and is_judges_search(self.formulation, self.backend)

    @property
    def uses_the_set(self) -> bool:
        """Whether a smaller uncertainty set would change its weights."""
        if self.method:
            return "epsilon" in self.method.plugin.options
        return not self.formulation.plugin.is_baseline

    def solve(self, design: Design) -> tuple[Solution, list[str]]:
        """A solution of the design's problem, in that problem's terms, and any warnings."""
        if self.method:
            return solve_with_method(design, self.method)
        solution = solve_on_route(design.problem, self.formulation, self.backend, self.accuracy)
        has_tolerances = design.options and design.options.has_tolerances
        if (
            solution.status == Status.INFEASIBLE
            and has_tolerances
            and design.problem.uncertainty.ball
        ):
            solution = replace(solution, reason=too_uncertain())
        return solution, []
