"""The eigenspace beamformer."""

import numpy as np

from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex
from rabbench.model.contracts.backend import Options
from rabbench.model.contracts.method import Method, Observation
from rabbench.model.problems.problem import SINGULAR
from rabbench.plugins.methods.needs import no_count
from rabbench.plugins.methods.sources import find_sources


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


def _validate(options: Options) -> None:
    if options["sources"] < 0:
        raise InputError("eigenspace's option sources is a count, or 0 to estimate it.")


EIGENSPACE = Method(
    "eigenspace",
    _eigenspace,
    "Capon's beamformer within the subspace of the sources.",
    {"sources": 0},
    "Feldman and Griffiths 1994",
    validate=_validate,
)
