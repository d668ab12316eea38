"""`guarded`: `split`, with each of its beliefs first tested against the data.

R is the sample covariance of T snapshots on N sensors, d the response to a direction, and Θ the
sector. The weights are Q⁻¹a, for the interference's covariance Q and the signal's vector a.
"""

import math
from dataclasses import replace

import numpy as np

from rabbench.base.linalg import EPSILON, Complex, Real, squared_norm, top_eigenvector
from rabbench.model.arrays.sensors import SensorArray
from rabbench.model.contracts.backend import Options
from rabbench.model.contracts.method import Observation
from rabbench.model.problems.problem import SINGULAR
from rabbench.plugins.methods.directions import degrees_outside, grid, outside_sector
from rabbench.plugins.methods.reconstruction import summed
from rabbench.plugins.methods.sources import Sources, find_sources, noise_levels
from rabbench.plugins.methods.split import (
    MARGIN,
    Mask,
    own_method,
    uncorrelated,
    warn_of_grating_lobe,
    without_leak,
)
from rabbench.plugins.methods.waves import Waves, find_waves, squared_norms

# A sensor is dead if it has less than this share of the median power.
_DEAD = 0.02
# There is no noise floor if the least eigenvalue is this many times too small for one. Nor is there
# if a quarter of the eigenvalues or fewer make it, and the median source is less far above it.
_BELOW_FLOOR, _ABOVE_FLOOR = 3.0, 200.0
# The SNRs, -15 to 0 dB, that a signal too faint to be counted is taken to have.
_FAINT = np.logspace(-1.5, 0, 6)[:, None]
# The signal's direction is taken to be Gaussian, with Θ's edge this many deviations from the look.
_EDGE = 2.0
# The log of the odds that a wave is the signal, against its being an interferer while the signal is
# faint. They follow that Gaussian from Θ's edge to the margin's, if one signal in four is faint.
_ODDS_IN_MARGIN = (2.0, -1.8)
# A beam's width in degrees, times the aperture in wavelengths.
_BEAM = 50.0
# Two waves are parts of one spread or moving source if their squared cosine is above this.
_ONE_SOURCE = 0.8
# Such an interferer is also nulled this many of its widths further out, at this share of its power.
_BEYOND, _BEYOND_SHARE = 2.0, 0.3
# That is dropped unless it keeps this share of the estimated SINR.
_WIDE_KEEPS = 0.8
# Without a noise floor: the loading, over N times the output power, that holds the weights near the
# model's, and how many times what chance would save they must save to move.
_HOLD, _BEYOND_CHANCE = 0.3, 2.5


def _guarded(observation: Observation, options: Options) -> Complex:
    warn_of_grating_lobe(observation)
    powers, places = observation.covariance.diagonal().real, observation.array.positions
    is_live = powers > _DEAD * np.median(powers)
    if not is_live.any() or not np.ptp(places[is_live], axis=0).any():
        return observation.steering
    live = replace(
        observation,
        covariance=observation.covariance[np.ix_(is_live, is_live)] / powers.max(),
        steering=observation.steering[is_live],
        array=observation.array if is_live.all() else SensorArray(places[is_live]),
        snapshots=None,
    )
    weights = np.zeros(observation.sensors, complex)
    weights[is_live] = _weights(live, options["margin"])
    return weights


def _weights(observation: Observation, margin: float) -> Complex:
    assert observation.count is not None
    covariance, snapshots = observation.covariance, observation.count
    found = find_sources(covariance, snapshots)
    levels = noise_levels(covariance, snapshots, len(found.powers))
    whitened = covariance / np.sqrt(np.outer(levels, levels))
    if np.ptp(levels):
        found = find_sources(whitened, snapshots)
    if not _has_noise_floor(whitened, found, snapshots):
        return _from_spectrum(observation)

    # From here on, the data is as if each sensor had noise of power 1.
    sources = Sources.of(found.basis * np.sqrt(np.outer(levels, found.powers / found.noise)))
    observation = replace(observation, covariance=covariance / found.noise - np.diag(levels - 1))
    interference, widening, steering = _separate(observation, sources, margin)
    # In data with next to no noise, rounding must not take its place.
    noise = np.diag(levels + len(levels) * EPSILON * (interference + widening).trace().real)
    narrow = np.linalg.solve(noise + interference, steering)
    wide = np.linalg.solve(noise + interference + widening, steering)
    is_cheap = np.vdot(steering, wide).real > _WIDE_KEEPS * np.vdot(steering, narrow).real
    return np.asarray(wide if is_cheap else narrow, complex)


