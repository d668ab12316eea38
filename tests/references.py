"""Problems with known answers, and small tools that many tests share."""

import json
from pathlib import Path

import numpy as np
import pytest

import rabbench
from rabbench.beamforming.solving.solve import attempt
from rabbench.judge.assess import assess
from rabbench.judge.known import KnownValues
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.plugins.choice import Contestant, choose_backend, choose_formulation
from rabbench.plugins.registry import registry

SIMULATED = Path(__file__).parent / "fixtures" / "reference"
# Problems from other people's measurements are kept beside the checkout, not in it.
MEASURED = Path(__file__).parents[2] / "shared" / "reference"
MEASURED_NAMES = [*(f"radar-A{number}" for number in range(1, 6)), "lofar-A1"]
NAMES = [*json.loads((SIMULATED / "expected.json").read_text()), *MEASURED_NAMES]
CONIC_ROUTES = [
    *(f"cvxpy:{solver}" for solver in ("clarabel", "scs", "cvxopt", "sdpa")),
    *(f"picos:{solver}" for solver in ("cvxopt", "qics")),
]
DIRECT_ROUTES = [
    f"direct:{solver}" for solver in ("scs", "clarabel", "cvxopt", "qics", "sdpa", "dsdp", "csdp")
]


def reference(name):
    """A problem and what is expected of it."""
    folder = MEASURED if name in MEASURED_NAMES else SIMULATED
    if not folder.is_dir():
        pytest.skip("the measured data is not beside this checkout")
    expected = json.loads((folder / "expected.json").read_text())[name]
    return rabbench.load_problem(folder / f"{name}.npz"), expected


def installed(backend):
    if reason := registry().backends[backend].unavailable:
        pytest.skip(reason)
    return backend


def judged(problem, formulation, backend, accuracy="medium", raw=False):
    """The assessment of one job. `backend` is a name or a Backend."""
    engine = choose_backend(installed(backend)) if isinstance(backend, str) else Contestant(backend)
    run = attempt(problem, choose_formulation(formulation), engine, Accuracy(accuracy), raw=raw)
    return assess(run, KnownValues(problem))


def two_sensor_a5(threshold):
    """Neither its ball nor its sector has a beamformer alone."""
    parts = rabbench.UncertaintySet("A5", 1, 1, np.ones(2), 3.5, np.diag([2.0, 1.0]), threshold)
    return rabbench.Problem(np.eye(2), parts)


def gaussian(rng, *shape):
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)
