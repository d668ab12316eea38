"""A beamformer for each frequency bin of a recording, and what its user should be told."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex, Real
from rabbench.base.text import counted
from rabbench.base.validation import degrees
from rabbench.beamforming.design.aim import take_aim
from rabbench.beamforming.design.bins import Bins, Progress
from rabbench.beamforming.design.channels import on_all_channels
from rabbench.beamforming.design.microphones import Microphones
from rabbench.beamforming.design.rows import RowOptions
from rabbench.beamforming.design.stack import Stack
from rabbench.beamforming.solving.advice import Output, nothing_adapted
from rabbench.beamforming.solving.approach import Approach
from rabbench.beamforming.solving.stack_warnings import StackWarnings
from rabbench.beamforming.solving.stacks import Solutions, solve_stack

# A bin is silent below this share of the loudest one's power.
_SILENT = 1e-14
# A warning about a smaller share of the bins than this is passed over.
_FEW = 0.02
# Many bins hold little but the wanted sound. Only beyond this share is delay-and-sum a warning.
_MOST = 0.75


@dataclass(frozen=True, eq=False)
class Bands:
    """`weights` have a row for each bin and gain 1 at the look, whose vectors are `steering`.

    Both are for the `live` microphones, once their `gains` are divided out. `designed` lists the
    bins that were solved, which are the rows of `solutions`.
    """

    microphones: Microphones
    live: np.ndarray
    gains: Real
    steering: Complex
    weights: Complex
    designed: np.ndarray
    solutions: Solutions
    facts: dict[str, str]
    notes: list[str]
    warnings: list[str]

    def on_channels(self, total: int) -> Complex:
        """The weights for the recording as it is, with a column for each of its channels."""
        used = self.microphones.channels[self.live]
        return on_all_channels(self.weights / self.gains, used, total)

    @property
    def worst_case_gains(self) -> Real:
        """Each bin's proved least gain over its set, as a ratio of powers, or else NaN."""
        gains, found = np.full(len(self.weights), np.nan), self.solutions
        at_look = np.abs(np.vecdot(found.weights[:, self.live], self.steering[self.designed])) ** 2
        gains[self.designed] = np.where(np.isnan(found.objective), np.nan, 1 / at_look)
        return gains


def solve_bands(
    bins: Bins, noise: Bins | None, microphones: Microphones, approach: Approach, progress: Progress
) -> Bands:
    """Solve every bin that has sound in it. The others, and any that fails, get delay-and-sum.

    The weights are designed on the covariances of the `noise`, if there is a recording of it.
    """
    variances = bins.variances.copy()
    if noise:
        variances[microphones.channels] *= np.einsum("fnn->n", noise.covariances[1:]).real > 0
    live, warnings = microphones.live(variances)
    training, steering = noise or bins, microphones.steering(live)
    has_sound = _have_sound(bins, live) & _have_sound(training, live)
    designed = np.flatnonzero(has_sound & steering.any(axis=1))
    if not designed.size:
        raise InputError("No frequency bin has both sound and a steering vector.")
    heard = bins.covariances[np.ix_(designed, live, live)]
    matching = microphones.match(heard, steering[designed], has_noise=bool(noise))
    heard /= np.outer(matching.gains, matching.gains)

    options = microphones.at(designed)
    if matching.gain_errors is not None:
        options = replace(options, gain_error=matching.gain_errors)
    rows = RowOptions.of(options, len(designed))
    scales = on_all_channels(1 / matching.gains, live, len(live))
    matrices = training.covariances[designed] * np.outer(scales, scales)
    stack = Stack(matrices, has_snapshots=False, count=training.frames)
    found, warned = solve_stack(stack, rows, approach, progress)
    is_solved = np.isfinite(found.weights).all(axis=1)
    if not is_solved.any():
        raise InputError(f"No frequency bin has a beamformer. {found.reason[-1]}")

    weights, solved = steering / live.sum(), designed[is_solved]
    own = found.weights[is_solved][:, live]
    weights[solved] = own / np.vecdot(steering[solved], own)[:, None]

    top = take_aim(microphones.at(-1), live)
    warnings += matching.warnings + top.doubts
    warnings += _of_bins(bins.frequencies[designed], found, warned, warnings)
    output = Output(heard, steering[designed], weights[designed])
    # Where the recording itself has set the errors, there are none for its user to lower.
    is_unadapted = len(warned.unadapted) > _MOST * len(designed) and not matching.notes
    if is_unadapted and not output.is_from_the_look and warned.missed_something(found.weights):
        where = _where(bins.frequencies[designed[warned.unadapted]])
        warnings.append(f"{where}: {nothing_adapted(options, is_sound=True)}")
    warnings += filter(None, [output.too_loud(approach.label), output.lost(has_noise=bool(noise))])
    facts = _facts(microphones, live, rows, len(warned.unadapted))
    notes = microphones.notes + matching.notes
    return Bands(
        microphones,
        live,
        matching.gains,
        steering,
        weights,
        designed,
        found,
        facts,
        notes,
        warnings,
    )


def _have_sound(bins: Bins, live: np.ndarray) -> np.ndarray:
    """Which bins are not silent. The first holds only an offset."""
    powers = np.einsum("fnn->fn", bins.covariances).real @ live * (bins.frequencies > 0)
    return np.asarray(powers > _SILENT * powers.max())


def _of_bins(
    frequencies: Real, found: Solutions, warned: StackWarnings, told: list[str]
) -> list[str]:
    """The warnings of the stack that have not been `told`, with frequencies in place of rows."""
    warnings = [
        f"{_where(frequencies[rows])}: {text}"
        for text, rows in warned.by_text.items()
        if text not in told and len(rows) > _FEW * len(frequencies)
    ]
    if failed := np.flatnonzero(~np.isfinite(found.weights).all(axis=1)).tolist():
        reason = Counter(found.reason[row] for row in failed).most_common(1)[0][0]
        warnings.append(f"{_where(frequencies[failed])}: delay-and-sum is used. {reason}")
    return warnings


def _where(frequencies: Real) -> str:
    low, high = frequencies.min(), frequencies.max()
    span = f"{low:,.0f} to {high:,.0f} Hz" if low < high else f"{low:,.0f} Hz"
    return f"In {counted(len(frequencies), 'bin')} at {span}"


def _facts(
    microphones: Microphones, live: np.ndarray, rows: RowOptions, unadapted: int
) -> dict[str, str]:
    top = take_aim(microphones.at(-1), live)
    facts = {name: text for name, text in top.facts.items() if name != "array"}
    look, distance = top.pointing.look, microphones.options.distance
    facts["look"] = f"{degrees(look)} degrees" if look else "a measured steering for each bin"
    if distance:
        facts["look"] += f", {distance:g} metres from the array's centre"
    low, high = (rows.aim(row, live).uncertainty for row in (0, rows.rows - 1))
    facts["set"] = f"{low.name}, N = {low.sensors}"
    if low.ball and high.ball:
        ends = low.ball.epsilon, high.ball.epsilon
        facts["set"] += ", epsilon {:.3g} in the lowest bin and {:.3g} in the highest".format(*ends)
    facts["bins"] = f"{rows.rows:,} designed"
    if unadapted:
        facts["bins"] += f", of which {unadapted:,} came out as delay-and-sum"
    silent = len(microphones.wavelengths) - 1 - rows.rows
    plain = f"DC and {counted(silent, 'silent bin')}" if silent else "DC"
    facts["bins"] += f". {plain}: delay-and-sum."
    return facts