def _has_noise_floor(covariance: Complex, sources: Sources, snapshots: int) -> bool:
    """Whether the eigenvalues left over look like noise. If not, the count means nothing."""
    count = len(sources.powers)
    left, powers = len(covariance) - count, np.linalg.eigvalsh(covariance)
    edge = max(math.sqrt(snapshots - count) - math.sqrt(left), 0) ** 2 / snapshots
    least = max(powers[0], SINGULAR * powers[-1])
    if left < 2 or _BELOW_FLOOR * least < edge * sources.noise:
        return False
    # A few weak sources can pass for noise, unless the others stand far above them.
    return left > count / 3 or bool(np.median(sources.powers) > _ABOVE_FLOOR * sources.noise)


def _separate(
    observation: Observation, sources: Sources, margin: float
) -> tuple[Complex, Complex, Complex]:
    """Q less the noise, what would widen its nulls, and a."""
    assert observation.count is not None
    if not len(sources.powers):
        nothing = np.zeros_like(observation.covariance)
        return nothing, nothing, _faint_signal(observation, sources)[0]
    waves = find_waves(observation.array, sources, observation.count)
    # The same sources in the waves' span, which an echo makes larger than their own.
    span = np.linalg.qr(waves.vectors)[0]
    basis, sizes, _ = np.linalg.svd(span.conj().T @ sources.basis * np.sqrt(sources.powers))
    sources = Sources(span @ basis, np.pad(sizes**2, (0, waves.count - len(sizes))), 1.0)

    is_signal, vectors = _label(observation, sources, waves, margin), waves.vectors
    if is_signal.any() and not is_signal.all():
        apart = uncorrelated(sources, vectors, is_signal)
        errors = waves.leak_variances(apart)
        cleaned = without_leak(sources, apart, is_signal, errors, observation.count)
        vectors = cleaned @ (np.linalg.pinv(apart) @ vectors)
    covariance = sources.covariance_along(vectors)

    def part(group: Mask) -> Complex:
        return vectors[:, group] @ covariance[np.ix_(group, group)] @ vectors[:, group].conj().T

    powers = covariance.diagonal().real[~is_signal]
    beyond = _beyond(vectors[:, ~is_signal], waves.modelled[:, ~is_signal], powers)
    if is_signal.any():
        return part(~is_signal), beyond, top_eigenvector(part(is_signal))
    return part(~is_signal), beyond, _faint_signal(observation, sources)[0]


def _label(observation: Observation, sources: Sources, waves: Waves, margin: float) -> Mask:
    """Which waves are the signal's: those in Θ, or else one that is likelier than a faint one."""
    assert observation.sector is not None
    outside = degrees_outside(observation.array, observation.sector, waves.directions)
    is_signal = outside == 0
    if not is_signal.any():
        # A room's reflections pull a direction aside, by about their share of a beam's width.
        least = outside - np.sqrt(waves.roughness) * _BEAM / observation.array.aperture
        odds = np.interp(least.min(), (0, margin), _ODDS_IN_MARGIN, right=-np.inf)
        is_signal[least.argmin()] = odds > _faint_signal(observation, sources)[1]
    is_part = _are_one_source(waves.modelled)[is_signal].any(axis=0)
    return is_signal | (is_part & (outside < margin))


