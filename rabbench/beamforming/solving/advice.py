"""Weights that are proved robust can still be of no use. This says when, and what to try."""

import math
from dataclasses import dataclass

import numpy as np

from rabbench.base.errors import option
from rabbench.base.linalg import Complex, Real, squared_norm, squared_sine
from rabbench.beamforming.design.options import DesignOptions
from rabbench.model.problems.problem import Problem
from rabbench.plugins.methods.sources import find_sources

# Weights are along the steering vector if the squared sine of their angle is below this.
_PARALLEL = 1e-7
# A lone source is the signal if this share of the steering vector lies along it.
_SIGNAL = 0.5
# Ratios of power: an output this far above a sensor's is too loud, and this far below
# delay-and-sum's has lost nearly all.
_LOUDER, _QUIETER = 10.0, 10.0
# With this share of the power in delay-and-sum's output, there is nothing else to null.
_NEARLY_ALL = 0.99
# Bins this far below the loudest say nothing of where the sound comes from.
_FAINT = 1e-4
# The sound is from about the look if delay-and-sum has this share of the gain that it can have.
_ALIGNED = 0.6
# A bin's output within this factor of what the sensors' own noise leaves in it holds nothing else.
_EMPTY = 4.0
# So does one that is this far below delay-and-sum, where there is hardly any such noise.
_VANISHED = 1e3
# A talker may fill only the lower bins, so this share of them all must be empty.
_MOST_BINS = 0.8


def is_delay_and_sum(weights: Complex, steering: Complex) -> bool:
    """Whether the weights are a multiple of the steering vector."""
    return squared_sine(weights, steering) < _PARALLEL


def has_something_to_null(covariance: Complex, steering: Complex, count: int | None) -> bool:
    """Whether a source other than the signal stands above the noise."""
    basis = find_sources(covariance, count).basis
    if basis.shape[1] == 1:
        return squared_norm(steering.conj() @ basis) < _SIGNAL * squared_norm(steering)
    return bool(basis.size)


def nothing_adapted(options: DesignOptions | None, *, is_sound: bool = False) -> str:
    """The warning, with the cure that fits these options. A problem file has none."""
    errors = f"{option('pointing_error')}, {option('gain_error')} and {option('phase_error')}"
    cure = f"Give the array's real errors with {errors}, or a smaller {option('epsilon', '0.03N')}"
    if options is None:
        cure = "Design it anew from the data, with a smaller set"
    elif options.has_tolerances:
        cure = f"Lower {errors} if the array allows it"
    if not is_sound:
        cure += f", or try {option('method', 'split-qmi')}"
    return (
        "Nothing adapted: the weights are plain delay-and-sum, though the data shows something to "
        f"null. The set is too large for a signal this strong. {cure}."
    )


def too_loud(problem: Problem, weights: Complex, label: str) -> str | None:
    """The warning for robust weights that amplify noise. `label` is what made them."""
    if (steering := problem.uncertainty.steering) is None:
        return None
    return Output(problem.covariance[None], steering[None], weights[None]).too_loud(label)


def too_uncertain() -> str:
    """Why tolerances leave no beamformer, and the cure."""
    return (
        "No robust beamformer exists: within these errors, any weights can null the signal. Lower "
        f"{option('pointing_error')} to well within the beam's width, or the other errors."
    )


@dataclass(frozen=True, eq=False)
class Output:
    """What `weights` make of `covariances`. Each has a row for each bin, as has the `steering`."""

    covariances: Complex
    steering: Complex
    weights: Complex

    @property
    def is_from_the_look(self) -> bool:
        """Whether delay-and-sum hears so nearly all of it that there is nothing to null."""
        return bool(self._powers(self.steering).sum() > _NEARLY_ALL * self._sensor_powers().sum())

    def too_loud(self, label: str) -> str | None:
        """The warning for weights that amplify noise. `label` is what made them."""
        ratio = self._powers(self.weights).sum() / self._sensor_powers().sum()
        if not ratio > _LOUDER:
            return None
        return (
            f"The output is {10 * math.log10(ratio):.0f} dB louder than the input: the weights of "
            f"{label} amplify noise. Try the default design or another {option('method')}, larger "
            f"errors such as {option('gain_error', 1)}, or a {option('loading')}."
        )

    def lost(self, *, has_noise: bool) -> str | None:
        """The warning for sound of which nearly nothing is left.

        Removing a loud interferer takes away as much. So the loss must be of sound from about the
        look direction, or leave nothing but the microphones' own noise.
        """
        kept, plain = self._powers(self.weights), self._powers(self.steering)
        if plain.sum() <= _QUIETER * kept.sum():
            return None
        heard, sensors = self._sensor_powers(), self.steering.shape[1]
        audible = heard > _FAINT * heard.max()
        alignment = (sensors * plain / heard - 1) / (sensors - 1)
        floor = np.linalg.eigvalsh(self.covariances)[:, 0] * np.sum(np.abs(self.weights) ** 2, 1)
        is_empty = (kept < _EMPTY * floor) | ((plain > _VANISHED * kept) & (not has_noise))
        errors = f"{option('pointing_error', 5)} and {option('phase_error', 10)}"
        if np.median(alignment[audible]) > _ALIGNED:
            cure = f"Check that {option('noise')} is without the talker"
            if not has_noise:
                cure = f"Give a recording without the talker as {option('noise')}"
            advice = f"The wanted sound may be cancelled. {cure}, or try larger errors: {errors}."
        elif is_empty[audible].mean() > _MOST_BINS:
            advice = (
                f"Little comes from the look direction. Check {option('look')}, the positions' "
                f"order and unit, {option('channels')}, and that no microphone is wired in reverse."
            )
        else:
            return None
        loss = 10 * math.log10(plain.sum() / max(kept.sum(), 1e-15 * plain.sum()))
        return f"The output has lost nearly all that delay-and-sum hears ({loss:.0f} dB). {advice}"

    def _powers(self, weights: Complex) -> Real:
        """Each bin's output, with gain 1 at the look."""
        powers = np.einsum("fn,fnm,fm->f", weights.conj(), self.covariances, weights).real
        return np.asarray(powers / np.abs(np.vecdot(weights, self.steering)) ** 2)

    def _sensor_powers(self) -> Real:
        return np.asarray(np.einsum("fnn->f", self.covariances).real / self.steering.shape[1])
