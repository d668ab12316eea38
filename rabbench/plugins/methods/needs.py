"""What methods need of an observation, as reasons to skip it."""

import numpy as np

from rabbench.base.errors import option
from rabbench.model.contracts.method import Observation
from rabbench.model.problems.problem import SINGULAR
from rabbench.plugins.methods.directions import MOST_GRID, grid_size


def no_snapshots(observation: Observation) -> str | None:
    """A user may have only a covariance."""
    if observation.snapshots is None:
        return "it needs the snapshots themselves, and this is only their covariance"
    return None


def no_count(observation: Observation) -> str | None:
    """A covariance does not say how many snapshots it came from."""
    if observation.count is None:
        return f"it needs the number of snapshots behind the covariance: give {option('snapshots')}"
    return None


def no_sector(observation: Observation) -> str | None:
    """A measured steering vector comes with no direction."""
    if observation.sector is None:
        return f"it needs to know where the signal may be: give {option('sector')}"
    return None


def no_line(observation: Observation) -> str | None:
    """Some methods scan one angle."""
    return None if observation.array.is_line else "it needs a line array"


def cannot_locate(observation: Observation) -> str | None:
    """Some methods count the sources, search the sky for them, and compare with the sector."""
    if grid_size(observation.array) > MOST_GRID:
        return f"at {observation.array.aperture:.0f} wavelengths the array is too wide to scan"
    return no_sector(observation) or no_count(observation)


def singular_covariance(observation: Observation) -> str | None:
    """Some methods invert R as it is."""
    sensors, count = observation.sensors, observation.count
    if count is not None and count < sensors:
        return f"it needs at least as many snapshots as sensors, and has {count} for {sensors}"
    powers = np.linalg.eigvalsh(observation.covariance)
    if powers[0] <= SINGULAR * powers[-1]:
        return "it inverts the covariance, and that is singular"
    return None
