"""`split` and `split-qmi`, which divide the sources' subspace between signal and interferers.

The subspace comes from the data, so it is right however badly the array is calibrated. The geometry
only divides it. Q is the interference's covariance, and a the signal's steering vector.
"""

import math
import warnings
from functools import partial

import numpy as np
from numpy.typing import NDArray

from rabbench.base.errors import InputError
from rabbench.base.linalg import (
    Complex,
    Real,
    hermitian_part,
    outer,
    quadratic,
    squared_norm,
    top_eigenvector,
)
from rabbench.base.validation import degrees
from rabbench.formulations.qmi import QMI
from rabbench.model.contracts.backend import Options
from rabbench.model.contracts.method import Method, Observation
from rabbench.model.problems.problem import PAPER_LOADING, SINGULAR, Problem
from rabbench.plugins.backends.native import NATIVE
from rabbench.plugins.methods.directions import (
    degrees_outside,
    find_directions,
    grating_lobe,
    grid,
    responses,
)
from rabbench.plugins.methods.from_formulation import (
    PAPER_SIZES,
    solve_for_weights,
    uncertainty_set,
    validate_set,
)
from rabbench.plugins.methods.needs import cannot_locate
from rabbench.plugins.methods.sources import Sources, find_sources

MARGIN = {"margin": 3.5}
_SETS = ("A2", "A3", "A1")
# The share of the power from the direction a that split-qmi's objective rewards.
_REWARD = 0.9
# A set is passed over if its weights keep less than this share of split's estimated SINR.
_ENOUGH = 0.25
# How many standard deviations above the noise a faint signal in the sector must be, to be believed
# before a source outside it. The further into the margin that source is, the fewer will do.
_EVIDENCE = (0.3, 1.0), (3.5, 1.5)
# A direction is suspect if more than this share of its vector lies outside the sources' subspace.
_MISFIT = 0.1
# The sector's own subspace has the eigenvalues above this share of the largest.
_SECTOR_SHARE = 0.05
_LEAK_STEPS = 4
_TINY = 1e-30

Mask = NDArray[np.bool_]


def _split(observation: Observation, options: Options) -> Complex:
    """Q⁻¹a."""
    warn_of_grating_lobe(observation)
    return np.asarray(np.linalg.solve(*_separate(observation, options["margin"])), complex)


def _split_qmi(observation: Observation, options: Options) -> Complex | None:
    """The paper's QMI on the first set that leaves enough SINR, with Q − 0.9·aaᴴ/(aᴴQ⁻¹a) for R.

    That matrix is still positive definite. Among the weights that keep their gain over the set, it
    favours those that also hear a well.
    """
    warn_of_grating_lobe(observation)
    interference, steering = _separate(observation, options["margin"])
    strength = np.vdot(steering, np.linalg.solve(interference, steering)).real
    objective = interference - _REWARD * outer(steering) / strength
    loading = max(PAPER_LOADING * (1 - _REWARD), 10 * SINGULAR * interference.trace().real)
    found = []
    for name in _SETS:
        problem = Problem(objective, uncertainty_set(observation, name, options), loading)
        if (weights := solve_for_weights(problem, QMI, NATIVE)) is not None:
            kept = (
                abs(np.vdot(weights, steering)) ** 2 / quadratic(interference, weights) / strength
            )
            if kept >= _ENOUGH:
                return weights
            found.append((kept, weights))
    return max(found, key=lambda each: each[0])[1] if found else None


def _separate(observation: Observation, margin: float) -> tuple[Complex, Complex]:
    """Q, in units of the noise power, and a. With no source found they are I and â."""
    assert observation.count is not None
    sensors, count = observation.sensors, observation.count
    found = find_sources(observation.covariance, count)
    if not len(found.powers):
        return np.eye(sensors, dtype=complex), observation.steering
    vectors, is_signal = _label_sources(observation, found, margin)
    sources = Sources(found.basis, found.powers / found.noise, 1.0)
    vectors = uncorrelated(sources, vectors, is_signal)

    # What a modelled vector has outside the subspace measures its calibration error.
    inside = sources.basis @ (sources.basis.conj().T @ vectors)
    outside = vectors - inside
    errors = np.sum(np.abs(outside) ** 2, axis=0) / (sensors - len(is_signal)) + _TINY
    inside = without_leak(sources, inside, is_signal, errors, count)
    covariance = sources.covariance_along(inside)
    powers = np.maximum(covariance.diagonal().real, _TINY)
    # A weak source's eigenvector is noisy, so there the model is trusted more.
    vectors = inside + outside * np.minimum(1, 2 * (powers + 1) / (count * powers**2 * errors))

    others = vectors[:, ~is_signal]
    interference = others @ covariance[np.ix_(~is_signal, ~is_signal)] @ others.conj().T
    steering = observation.steering
    if is_signal.any():
        steering = vectors[:, is_signal] @ top_eigenvector(covariance[np.ix_(is_signal, is_signal)])
    return hermitian_part(interference) + np.eye(sensors), steering


