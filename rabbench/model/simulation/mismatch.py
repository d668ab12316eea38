"""The kinds of error that make an array's true response differ from the presumed one.

A new kind of mismatch goes here: a field of `Mismatch` for its size, and a method that draws it.
`Setting.draw`, in plugins/scenarios/setting.py, calls that method. The field is then a key of a
scenario's `[errors]`, and can be swept. At size 0 it must take nothing from the generator, or the
draws of every scenario would change: `noise_powers` shows how. A measured scenario takes only the
kinds listed in `MEASURED_ERRORS`, in plugins/scenarios/measured.py.
"""

import math
from dataclasses import dataclass, fields

import numpy as np

from rabbench.base import validation
from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex, Real
from rabbench.model.arrays.sensors import SensorArray

_LARGEST = {"paths": 100, "coupling": 1, "correlation": 1, "noise": 60}


@dataclass(frozen=True)
class Mismatch:
    """The size of each kind of error. Each is drawn once a run, and 0 leaves it out.

    Attributes
    ----------
    look : float
        Each source moves by its own uniform amount of up to this many degrees.
    wavefront : float
        The signal's phase takes a step of this deviation, in radians, from sensor to sensor.
    paths : int
        The signal also arrives along this many scattered paths.
    spread : float
        The deviation, in degrees, of the paths' uniform directions around the signal's.
    coherent : bool
        Whether the paths all carry one waveform, or each its own.
    gain, phase : float
        The deviations of each sensor's gain around 1, and of its phase in radians.
    position : float
        Each sensor moves by up to this many wavelengths, along each axis that the array spans.
    coupling : float
        The share of a sensor's voltage that leaks into its nearest neighbour.
    random_error : float
        Each source's response gets an added error of random phases, of at most this squared norm.
    motion : float
        Each interferer drifts by this many degrees during the snapshots, and as far again after.
    correlation : float
        The correlation, from 0 to 1, of the first interferer's waveform with the signal's.
    noise : float
        Each sensor's noise power is off by its own uniform amount of up to this many dB.
    """

    look: float = 0.0
    wavefront: float = 0.0
    paths: int = 0
    spread: float = 2.0
    coherent: bool = True
    gain: float = 0.0
    phase: float = 0.0
    position: float = 0.0
    coupling: float = 0.0
    random_error: float = 0.0
    motion: float = 0.0
    correlation: float = 0.0
    noise: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.coherent, bool):
            raise InputError(f"coherent must be true or false, not {self.coherent!r}.")
        validation.require_count("paths", self.paths, at_least=0)
        for name in (part.name for part in fields(self) if part.name != "coherent"):
            size = validation.real_number(name, getattr(self, name), at_least=0)
            if size > (most := _LARGEST.get(name, 180)):
                raise InputError(f"{name} must be at most {most}, not {size:g}.")

    def displace(self, rng: np.random.Generator, array: SensorArray) -> SensorArray:
        """The array with its sensors where they truly are."""
        if not self.position:
            return array
        moves = rng.uniform(-self.position, self.position, array.positions.shape)
        return SensorArray(array.positions + moves * (np.ptp(array.positions, axis=0) > 0))

    def receiver(self, rng: np.random.Generator, array: SensorArray) -> Complex:
        """The matrix of coupling, gains and phases that every source passes through."""
        gains = rng.normal(1, self.gain, array.sensors)
        phases = rng.normal(0, self.phase, array.sensors)
        return (gains * np.exp(1j * phases))[:, None] * _coupling(array, self.coupling)

    def misplace(self, rng: np.random.Generator, directions: Real) -> Real:
        """The sources' true directions."""
        return directions + rng.uniform(-self.look, self.look, directions.shape)

    def scatter(self, rng: np.random.Generator, direction: Real) -> Real:
        """The signal's direction followed by those of its paths, a row each."""
        reach = math.sqrt(3) * self.spread
        offsets = rng.uniform(-reach, reach, (self.paths, *direction.shape))
        return np.concatenate([direction[None], direction + offsets])

    def combine(self, rng: np.random.Generator, paths: Complex) -> Complex:
        """A column for each of the signal's waveforms, from a column for each of its paths."""
        sensors, count = paths.shape
        if self.coherent:
            summed = paths @ np.r_[1, _unit_phases(rng, count - 1)]
            columns = summed[:, None] * (math.sqrt(sensors) / np.linalg.norm(summed))
        else:
            columns = paths / math.sqrt(count)
        return columns * wavefront_distortion(rng, self.wavefront, sensors)[:, None]

    def added_errors(self, rng: np.random.Generator, sensors: int, sources: int) -> Complex:
        """A column of errors for each source."""
        norms = rng.uniform(0, math.sqrt(self.random_error), sources)
        return _unit_phases(rng, sensors, sources) * norms / math.sqrt(sensors)

    def tracks(self, rng: np.random.Generator, directions: Real, snapshots: int) -> Real:
        """Each interferer's direction at 2T moments: those of the snapshots, and as many after."""
        speeds = rng.choice([-1, 1], directions.shape) * self.motion / snapshots
        return np.asarray(directions[..., None] + speeds[..., None] * np.arange(2 * snapshots))

    def echo(self, own: Complex, signal: Complex) -> Complex:
        """The first interferer's waveform, from one of its own and the signal's."""
        return self.correlation * signal + math.sqrt(1 - self.correlation**2) * own

    def noise_powers(self, rng: np.random.Generator, sensors: int) -> Real:
        """Each sensor's true noise power. It comes from a child of `rng`, and so moves no draw."""
        if not self.noise:
            return np.ones(sensors)
        return 10 ** (rng.spawn(1)[0].uniform(-self.noise, self.noise, sensors) / 10)


def wavefront_distortion(rng: np.random.Generator, deviation: float, sensors: int) -> Complex:
    """Factors whose phase takes a Gaussian step, in radians, from each sensor to the next."""
    return np.exp(1j * np.cumsum(rng.normal(0, deviation, sensors)))


def circular_gaussian(rng: np.random.Generator, rows: int, columns: int) -> Complex:
    """Independent complex samples of power 1."""
    parts = rng.standard_normal((2, rows, columns))
    return (parts[0] + 1j * parts[1]) / np.sqrt(2)


def _unit_phases(rng: np.random.Generator, *shape: int) -> Complex:
    return np.exp(2j * np.pi * rng.random(shape))


def _coupling(array: SensorArray, strength: float) -> Complex:
    """1 on the diagonal, and c·exp(j(π/3 − (l − 1)π/8))/l for sensors l least spacings apart."""
    if not strength:
        return np.eye(array.sensors, dtype=complex)
    distances = np.linalg.norm(array.positions[:, None] - array.positions, axis=-1)
    lags = np.maximum(distances / distances[distances > 0].min(), 1)
    leaks = strength * np.exp(1j * (np.pi / 3 - (lags - 1) * np.pi / 8)) / lags
    return np.where(np.eye(array.sensors, dtype=bool), 1, leaks)
