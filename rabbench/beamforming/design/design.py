"""From a measured covariance and a user's options to a problem, with what was assumed."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rabbench.base import validation
from rabbench.base.errors import option
from rabbench.base.linalg import Complex, Real
from rabbench.beamforming.design.aim import take_aim
from rabbench.beamforming.design.channels import are_live, live_channels, on_all_channels
from rabbench.beamforming.design.measurement import Measurement, shift
from rabbench.beamforming.design.options import DesignOptions
from rabbench.beamforming.design.pointing import Pointing
from rabbench.model.problems.problem import PAPER_LOADING, Problem

# The loading of a singular covariance, as a share of its largest eigenvalue.
LOADING_FLOOR = 1e-4
# An objective in the data's own units must itself fit double precision.
_MOST_DECADES = 280


@dataclass(frozen=True, eq=False)
class Design:
    """A problem over the `live` channels, whose powers are the data's divided by 10^`decades`.

    `facts` say what was read and assumed, and `warnings` what the user should look into.
    `pointing` is None where the geometry is unknown, and `options` for a problem file.
    """

    problem: Problem
    live: np.ndarray
    pointing: Pointing | None
    measurement: Measurement
    options: DesignOptions | None
    facts: dict[str, str]
    warnings: tuple[str, ...] = ()
    decades: int = 0

    @property
    def from_problem_file(self) -> bool:
        """Whether a file fixed the problem, so that no option applies."""
        return self.options is None

    def on_all_channels(self, vector: Complex) -> Complex:
        """A vector over the live channels, with zeros put in for the dead ones."""
        return on_all_channels(vector, self.live, len(self.live))

    def in_own_units(self, power: float | None) -> float | None:
        """A power of the problem, in the units of the data."""
        return None if power is None else shift(power, self.decades)


def design_problem(measurement: Measurement, options: DesignOptions) -> Design:
    """The paper's design wherever the options are silent, over the channels that are alive."""
    levels = measurement.covariance.diagonal().real
    live, warnings = live_channels(levels, measurement.stuck, options.numbers)
    decades = measurement.decades if abs(measurement.decades) <= _MOST_DECADES else 0
    if decades != measurement.decades:
        warnings.append(
            "The data's power is beyond double precision, so the loading and the objective are in "
            f"units of 1e{measurement.decades}. The weights do not depend on that."
        )
    aim = take_aim(options, live)
    warnings += filter(None, [*measurement.doubts, aim.pointing.doubt_about_units, *aim.doubts])

    covariance = measurement.covariance[np.ix_(live, live)]
    if options.loading is None:
        powers = np.linalg.eigvalsh(covariance)
        chosen, is_floor = default_loading(powers, measurement.resolution)
        loading, rule = float(chosen), loading_rule(is_floor=bool(is_floor))
        warnings += [singular_warning(measurement.count, len(covariance))] if is_floor else []
    else:
        given = validation.real_number(option("loading"), options.loading, at_least=0)
        loading, rule = shift(given, -decades), "as given"
    facts = {"data": measurement.summary, **aim.facts}
    facts["loading"] = f"{shift(loading, decades):.6g} ({rule})"
    problem = Problem(covariance, aim.uncertainty, loading)
    return Design(problem, live, aim.pointing, measurement, options, facts, (*warnings,), decades)


def on_noise(data: Measurement, noise: Measurement) -> Measurement:
    """What to design on, given a measurement without the signal. A channel must live in both."""
    live = are_live(data.covariance.diagonal().real)
    return replace(
        noise,
        covariance=noise.covariance * np.outer(live, live),
        summary=f"{data.summary}. The covariance is the noise's: {noise.summary}",
        doubts=(*data.doubts, *noise.doubts),
    )


def default_loading(powers: Real, resolution: float) -> tuple[Real, np.ndarray]:
    """The loading for rising eigenvalues along the last axis, and whether it is the floor."""
    smallest, largest = powers[..., 0], powers[..., -1]
    is_floor = smallest <= resolution * largest
    return np.where(is_floor, LOADING_FLOOR * largest, PAPER_LOADING * smallest), is_floor


def loading_rule(*, is_floor: bool) -> str:
    """How the default loading is chosen, in words."""
    if is_floor:
        return f"{LOADING_FLOOR:g} × the largest eigenvalue"
    return f"{PAPER_LOADING:g} × the smallest eigenvalue"


def singular_warning(count: int | None, sensors: int) -> str:
    """What a user is told when the loading is the floor."""
    few = (count or math.inf) < sensors
    cause = "fewer snapshots than sensors" if few else "few snapshots, no noise or a copied channel"
    return (
        f"The covariance is singular ({cause}), so the loading is set to a floor of "
        f"{loading_rule(is_floor=True)}. Choose your own with {option('loading')}."
    )
