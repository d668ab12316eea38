"""How a user asked for weights to be found: by a formulation on a backend, or by a method."""

import os
import warnings
from dataclasses import dataclass, replace

import numpy as np

from rabbench.base.errors import InputError, option
from rabbench.beamforming.design.design import Design
from rabbench.beamforming.design.measurement import shift
from rabbench.beamforming.design.options import DesignOptions
from rabbench.beamforming.solving.advice import too_uncertain
from rabbench.beamforming.solving.solve import (
    NOT_ROBUST,
    Solution,
    choose_route,
    failure,
    is_judges_search,
    solve_on_route,
)
from rabbench.judge.assessment import Status
from rabbench.model.arrays.positions import Line
from rabbench.model.arrays.sectors import sector_around
from rabbench.model.arrays.sensors import SensorArray
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.contracts.backend import Backend, Options
from rabbench.model.contracts.formulation import Formulation
from rabbench.model.contracts.method import Method, Observation
from rabbench.plugins.choice import Contestant, choose_method
from rabbench.plugins.methods.needs import no_snapshots
from rabbench.plugins.methods.sources import estimate_noise_power
from rabbench.spectral.gain import make_robust

DEFAULT_FORMULATION = "qmi"

# The options that both a method and a design may have.
_SHARED = ("set", "epsilon", "eta")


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
        method: str | os.PathLike[str] | Method | None = None,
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

    def complete(self, options: DesignOptions) -> DesignOptions:
        """The options with what a method adds. A set in its brackets is also the one certified."""
        if self.method is None:
            return options
        own, names = self.method.options, ["set"] if options.has_tolerances else _SHARED
        added = {it: own[it] for it in names if it in own and getattr(options, it) is None}
        return replace(options, for_method=True, **added)

    def solve(self, design: Design) -> tuple[Solution, list[str]]:
        """A solution of the design's problem, in that problem's terms, and any warnings."""
        if self.method:
            return _solve_with_method(design, self.method)
        solution = solve_on_route(design.problem, self.formulation, self.backend, self.accuracy)
        has_tolerances = design.options and design.options.has_tolerances
        if (
            solution.status == Status.INFEASIBLE
            and has_tolerances
            and design.problem.uncertainty.ball
        ):
            solution = replace(solution, reason=too_uncertain())
        return solution, []


def _solve_with_method(design: Design, method: Contestant[Method]) -> tuple[Solution, list[str]]:
    """The method's weights at worst-case gain 1, and whatever it warned of."""
    observation = _observe(design, method.plugin)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            weights = method.plugin.weights(
                observation, {**_sizes(design, method), **method.options}
            )
    except (InputError, MemoryError):
        raise
    except Exception as error:
        reason = f"{method.label} raised {type(error).__name__}: {error}"
        if lack := no_snapshots(observation):
            reason += f" Perhaps {lack}."
        return failure(reason), []
    warned = list(dict.fromkeys(str(each.message) for each in caught))
    if weights is None:
        return failure(f"{method.label} found no weights."), warned
    weights, objective = make_robust(design.problem, weights)
    if objective is None:
        return Solution(Status.NOT_ROBUST, weights, None, None, NOT_ROBUST), warned
    return Solution(Status.FEASIBLE, weights, objective, None), warned


def _observe(design: Design, method: Method) -> Observation:
    """What a method may know of a design: its live channels, and an estimate of the noise.

    Positions on a line are a line to a method that cannot use them as they are.
    """
    pointing, measured, steering = (
        design.pointing,
        design.measurement,
        design.problem.uncertainty.steering,
    )
    if pointing is None or steering is None:
        raise InputError(
            f"{option('method')} needs the array's geometry, which this problem file does not "
            "show. Use the raw data."
        )
    look, snapshots = pointing.look, measured.snapshots
    if snapshots is not None:
        snapshots = shift(np.asarray(snapshots[design.live], complex), -measured.decades // 2)
    observation = Observation(
        covariance=design.problem.covariance,
        steering=steering,
        noise_power=estimate_noise_power(design.problem.covariance, measured.count),
        array=SensorArray.of(pointing.array, design.live, pointing.conjugate),
        look=look[0] if look and len(look) == 1 else look,
        sector=pointing.sector or (look and sector_around(look)),
        snapshots=snapshots,
        count=measured.count,
    )
    line = None if observation.array.is_line else Line.through(observation.array.positions)
    if line is None or not method.unsuited(observation):
        return observation
    angle = line.angle(look) if look else None
    sector = None if angle is None else sector_around((angle,))
    sector = line.sector(pointing.sector) if pointing.sector else sector
    return replace(observation, array=line.array, look=angle, sector=sector)


def _sizes(design: Design, method: Contestant[Method]) -> Options:
    """What the user said of the set, for a method that has such options."""
    uncertainty, options = design.problem.uncertainty, design.options
    values = uncertainty.name, uncertainty.epsilon, min(uncertainty.eta1, uncertainty.eta2)
    is_fixed = options is None or options.has_tolerances
    return {
        name: value
        for name, value in zip(_SHARED, values, strict=True)
        if name in method.plugin.options
        and value is not None
        and (is_fixed or getattr(options, name) is not None)
    }
