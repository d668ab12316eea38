"""Deciding which of the sources are the signal's."""

import math

import numpy as np
from numpy.typing import NDArray

from rabbench.base.linalg import Complex, squared_norm
from rabbench.model.contracts.method import Observation
from rabbench.plugins.methods.sources import Sources
from rabbench.plugins.methods.split.directions import (
    degrees_outside,
    find_directions,
    grid,
    responses,
)

# How many standard deviations above the noise a faint signal in the sector must be, to be believed
# before a source outside it. The further into the margin that source is, the fewer will do.
_EVIDENCE = (0.3, 1.0), (3.5, 1.5)
# A direction is suspect if more than this share of its vector lies outside the sources' subspace.
_MISFIT = 0.1
# The sector's own subspace has the eigenvalues above this share of the largest.
_SECTOR_SHARE = 0.05

Mask = NDArray[np.bool_]


def label_sources(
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
