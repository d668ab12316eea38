"""A method turns what a receiver observes into weights."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex
from rabbench.model.arrays.sensors import Direction, Sector, SensorArray
from rabbench.model.contracts.backend import Options


@dataclass(frozen=True, eq=False, kw_only=True)
class Observation:
    """What a real receiver knows, and nothing of the truth. Its arrays are read-only.

    Attributes
    ----------
    covariance : numpy.ndarray
        R, the N × N sample covariance, with no loading. The signal is in it.
    steering : numpy.ndarray
        The presumed steering vector â of the signal, with squared norm N.
    noise_power : float
        The noise on one sensor, in the units of R. It is the nominal value in a scenario, and an
        estimate on a user's data.
    array : SensorArray
        The presumed geometry. ``array.steering(direction)`` is the response to any direction.
    look : float or tuple of float or None
        The presumed direction in degrees: an angle from broadside on a line, and otherwise
        (azimuth, elevation). It is None where a user gave a measured steering vector instead.
    sector : tuple of float or None
        Where the signal is believed to be, in degrees: two angles on a line, and otherwise two
        azimuths and two elevations. It can be None only if `look` is.
    snapshots : numpy.ndarray or None
        The N × T samples that R comes from, or None where a user has only a covariance.
    count : int or None
        T, the number of snapshots, if it is known.
    """

    covariance: Complex
    steering: Complex
    noise_power: float
    array: SensorArray
    look: Direction | None
    sector: Sector | None
    snapshots: Complex | None = None
    count: int | None = None

    def __post_init__(self) -> None:
        # Methods keep what they compute from the geometry, by these as keys.
        for name in ("look", "sector"):
            if np.ndim(value := vars(self)[name]):
                vars(self)[name] = tuple(map(float, value))
        self.__setstate__(vars(self))

    def __setstate__(self, state: dict[str, object]) -> None:
        # One method must not change what the next sees, and pickling forgets that flag.
        for name, value in list(state.items()):
            if isinstance(value, np.ndarray):
                value = value.view()
                value.flags.writeable = False
            vars(self)[name] = value

    @property
    def sensors(self) -> int:
        """The number of sensors, N."""
        return len(self.covariance)


def _accept(anything: object) -> None:
    return None


@dataclass(frozen=True)
class Method:
    """A beamforming method behind a name.

    Attributes
    ----------
    name : str
        What users choose it by.
    run : callable
        ``run(observation, options)`` returns N complex weights w of any scale, for the output wᴴx.
        It may return None if it finds none.
    summary : str
        One sentence for listings and boards.
    options : mapping
        What users may set in square brackets, as in ``loaded[level=3]``, with the defaults.
    citation : str
        Who published the method, and when.
    unsuited : callable
        ``unsuited(observation)`` returns None, or a reason to skip, such as "it needs a line".
    validate : callable
        ``validate(options)`` raises `InputError` for a wrong value, before anything is run.
    proves_gain : bool
        Whether its weights come with a proved least gain over a set of steering vectors.
    own : bool
        Whether it is this project's own, and so was designed on the built-in scenarios.
    files : sequence of paths, default ()
        Files or folders that decide its results, such as trained weights. A change to one makes
        its rows stale. A relative path starts at the folder of the plugin's file, or at the working
        folder for an object. One that does not exist is an error.
    packages : sequence of str, default ()
        Distributions that decide its results. A new version of one makes its rows stale.
    """

    name: str
    run: Callable[[Observation, Options], ArrayLike | None]
    summary: str = ""
    options: Options = field(default_factory=dict)
    citation: str = ""
    unsuited: Callable[[Observation], str | None] = _accept
    validate: Callable[[Options], None] = _accept
    proves_gain: bool = False
    own: bool = False
    files: Sequence[str | os.PathLike[str]] = ()
    packages: Sequence[str] = ()

    def weights(self, observation: Observation, options: Options | None = None) -> Complex | None:
        """Run the method once.

        Parameters
        ----------
        observation : Observation
            What the receiver knows.
        options : mapping, optional
            The options that differ from the defaults.

        Returns
        -------
        numpy.ndarray or None
            N complex weights. It is None if the method gave none, or gave zeros, a NaN, an infinity
            or a masked entry.

        Raises
        ------
        InputError
            If the method does not suit the observation, or returns anything but N numbers.
        """
        if reason := self.unsuited(observation):
            raise InputError(f"{self.name} does not suit: {reason}.")
        returned = self.run(observation, {**self.options, **(options or {})})
        if returned is None:
            return None
        weights, sensors = np.asarray(returned), observation.sensors
        if weights.dtype.kind not in "iufc" or weights.squeeze().shape != (sensors,):
            raise InputError(
                f"{self.name} must return {sensors} numbers, one for each sensor, but it returned "
                f"{weights.dtype} of shape {weights.shape}."
            )
        with np.errstate(over="ignore"):
            weights = weights.astype(complex).reshape(sensors)
        usable = np.isfinite(weights).all() and weights.any() and not np.ma.is_masked(returned)
        return weights if usable else None
