"""An array, its sources and the errors between them, from which observations are drawn."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from rabbench.base.linalg import Complex, Real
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
        errors = self.errors
        true_array, receiver = errors.displace(rng, self.array), errors.receiver(rng, self.array)
        stated = [self.look if self.signal is None else self.signal, *self.interferers]
        directions = errors.misplace(rng, np.array(stated, float))
        added = errors.added_errors(rng, self.array.sensors, len(directions))

        paths = errors.combine(rng, true_array.steering(errors.scatter(rng, directions[0]).T))
        signal = receiver @ (paths + added[:, :1] / np.sqrt(paths.shape[1]))
        tracks = errors.tracks(rng, directions[1:], snapshots)
        # One that stands still needs a single moment in each half.
        moments = tracks if errors.motion else tracks[..., :2]
        interferers = (
            receiver @ (true_array.steering(track) + error[:, None])
            for track, error in zip(moments, added.T[1:], strict=True)
        )
        return self.receive(rng, signal * 10 ** (snr_db / 20), interferers, directions, snapshots)

    def receive(
        self,
        rng: np.random.Generator,
        signal: Complex,
        interferers: Iterable[Complex],
        directions: Real,
        snapshots: int,
    ) -> Draw:
        """One run of sources whose true responses are given: their waveforms, and the noise.

        `signal` has a column for each of its waveforms. Each interferer has its responses during
        the snapshots, and then as many from after them, on which it is judged. `directions` has
        the signal's and then the interferers'.
        """
        noise = self.errors.noise_powers(rng, self.array.sensors)
        waveforms = circular_gaussian(rng, signal.shape[1], snapshots)
        data = signal @ waveforms
        data += np.sqrt(noise)[:, None] * circular_gaussian(rng, len(noise), snapshots)
        interference = np.diag(noise).astype(complex)
        amplitudes = 10 ** (np.broadcast_to(self.inr_db, len(self.interferers)) / 20)
        for index, (responses, amplitude) in enumerate(zip(interferers, amplitudes, strict=True)):
            during, after = np.hsplit(responses, 2)
            own = circular_gaussian(rng, 1, snapshots)
            data += amplitude * during * (own if index else self.errors.echo(own, waveforms[:1]))
            interference += amplitude**2 * sample_covariance(after)
        first, *others = map(as_direction, directions)
        return Draw(self._observe(data), signal @ signal.conj().T, interference, first, (*others,))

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


def as_direction(angles: Real) -> Direction:
    """One angle as a float, and an azimuth with its elevation as a tuple."""
    return tuple(angles.tolist()) if angles.ndim else float(angles)