def _faint_signal(observation: Observation, sources: Sources) -> tuple[Complex, float]:
    """The vector of a source in Θ too faint to be counted, and the log of the evidence for one.

    Beams into Θ null the counted sources. The evidence is how much likelier their output is with a
    faint source than with noise alone, on average over its direction and its SNR.
    """
    assert observation.sector is not None
    assert observation.count is not None
    vectors, count = grid(observation.array, observation.sector)[1], len(sources.powers)
    rows, snapshots = observation.sensors - count, max(observation.count - count, 1)
    beams = vectors - sources.basis @ (sources.basis.conj().T @ vectors)
    gains = squared_norms(beams) + SINGULAR
    heard = np.sum(beams.conj() * (observation.covariance @ beams), axis=0).real / gains
    share, snrs = heard * observation.count / (snapshots * rows), _FAINT * gains
    rest = np.maximum(1 - share * snrs / (1 + snrs), SINGULAR)
    logs = -snapshots * (np.log1p(snrs) + rows * np.log(rest))
    # This squared sine stands for the squared angle from the look, on any array.
    apart = 1 - np.abs(observation.steering.conj() @ vectors) ** 2 / observation.sensors**2
    prior = np.exp(-(_EDGE**2) / 2 * apart / max(apart.max(), SINGULAR))
    likelihoods = prior * np.exp(logs - logs.max()).mean(axis=0)
    evidence = float(logs.max() + math.log(likelihoods.sum() / prior.sum()))
    if observation.look is None:
        return observation.steering, evidence
    # The presumed vector may be more than a plane wave, as a near source's is.
    shape = observation.steering / observation.array.steering(observation.look)
    return shape * top_eigenvector((vectors * likelihoods) @ vectors.conj().T), evidence


def _are_one_source(vectors: Complex) -> Mask:
    """For each pair of columns, whether they lie well within one beam."""
    powers = squared_norms(vectors)
    return np.abs(vectors.conj().T @ vectors) ** 2 > _ONE_SOURCE * np.outer(powers, powers)


def _beyond(vectors: Complex, modelled: Complex, powers: Real) -> Complex:
    """The covariance that widens the null on a spread interferer, which may well be moving."""
    one, other = np.nonzero(_are_one_source(modelled) & ~np.eye(len(powers), dtype=bool))
    turn = np.angle(modelled[:, one] * modelled[:, other].conj())
    further = vectors[:, one] * np.exp(1j * _BEYOND * turn)
    return _BEYOND_SHARE * (further * np.minimum(powers[one], powers[other])) @ further.conj().T


def _from_spectrum(observation: Observation) -> Complex:
    """Q⁻¹Pâ, where Q sums ddᴴ/‖R⁻¹d‖² outside Θ, and P sums it inside. This needs no count.

    It trusts the geometry, so the weights then move towards the least output power, with a loading
    that keeps them from cancelling the signal. They move only if that saves more than chance would.
    """
    assert observation.sector is not None
    assert observation.count is not None
    array, sector, sensors = observation.array, observation.sector, observation.sensors
    powers, basis = np.linalg.eigh(observation.covariance)
    powers = np.maximum(powers / powers[-1], SINGULAR)
    # All that follows is in the basis of R's eigenvectors.
    outside = basis.conj().T @ outside_sector(array, sector)
    inside = basis.conj().T @ grid(array, sector)[1]
    rebuilt, signal = (summed(it, squared_norms(it / powers[:, None])) for it in (outside, inside))
    steering = signal @ basis.conj().T @ observation.steering
    steering *= math.sqrt(sensors / squared_norm(steering))
    floor = SINGULAR * (rebuilt + signal).trace().real * np.eye(sensors)
    modelled = np.linalg.solve(rebuilt + floor, steering)
    adapted = modelled = modelled / np.vdot(steering, modelled)
    # The least wᴴRw + loading·‖w − modelled‖² with wᴴa = 1. The loading follows the output down.
    for _ in range(3):
        loading = _HOLD * sensors * (powers @ np.abs(adapted) ** 2)
        kept = loading / (powers + loading)
        lost = 1 - np.vdot(steering, kept * modelled)
        adapted = kept * (modelled + steering * lost / np.vdot(steering, kept * steering))
    saved = math.log((powers @ np.abs(modelled) ** 2) / (powers @ np.abs(adapted) ** 2))
    chance = _BEYOND_CHANCE * np.sum(1 - kept**2) / observation.count
    trust = np.interp(chance / max(saved, SINGULAR), (0.5, 1), (1, 0))
    return np.asarray(basis @ (modelled + trust * (adapted - modelled)), complex)


GUARDED = own_method(
    "guarded",
    _guarded,
    "As split, after testing the data for echoes, a crowded sky and errors of calibration.",
    MARGIN,
)
