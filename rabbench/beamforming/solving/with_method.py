"""A beamforming method on a user's data. Its weights are certified as any others are."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from rabbench.base.errors import InputError, option
from rabbench.beamforming.design.design import Design
from rabbench.beamforming.design.measurement import shift
from rabbench.beamforming.design.options import TOLERANCES
from rabbench.beamforming.solving.solve import NOT_ROBUST, Solution
from rabbench.judge.assessment import Status
from rabbench.model.arrays.sectors import sector_around
from rabbench.model.arrays.sensors import SensorArray
from rabbench.model.contracts.backend import Options
from rabbench.model.contracts.method import Method, Observation
from rabbench.plugins.choice import Contestant
from rabbench.plugins.methods.needs import no_snapshots
from rabbench.plugins.methods.sources import estimate_noise_power
from rabbench.spectral.gain import make_robust

# The options that both a method and a design may have.
_SHARED = ("set", "epsilon", "eta")


def options_of_method(
    method: Contestant[Method] | None, given: Mapping[str, Any]
) -> dict[str, Any]:
    """The design options that a method adds. A set in its brackets is also the one certified."""
    if method is None:
        return {}
    has_tolerances = any(given.get(name) is not None for name in TOLERANCES)
    names = [name for name in _SHARED[: 1 if has_tolerances else None] if given.get(name) is None]
    return {"for_method": True} | {it: method.options[it] for it in names if it in method.options}


def solve_with_method(design: Design, method: Contestant[Method]) -> tuple[Solution, list[str]]:
    """The method's weights at worst-case gain 1, and whatever it warned of."""
    observation = observe(design)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            weights = method.plugin.weights(
                observation, {**_sizes(design, method), **method.options}
            )
    except (InputError, MemoryError):
        raise
    except Exception as error:
        lack = no_snapshots(observation)
        reason = f"{method.label} raised {type(error).__name__}: {error}"
        return Solution(
            Status.FAILED, None, None, None, reason + f" Perhaps {lack}." * bool(lack)
        ), []
    warned = list(dict.fromkeys(str(each.message) for each in caught))
    if weights is None:
        return Solution(
            Status.FAILED, None, None, None, f"{method.label} found no weights."
        ), warned
    weights, objective = make_robust(design.problem, weights)
    if objective is None:
        return Solution(Status.NOT_ROBUST, weights, None, None, NOT_ROBUST), warned
    return Solution(Status.FEASIBLE, weights, objective, None), warned


def observe(design: Design) -> Observation:
    """What a method may know of a design: its live channels, and an estimate of the noise."""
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
    return Observation(
        covariance=design.problem.covariance,
        steering=steering,
        noise_power=estimate_noise_power(design.problem.covariance, measured.count),
        array=SensorArray.of(pointing.array, design.live, pointing.conjugate),
        look=look[0] if look and len(look) == 1 else look,
        sector=pointing.sector or (look and sector_around(look)),
        snapshots=snapshots,
        count=measured.count,
    )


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