def _label_sources(
    observation: Observation, sources: Sources, margin: float
) -> tuple[Complex, Mask]:
    """A steering vector for each source, as a column, and which of them are the signal's.

    Those in the sector are. So is one within `margin` degrees of it, if the sector is empty or has
    a stronger source: it is then taken for the signal itself, or for one of its echoes.
    """
    assert observation.sector is not None
    directions = find_directions(observation.array, sources.basis)
    vectors = responses(observation.array, directions)
    outside = degrees_outside(observation.array, observation.sector, directions)
    is_signal, nearest = outside == 0, int(outside.argmin())
    in_sector = grid(observation.array, observation.sector)[1]
    if not is_signal.any() and outside[nearest] < margin:
        needed = float(np.interp(outside[nearest] / margin, *_EVIDENCE))
        is_signal[nearest] = not _has_faint_source(observation, sources, in_sector, needed)
    if is_signal.any():
        covariance = sources.covariance_along(vectors)
        powers, own = covariance.diagonal().real, vectors[:, is_signal]
        together = np.vdot(own, own @ covariance[np.ix_(is_signal, is_signal)]).real / len(own)
        is_signal |= (outside < margin) & (powers < max(together, powers[is_signal].max()))
    elif (bent := _bent_signal(sources, vectors[:, nearest], in_sector)) is not None:
        vectors[:, nearest], is_signal[nearest] = bent, True
    return vectors, is_signal


def _has_faint_source(
    observation: Observation, sources: Sources, in_sector: Complex, deviations: float
) -> bool:
    """Whether a beam into the sector, with every counted source nulled, hears more than noise."""
    beams = in_sector - sources.basis @ (sources.basis.conj().T @ in_sector)
    heard = np.sum(beams.conj() * (observation.covariance @ beams), axis=0).real
    usual = sources.noise * np.sum(np.abs(beams) ** 2, axis=0)
    return bool(np.any(heard > usual * (1 + deviations / math.sqrt(observation.count or 1))))


def _bent_signal(sources: Sources, nearest: Complex, in_sector: Complex) -> Complex | None:
    """A signal that is no plane wave fits some mixture of the sector's vectors far better."""
    misfit = 1 - squared_norm(sources.basis.conj().T @ nearest) / len(nearest)
    values, basis = np.linalg.eigh(in_sector @ in_sector.conj().T)
    basis = basis[:, values > _SECTOR_SHARE * values[-1]]
    mixtures, cosines, _ = np.linalg.svd(basis.conj().T @ sources.basis)
    return basis @ mixtures[:, 0] if misfit > max(_MISFIT, 2 * (1 - cosines[0] ** 2)) else None


def uncorrelated(sources: Sources, vectors: Complex, is_signal: Mask) -> Complex:
    """Within each group, a basis that is orthonormal in the subspace, with unrelated waveforms."""
    vectors = vectors.copy()
    groups = [group for group in (is_signal, ~is_signal) if group.any()]
    for group in groups:
        triangle = np.linalg.qr(sources.basis.conj().T @ vectors[:, group])[1]
        vectors[:, group] = vectors[:, group] @ np.linalg.pinv(triangle)
    covariance = sources.covariance_along(vectors)
    for group in groups:
        vectors[:, group] = vectors[:, group] @ np.linalg.eigh(covariance[np.ix_(group, group)])[1]
    return vectors


def without_leak(
    sources: Sources, vectors: Complex, is_signal: Mask, errors: Real, snapshots: int
) -> Complex:
    """The signal and the interferers are independent, so a correlation between them is a leak.

    Each step shares it out between the two vectors' calibration errors and chance. `errors` is
    the variance of what each vector, a column, has of each other: one row for all, or a row each.
    """
    across = is_signal[:, None] != is_signal
    leak = np.zeros(across.shape, complex)
    for _ in range(_LEAK_STEPS):
        covariance = sources.covariance_along(vectors + vectors @ leak)
        p = covariance.diagonal().real
        correlation = covariance + leak * p + leak.conj().T * p[:, None]
        by_errors = np.broadcast_to(errors * p**2, across.shape)
        variance = by_errors + by_errors.T + np.outer(p + 1, p + 1) / snapshots
        leak = across * correlation * errors * p / variance
    return np.asarray(vectors + vectors @ leak, complex)


def warn_of_grating_lobe(observation: Observation) -> None:
    lobe = None if observation.look is None else grating_lobe(observation.array, observation.look)
    if lobe is not None:
        warnings.warn(
            f"The array has a grating lobe at {degrees(tuple(lobe.round()))} degrees: it cannot "
            "tell a source there from the signal, and will not null one.",
            stacklevel=2,
        )


def _validate(options: Options) -> None:
    validate_set(options)
    if not 0 <= options["margin"] <= 90:
        raise InputError("The option margin is from 0 to 90 degrees.")


own_method = partial(
    Method, citation="this project", unsuited=cannot_locate, validate=_validate, own=True
)
SPLIT = own_method(
    "split",
    _split,
    "Divides the sources' subspace between the signal and the interferers.",
    MARGIN,
)
SPLIT_QMI = own_method(
    "split-qmi",
    _split_qmi,
    "The paper's design on the interference that split finds.",
    {**MARGIN, **PAPER_SIZES},
    proves_gain=True,
)
