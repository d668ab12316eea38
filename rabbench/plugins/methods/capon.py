"""Capon's beamformer R⁻¹â, made robust by adding to R's diagonal or by a projection.

R is the sample covariance of T snapshots on N sensors, and â the presumed steering vector.
"""

import math

import numpy as np
from scipy.optimize import brentq

from rabbench.base import validation
from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex, squared_norm
from rabbench.model.contracts.backend import Options
from rabbench.model.contracts.method import Method, Observation
from rabbench.model.problems.problem import SINGULAR
from rabbench.plugins.methods.needs import no_count, no_line, no_snapshots, singular_covariance
from rabbench.plugins.methods.sources import find_sources


def _capon(observation: Observation, covariance: Complex, loading: float = 0.0) -> Complex:
    loaded = covariance + loading * np.eye(observation.sensors)
    return np.asarray(np.linalg.solve(loaded, observation.steering), complex)


def _delay_and_sum(observation: Observation, options: Options) -> Complex:
    """â."""
    return observation.steering


def _mvdr(observation: Observation, options: Options) -> Complex:
    """R⁻¹â."""
    return _capon(observation, observation.covariance)


def _loaded(observation: Observation, options: Options) -> Complex:
    """(R + γI)⁻¹â, with γ `level` times the noise power."""
    return _capon(observation, observation.covariance, options["level"] * observation.noise_power)


def _tapered(observation: Observation, options: Options) -> Complex:
    """(R∘S + γI)⁻¹â, where S = sin(z)/z spreads each source over `width` in sin θ.

    For sensors x wavelengths apart, z = π·width·x.
    """
    places = observation.array.positions
    tapered = observation.covariance * np.sinc(options["width"] * (places - places.T))
    return _capon(observation, tapered, options["level"] * observation.noise_power)


def _white_noise_gain(observation: Observation, options: Options) -> Complex:
    """(R + γI)⁻¹â, with the least γ ≥ 0 that gives ‖w‖²/(wᴴâ)² ≤ limit/N."""
    powers, basis = np.linalg.eigh(observation.covariance)
    powers, steering = np.maximum(powers / powers[-1], 0), basis.conj().T @ observation.steering

    def excess(log_loading: float) -> float:
        weights = steering / (powers + math.exp(log_loading))
        noise_gain = squared_norm(weights) / np.vdot(weights, steering).real ** 2
        return float(noise_gain * observation.sensors - options["limit"])

    least, most = math.log(SINGULAR), -math.log(SINGULAR)
    if excess(most) >= 0:
        return observation.steering
    root = least if excess(least) <= 0 else brentq(excess, least, most, xtol=1e-8)
    return np.asarray(basis @ (steering / (powers + math.exp(root))), complex)


def _glc(observation: Observation, options: Options) -> Complex:
    """((1 − s)R + sνI)⁻¹â, with ν = tr R/N and s = min(1, ρ/‖R − νI‖²).

    ρ = Σ‖x‖⁴/T² − ‖R‖²/T estimates the squared error of R from the snapshots x.
    """
    assert observation.snapshots is not None
    sensors, count = observation.snapshots.shape
    mean_power = observation.covariance.trace().real / sensors
    covariance = observation.covariance / mean_power
    energies = np.sum(np.abs(observation.snapshots) ** 2, axis=0) / mean_power
    error = squared_norm(energies) / count**2 - squared_norm(covariance) / count
    distance = squared_norm(covariance - np.eye(sensors))
    shrinkage = max(error / distance, SINGULAR) if error < distance else 1.0
    return _capon(observation, (1 - shrinkage) * covariance, shrinkage)


def _eigenspace(observation: Observation, options: Options) -> Complex:
    """R⁻¹EEᴴâ, with E the eigenvectors of R's K largest eigenvalues.

    K is `sources`. If that is 0, it is estimated, and with no source found the weights are â.
    """
    if not (count := options["sources"]):
        if observation.count is None:
            raise InputError(f"eigenspace cannot count the sources: {no_count(observation)}.")
        count = len(find_sources(observation.covariance, observation.count).powers)
    if not count:
        return observation.steering
    powers, basis = np.linalg.eigh(observation.covariance)
    powers, basis = np.maximum(powers[-count:], SINGULAR * powers[-1]), basis[:, -count:]
    return np.asarray(basis @ (basis.conj().T @ observation.steering / powers), complex)


def _validate_count(options: Options) -> None:
    if options["sources"] < 0:
        raise InputError("eigenspace's option sources is a count, or 0 to estimate it.")


def _validate(options: Options) -> None:
    for name, value in options.items():
        validation.real_number(f"The option {name}", value, at_least=0)


DELAY_AND_SUM = Method("delay-and-sum", _delay_and_sum, "The presumed steering vector.")
MVDR = Method(
    "mvdr",
    _mvdr,
    "Capon's beamformer on the sample covariance.",
    citation="Capon 1969; Reed, Mallett and Brennan 1974",
    unsuited=singular_covariance,
)
LOADED = Method(
    "loaded",
    _loaded,
    "Capon's beamformer, loaded with ten times the noise power.",
    {"level": 10.0},
    "Carlson 1988",
    validate=_validate,
)
TAPERED = Method(
    "tapered",
    _tapered,
    "Loading, with nulls widened by a taper on the covariance.",
    {"width": 0.05, "level": 10.0},
    "Mailloux 1995; Zatman 1995",
    no_line,
    _validate,
)
WHITE_NOISE_GAIN = Method(
    "white-noise-gain",
    _white_noise_gain,
    "The least loading that passes at most twice delay-and-sum's noise.",
    {"limit": 2.0},
    "Cox, Zeskind and Owen 1987",
    validate=_validate,
)
GLC = Method(
    "glc",
    _glc,
    "A loading chosen from the data, by shrinking the covariance.",
    citation="Du, Li and Stoica 2010",
    unsuited=no_snapshots,
)
EIGENSPACE = Method(
    "eigenspace",
    _eigenspace,
    "Capon's beamformer within the subspace of the sources.",
    {"sources": 0},
    "Feldman and Griffiths 1994",
    validate=_validate_count,
)
