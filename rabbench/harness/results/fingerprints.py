"""Short names for content: of a problem, a recipe, a job or a machine."""

import hashlib
import json
from dataclasses import asdict, fields

import numpy as np

from rabbench.model.contracts.suite import Recipe
from rabbench.model.problems.problem import Problem

# Raise this whenever a recipe would give another problem than it did.
GENERATOR = 1
_HEX_DIGITS = 16


def digest(value: object) -> str:
    """The fingerprint of anything that JSON can hold."""
    text = json.dumps(value, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:_HEX_DIGITS]


def fingerprint(source: Problem | Recipe) -> str:
    """A problem's by its content, and a recipe's by its generator, parameters and seed."""
    if isinstance(source, Recipe):
        return digest([GENERATOR, _canonical(asdict(source))])
    region = source.uncertainty
    parts = {part.name: getattr(region, part.name) for part in fields(region) if part.init}
    return digest(_canonical(parts | {"covariance": source.covariance, "loading": source.loading}))


def _canonical(value: object) -> object:
    """The same for 10 and 10.0, for 0 and −0, and on either byte order."""
    if isinstance(value, dict):
        return {name: _canonical(part) for name, part in value.items()}
    if isinstance(value, np.ndarray):
        return hashlib.sha256((value + 0j).astype("<c16").tobytes()).hexdigest()
    if isinstance(value, tuple | list):
        return [_canonical(part) for part in value]
    if isinstance(value, float | np.floating):
        return f"{value + 0.0:.15g}"
    return str(value)
