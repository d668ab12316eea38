"""An array, its sources and the errors between them, from which observations are drawn."""

from dataclasses import dataclass, field

import numpy as np

from rabbench.base.linalg import Complex
from rabbench.model.arrays.sensors import Direction, Sector, SensorArray
from rabbench.model.contracts.method import Observation
from rabbench.model.contracts.scenario import Draw
from rabbench.model.problems.problem import sample_covariance
from rabbench.model.simulation.mismatch import Mismatch, circular_gaussian


@dataclass(frozen=True)
class Setting:
    """Sources in white noise of power 1. The defaults are Vorobyov, Gershman and Luo's, of 2003.

    Directions are in degrees. `signal` is where the signal is before any error, if that is not
    `look`. `inr_db` is each interferer's power over the noise's, or one number for them all.
    """

    array: SensorArray = field(default_factory=lambda: SensorArray.line(10))
    look: Direction = 3.0
    sector: Sector = (-2.0, 8.0)
    signal: Direction | None = None
    interferers: tuple[Direction, ...] = (30.0, 50.0)
    inr_db: float | tuple[float, ...] = 30.0
    errors: Mismatch = field(default_factory=Mismatch)

    def draw(self, rng: np.random.Generator, snr_db: float, snapshots: int) -> Draw:
        """One run. The errors are drawn first, so they are the same at every SNR and length."""
        errors, sensors = self.errors, self.array.sensors
        true_array, receiver = errors.displace(rng, self.array), errors.receiver(rng, self.array)
        stated = [self.look if self.signal is None else self.signal, *self.interferers]
        directions = errors.misplace(rng, np.array(stated, float))
        added = errors.added_errors(rng, sensors, len(stated))

        signal = errors.combine(rng, true_array.steering(errors.scatter(rng, directions[0]).T))
        signal = receiver @ (signal + added[:, :1] / np.sqrt(signal.shape[1])) * 10 ** (snr_db / 20)
        tracks = errors.tracks(rng, directions[1:], snapshots)
        amplitudes = 10 ** (np.broadcast_to(self.inr_db, len(tracks)) / 20)

        data = signal @ circular_gaussian(rng, signal.shape[1], snapshots)
        data += circular_gaussian(rng, sensors, snapshots)
        interference = np.eye(sensors, dtype=complex)
        for track, error, amplitude in zip(tracks, added.T[1:], amplitudes, strict=True):
            # One that stands still needs a single moment in each half.
            moments = track if errors.motion else track[..., :2]
            responses = receiver @ (true_array.steering(moments) + error[:, None])
            during, after = np.hsplit(responses, 2)
            data += amplitude * during * circular_gaussian(rng, 1, snapshots)
            interference += amplitude**2 * sample_covariance(after)
        return Draw(self._observe(data), signal @ signal.conj().T, interference)

    def _observe(self, data: Complex) -> Observation:
        return Observation(
            covariance=sample_covariance(data),
            steering=self.array.steering(self.look),
            noise_power=1.0,
            array=self.array,
            look=self.look,
            sector=self.sector,
            snapshots=data,
            count=data.shape[1],
        )
