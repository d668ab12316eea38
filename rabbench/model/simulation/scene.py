"""The paper's simulated scene: a signal with look error and wavefront distortion, and jammers."""

from dataclasses import dataclass

import numpy as np

from rabbench.base import validation
from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex, outer
from rabbench.model.arrays.line import LineArray
from rabbench.model.problems.problem import PAPER_LOADING, Problem, sample_covariance
from rabbench.model.problems.uncertainty import PAPER_EPSILON, PAPER_ETA, UncertaintySet, build_set
from rabbench.model.simulation.mismatch import circular_gaussian, wavefront_distortion
from rabbench.model.simulation.sinr import output_sinr

# With fewer snapshots than sensors the smallest eigenvalue is 0: the noise power stands in for it.
_NOISE_POWER = 1.0
_MOST_DB = 300


@dataclass(frozen=True, eq=False)
class Realisation:
    """One run of a scene: the data that a beamformer sees, and the truth that scores it."""

    covariance: Complex
    loading: float
    signal_steering: Complex
    signal_power: float
    interference_covariance: Complex

    def problem(self, uncertainty: UncertaintySet) -> Problem:
        """The problem of this run's data over a set."""
        return Problem(self.covariance, uncertainty, self.loading)

    def sinr(self, weights: Complex) -> float:
        """The output signal to interference-plus-noise ratio, not in dB."""
        signal = self.signal_power * outer(self.signal_steering)
        return float(output_sinr(np.ravel(weights), signal, self.interference_covariance))


@dataclass(frozen=True)
class Scene:
    """The paper's simulation: a line of sensors half a wavelength apart, in noise of power 1.

    The signal does not come from quite where it is presumed to, and its wavefront is distorted.
    The defaults are the paper's. Angles are degrees from broadside.

    Parameters
    ----------
    sensors : int, default 12
        The number of sensors, N.
    snr_db : float, default 10
        The signal's power over the noise's on one sensor, in dB.
    snapshots : int, default 100
        The number of samples that the covariance is estimated from.
    signal, look : float, default 7 and 5
        The signal's true direction, and its presumed one.
    interferers : tuple of float, default (-15, 15)
        The interferers' directions.
    inr_db : float, default 30
        Each interferer's power over the noise's, in dB.
    distortion : float, default 0.02
        The standard deviation, in radians, of the signal's phase step between two sensors.
    sector : (float, float), default (0, 10)
        Where the sets A2 to A5 take the signal to be.
    epsilon : str or float, default "0.3N"
        The squared radius of the ball of A1, A4 and A5, as a fraction of N. A bare 0.3 means the
        same here, but is absolute in `beamform` and `UncertaintySet`, so prefer "0.3N". The
        attribute holds the number.
    eta : str or float, default "0.2N"
        How far a steering vector's squared norm may be from N, spelt as `epsilon` is.

    Raises
    ------
    InputError
        If a value is out of range.
    """

    sensors: int = 12
    snr_db: float = 10.0
    snapshots: int = 100
    signal: float = 7.0
    look: float = 5.0
    interferers: tuple[float, ...] = (-15.0, 15.0)
    inr_db: float = 30.0
    distortion: float = 0.02
    sector: tuple[float, float] = (0.0, 10.0)
    epsilon: float | str = PAPER_EPSILON
    eta: float | str = PAPER_ETA

    def __post_init__(self) -> None:
        for name in ("epsilon", "eta"):
            value = getattr(self, name)
            fraction, _ = validation.size(name, value)
            object.__setattr__(self, name, fraction if isinstance(value, str) else value)
        self._require_valid()

    @classmethod
    def narrowed(cls, sensors: int, snr_db: float = 10.0) -> "Scene":
        """The paper's scene with every angle shrunk as 1/N, so that it keeps its size in beams.

        `sensors` is N, and `snr_db` the signal-to-noise ratio in dB.
        """
        validation.require_count("sensors", sensors, at_least=2)
        paper, shrink = cls(), cls.sensors / sensors
        return cls(
            sensors=sensors,
            snr_db=snr_db,
            snapshots=max(paper.snapshots, 2 * sensors),
            signal=paper.signal * shrink,
            look=paper.look * shrink,
            interferers=tuple(angle * shrink for angle in paper.interferers),
            distortion=paper.distortion * shrink**0.5,
            sector=(paper.sector[0] * shrink, paper.sector[1] * shrink),
        )

    def uncertainty(self, name: str) -> UncertaintySet:
        """The uncertainty set of this name, "A1" to "A5", around the look direction."""
        array = LineArray(self.sensors)

        def sector_constraint(complement: bool) -> tuple[Complex, float]:
            matrix = array.sector_matrix(self.sector, complement=complement)
            return matrix, array.threshold(matrix, self.sector, complement=complement)

        epsilon, eta = float(self.epsilon) * self.sensors, float(self.eta) * self.sensors
        return build_set(name, array.steering(self.look), epsilon, (eta, eta), sector_constraint)

    def draw(self, rng: np.random.Generator) -> Realisation:
        """One run, with the signal present in the training data. `rng` is a NumPy generator.

        The result has the data's `covariance` and `loading`, and ``sinr(weights)``, which scores
        any weights against the truth, as a ratio and not in dB.
        """
        array = LineArray(self.sensors)
        distortion = wavefront_distortion(rng, self.distortion, self.sensors)
        steering = array.steering(self.signal) * distortion
        power = 10 ** (self.snr_db / 10)
        jammers = array.steering(self.interferers) * 10 ** (self.inr_db / 20)
        sources = np.column_stack([power**0.5 * steering, jammers])
        data = sources @ circular_gaussian(rng, sources.shape[1], self.snapshots)
        covariance = sample_covariance(data + circular_gaussian(rng, self.sensors, self.snapshots))
        enough = self.snapshots >= self.sensors
        smallest = float(np.linalg.eigvalsh(covariance)[0]) if enough else _NOISE_POWER
        interference = jammers @ jammers.conj().T + _NOISE_POWER * np.eye(self.sensors)
        return Realisation(covariance, PAPER_LOADING * smallest, steering, power, interference)

    def problem(self, name: str, seed: int = 0) -> Problem:
        """The problem of one run over the set of this name. Each `seed` gives other data."""
        validation.require_count("seed", seed, at_least=0)
        return self.draw(np.random.default_rng(seed)).problem(self.uncertainty(name))

    def _require_valid(self) -> None:
        validation.require_count("sensors", self.sensors, at_least=2)
        validation.require_count("snapshots", self.snapshots, at_least=1)
        validation.real_number("distortion", self.distortion, at_least=0)
        if float(self.eta) >= 1:
            raise InputError(f'eta is a fraction of N below 1, such as "0.2N", not {self.eta:g}.')
        for name in ("signal", "look"):
            validation.real_number(name, getattr(self, name))
        for name in ("snr_db", "inr_db"):
            if validation.real_number(name, getattr(self, name)) > _MOST_DB:
                raise InputError(f"{name} must be at most {_MOST_DB}, not {getattr(self, name):g}.")
        interferers = validation.finite_array("interferers", self.interferers)
        if interferers.ndim > 1 or interferers.imag.any():
            raise InputError(f"interferers must be a list of angles, not {self.interferers!r}.")
        ends = validation.finite_array("sector", self.sector)
        if ends.shape != (2,) or ends.imag.any() or not ends[0].real < ends[1].real:
            raise InputError(f"sector must be two angles that rise, not {self.sector!r}.")
