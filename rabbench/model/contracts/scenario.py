"""A scenario draws observations, each with the truth that judges a method's weights."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rabbench.base.linalg import Complex
from rabbench.model.arrays.sensors import Direction
from rabbench.model.contracts.method import Observation

# The groups that rabbench ranks apart. A scenario that names no group is ranked as CUSTOM.
STANDARD, HARD, MEASURED, CUSTOM = "standard", "hard", "measured", "custom"


def run_stream(seed: int, run: int) -> np.random.Generator:
    """The random numbers of one run on a board."""
    return np.random.default_rng([seed, run])


@dataclass(frozen=True, eq=False)
class Draw:
    """One run of a scenario. A method gets the observation alone.

    Attributes
    ----------
    observation : Observation
        What the receiver knows.
    signal_covariance : numpy.ndarray
        The signal's true N × N covariance, of any rank.
    interference_covariance : numpy.ndarray
        The true N × N covariance of the interferers and the noise together.
    signal_direction : float or tuple of float, optional
        Where the signal truly is, in degrees. It serves only to mark a beampattern.
    interferer_directions : tuple, default ()
        The same for each interferer.
    """

    observation: Observation
    signal_covariance: Complex
    interference_covariance: Complex
    signal_direction: Direction | None = None
    interferer_directions: tuple[Direction, ...] = ()


@dataclass(frozen=True)
class Scenario:
    """A kind of mismatch between what a receiver believes and what is true, behind a name.

    Attributes
    ----------
    name : str
        What users choose it by.
    draw : callable
        ``draw(rng, snr_db, snapshots)`` returns a `Draw`. It must take all its randomness from
        `rng`, a NumPy generator. The number of sensors may differ between draws.
    summary : str
        One sentence for listings and boards.
    snapshots : int
        The number of snapshots where a user asks for none.
    version : int
        Raise it whenever the draws change.
    recipe : mapping or None
        The contents of a scenario's TOML file that gives the same draws, if there is one. The
        scenario then takes every key of such a file as an option.
    files : sequence of paths, default ()
        Files that decide its draws. After a change to one, a folder that has its rows refuses it.
        A relative path starts at the folder of the plugin's file.
    packages : sequence of str, default ()
        Distributions that decide its draws. A new version of one counts as such a change.
    group : str, default ""
        The ranking that it counts in: "standard", "hard", "measured" or a name of your own. Users
        choose a whole group by its name. A bare `evaluate` runs "standard" and those with no group.
    options : mapping
        What users may set in square brackets, as in ``mine[inr_db=20]``, with the defaults. `draw`
        gets each as a keyword. A default of None stands for any number.
    sensors : int, optional
        The most sensors in any draw. With it, a cell that is too large is refused before any draw.
    """

    name: str
    draw: Callable[..., Draw]
    summary: str = ""
    snapshots: int = 30
    version: int = 1
    recipe: Mapping[str, Any] | None = None
    files: Sequence[str | os.PathLike[str]] = ()
    packages: Sequence[str] = ()
    group: str = ""
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)
    sensors: int | None = None

    def draw_run(self, seed: int, run: int, snr_db: float, snapshots: int | None = None) -> Draw:
        """Run number `run` of the series that `seed` names, the same whatever else is drawn.

        `snr_db` is the signal's power over the noise's on one sensor, and `snapshots` defaults to
        the scenario's own number.
        """
        return self.draw(run_stream(seed, run), snr_db, snapshots or self.snapshots, **self.options)

    @property
    def geometry(self) -> str:
        """The kind of array in its first run: "line", "uneven line", "planar" and so on."""
        return self.draw_run(0, 0, 0.0).observation.array.kind
