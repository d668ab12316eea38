"""A beamformer for each frequency bin of a sound recording."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex, Real
from rabbench.base.text import counted
from rabbench.beamforming.design.aim import take_aim
from rabbench.beamforming.design.bins import Bins
from rabbench.beamforming.design.microphones import live_microphones
from rabbench.beamforming.design.options import DesignOptions
from rabbench.beamforming.design.pointing import Pointing
from rabbench.beamforming.design.rows import RowOptions
from rabbench.beamforming.design.stack import Stack
from rabbench.beamforming.solving.adaptation import nothing_adapted
from rabbench.beamforming.solving.approach import Approach
from rabbench.beamforming.solving.stacks import Solutions, solve_stack
from rabbench.model.arrays.spatial import SpatialArray

# A bin is silent below this share of the loudest one's power.
_SILENT = 1e-14
# A warning about a smaller share of the bins than this is passed over.
_FEW = 0.02
# Many bins hold little but the wanted sound. Only beyond this share is delay-and-sum a warning.
_MOST = 0.75


@dataclass(frozen=True, eq=False)
class SoundDesign:
    """`weights` has a row for each bin and a column for each channel, and gain 1 at the look.

    `steering` has the look's vectors in that shape. `pointing` is the array at the highest bin.
    `designed` lists the bins that were solved, which are the rows of `solutions`.
    """

    weights: Complex
    steering: Complex
    pointing: Pointing
    designed: np.ndarray
    solutions: Solutions
    facts: dict[str, str]
    warnings: list[str]

    def pointing_at(self, index: int) -> Pointing:
        """The array in wavelengths of one bin."""
        share, top = index / (len(self.weights) - 1), self.pointing
        distance = top.distance and share and top.distance * share
        return replace(top, array=SpatialArray(top.positions * share), distance=distance or None)

    @property
    def worst_case_gains(self) -> Real:
        """Each bin's proved least gain over its set, as a ratio of powers, or else NaN."""
        gains, found = np.full(len(self.weights), np.nan), self.solutions
        at_look = np.abs(np.sum(found.weights.conj() * self.steering[self.designed], axis=1)) ** 2
        gains[self.designed] = np.where(np.isnan(found.objective), np.nan, 1 / at_look)
        return gains


def design_sound(
    bins: Bins,
    options: DesignOptions,
    approach: Approach,
    speed: float,
    advance: Callable[[int], None],
) -> SoundDesign:
    """Solve every bin that has sound in it. The others, and any that fails, get delay-and-sum.

    `options` are from `sound_options`.
    """
    live, warnings = live_microphones(bins.variances, options)
    count, frequencies = len(live), bins.frequencies
    covariances = bins.covariances[:, :count, :count] * np.outer(live, live)
    powers = np.einsum("fnn->f", covariances).real
    designed = 1 + np.flatnonzero(powers[1:] > _SILENT * powers[1:].max())
    rows = RowOptions.of(replace(options, wavelength=speed / frequencies[designed]), len(designed))
    stack = Stack(covariances[designed], has_snapshots=False, count=bins.frames)
    found, warned = solve_stack(stack, rows, approach, advance)
    is_solved = np.isfinite(found.weights).all(axis=1)
    if not is_solved.any():
        raise InputError(f"No frequency bin has a beamformer. {found.reason[-1]}")

    top = take_aim(replace(options, wavelength=speed / frequencies[-1]), live)
    steering = np.zeros((len(frequencies), len(bins.variances)), complex)
    design = SoundDesign(steering.copy(), steering, top.pointing, designed, found, {}, warnings)
    for index, vector in enumerate(steering):
        vector[:count][live] = design.pointing_at(index).steering(*top.pointing.look or ())
    weights = steering.copy()
    weights[designed[is_solved], :count] = found.weights[is_solved]
    weights /= np.sum(steering.conj() * weights, axis=1, keepdims=True)

    warnings += top.doubts
    for text, own in warned.by_text.items():
        if text not in warnings and len(own) > _FEW * len(designed):
            warnings.append(f"{_where(frequencies[designed[own]])}: {text}")
    if len(warned.unadapted) > _MOST * len(designed) and warned.missed_something(found.weights):
        where = _where(frequencies[designed[warned.unadapted]])
        warnings.append(f"{where}: {nothing_adapted(options, is_sound=True)}")
    if failed := [found.reason[row] for row in np.flatnonzero(~is_solved)]:
        reason = Counter(failed).most_common(1)[0][0]
        warnings.append(
            f"{_where(frequencies[designed[~is_solved]])}: delay-and-sum is used. {reason}"
        )
    padded = np.pad(found.weights, ((0, 0), (0, steering.shape[1] - count)))
    design = replace(design, weights=weights, solutions=replace(found, weights=padded))
    return replace(design, facts=_facts(design, rows, len(warned.unadapted), top.facts))


def _where(frequencies: Real) -> str:
    low, high = frequencies.min(), frequencies.max()
    span = f"{low:,.0f} to {high:,.0f} Hz" if low < high else f"{low:,.0f} Hz"
    return f"In {counted(len(frequencies), 'bin')} at {span}"


def _facts(
    design: SoundDesign, rows: RowOptions, unadapted: int, aimed: dict[str, str]
) -> dict[str, str]:
    live, ends = design.pointing.live, (0, rows.rows - 1)
    low, high = (rows.aim(row, live).uncertainty for row in ends)
    sizes = ""
    if low.epsilon is not None and high.epsilon is not None:
        sizes = f", epsilon from {low.epsilon:.3g} to {high.epsilon:.3g}, rising with frequency"
    silent = len(design.weights) - 1 - len(design.designed)
    facts = {name: text for name, text in aimed.items() if name not in ("array", "set")}
    facts["look"] = facts["look"].partition(" degrees")[0] + " degrees"
    if distance := rows.shared.distance:
        facts["look"] += f", {distance:g} metres from the array's centre"
    return facts | {
        "set": f"{low.name}, N = {low.sensors}{sizes}",
        "bins": f"{len(design.designed):,} designed"
        + f", of which {unadapted:,} came out as delay-and-sum" * bool(unadapted)
        + ". DC"
        + f" and {counted(silent, 'silent bin')}" * bool(silent)
        + ": delay-and-sum.",
    }
