"""The truth behind many runs, as stacks that score all their weights at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rabbench.base.linalg import Complex, Real
from rabbench.judge.sinr import loss_db, optimal_sinr
from rabbench.model.contracts.scenario import Draw


@dataclass(frozen=True, eq=False)
class Truth:
    """For each run, its true covariances, its presumed steering vector and its number of sensors.

    A smaller array is filled up with sensors that hear only noise and get no weight, which changes
    no SINR.
    """

    signal: Complex
    interference: Complex
    steering: Complex
    sensors: np.ndarray

    @classmethod
    def of(cls, draws: Sequence[Draw]) -> "Truth":
        sensors = np.array([draw.observation.sensors for draw in draws])
        count, most = len(draws), sensors.max()
        signal, steering = np.zeros((count, most, most), complex), np.zeros((count, most), complex)
        interference = signal + np.eye(most, dtype=complex)
        for run, (draw, size) in enumerate(zip(draws, sensors, strict=True)):
            signal[run, :size, :size] = draw.signal_covariance
            interference[run, :size, :size] = draw.interference_covariance
            steering[run, :size] = draw.observation.steering
        return cls(signal, interference, steering, sensors)

    @cached_property
    def optimum_db(self) -> float:
        """The mean over the runs of the best possible SINR, in dB."""
        return float(np.mean(10 * np.log10(optimal_sinr(self.signal, self.interference))))

    @cached_property
    def fallback_losses(self) -> Real:
        """Delay-and-sum's loss on each run, in dB."""
        return loss_db(self.steering, self.signal, self.interference)

    def losses(self, weights: Mapping[int, Complex]) -> dict[int, float]:
        """The loss in dB of some runs' weights, both by the run's number."""
        runs = list(weights)
        stack = np.zeros((len(runs), self.steering.shape[1]), complex)
        for row, run in zip(stack, runs, strict=True):
            row[: self.sensors[run]] = weights[run]
        found = loss_db(stack, self.signal[runs], self.interference[runs])
        return dict(zip(runs, found.tolist(), strict=True))
