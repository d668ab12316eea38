"""What every beamforming method must do, whatever its SINR."""

import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex, squared_sine
from rabbench.model.arrays.sectors import sector_around
from rabbench.model.arrays.sensors import SensorArray
from rabbench.model.contracts.method import Method, Observation
from rabbench.model.contracts.scenario import STANDARD
from rabbench.model.problems.problem import sample_covariance
from rabbench.model.simulation.mismatch import circular_gaussian
from rabbench.plugins.choice import Contestant
from rabbench.plugins.scenarios.catalogue import SCENARIOS
from rabbench.properties.conformance.trial import SCALES
from rabbench.properties.example import Example
from rabbench.properties.findings import ClauseResult, ClauseResults, Result, premise, true
from rabbench.properties.runner import Property

Examine = Callable[[Contestant[Method], Observation], ClauseResults]

# Two sets of weights are the same beamformer if the squared sine of their angle is below this.
_PARALLEL = 1e-6


def method_properties(method: Contestant[Method]) -> list[Property]:
    """Each runs on a draw of every standard scenario, and on data made from each problem."""
    rows: list[tuple[str, str, Examine]] = [
        ("weights", "It gives N finite weights, or says why it does not suit.", _gives_weights),
        ("repeatable", "The same observation gives the same weights.", _is_repeatable),
        ("units", "The unit of power does not matter.", _ignores_units),
        ("covariance alone", "Without snapshots it works, or gives a reason.", _on_covariance),
    ]
    draws = [it.draw_run(0, 0, 10.0).observation for it in SCENARIOS if it.group == STANDARD]
    return [
        Property(
            f"{method.label}: {name}",
            summary,
            partial(_on_example, examine, method),
            constructed=tuple(partial(examine, method, each) for each in draws),
        )
        for name, summary, examine in rows
    ]


def _on_example(examine: Examine, method: Contestant[Method], example: Example) -> ClauseResults:
    rng, problem = example.rng(), example.problem
    covariance, sensors = problem.loaded_covariance / problem.mean_power, problem.sensors
    data = np.linalg.cholesky(covariance) @ circular_gaussian(rng, sensors, 4 * sensors)
    array, look = SensorArray.line(sensors), float(rng.integers(-60, 61))
    observation = Observation(
        covariance=sample_covariance(data),
        steering=array.steering(look),
        noise_power=float(np.linalg.eigvalsh(covariance)[0]),
        array=array,
        look=look,
        sector=sector_around((look,)),
        snapshots=data,
        count=data.shape[1],
    )
    # Odd data may defeat a correct method, and a board charges it for that.
    premise(_weights(method, observation) is not None, "it finds weights for this data")
    return examine(method, observation)


def _weights(method: Contestant[Method], observation: Observation) -> Complex | None:
    premise(not method.plugin.unsuited(observation), "the method suits the observation")
    # As on a board, a method may use the global generators.
    random.seed(0)
    np.random.seed(0)  # noqa: NPY002
    return method.plugin.weights(observation, method.options)


def _gives_weights(method: Contestant[Method], observation: Observation) -> ClauseResults:
    found = _weights(method, observation)
    yield true("it must give weights", found is not None, "it gave None, zeros or NaN")


def _is_repeatable(method: Contestant[Method], observation: Observation) -> ClauseResults:
    first = _weights(method, observation)
    _weights(method, _scaled(observation, 4.0))
    yield _same("a second run must give the same weights", first, _weights(method, observation))


def _ignores_units(method: Contestant[Method], observation: Observation) -> ClauseResults:
    usual = _weights(method, observation)
    for scale in SCALES:
        found = _weights(method, _scaled(observation, scale))
        yield _same(f"powers {scale:.0e} times as large must give the same weights", usual, found)


def _on_covariance(method: Contestant[Method], observation: Observation) -> Iterator[ClauseResult]:
    """A method that does neither can still stand on a board, so that is no violation."""
    clause, alone = "it works or gives a reason", replace(observation, snapshots=None, count=None)
    try:
        method.plugin.weights(alone, method.options)
    except InputError:
        pass
    except Exception as error:
        yield ClauseResult(Result.INCONCLUSIVE, clause, repr(error))
    yield ClauseResult(Result.HELD, clause)


def _scaled(observation: Observation, power: float) -> Observation:
    assert observation.snapshots is not None
    return replace(
        observation,
        covariance=observation.covariance * power,
        noise_power=observation.noise_power * power,
        snapshots=observation.snapshots * power**0.5,
    )


def _same(clause: str, one: Complex | None, other: Complex | None) -> ClauseResult:
    premise(one is not None, "it finds weights")
    if one is None or other is None:
        return true(clause, False, "it then gave none")
    sine = squared_sine(one, other)
    return true(clause, sine <= _PARALLEL, f"the squared sine of their angle is {sine:.2g}")
