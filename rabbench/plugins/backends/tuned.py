"""The settings that `scripts/tune.py` chose for each backend."""

import tomllib
from functools import cache
from importlib import resources

from rabbench.model.conic.program import ConicProgram
from rabbench.model.contracts.backend import Options


def tuned(backend: str, program: ConicProgram) -> Options:
    """They depend on one fact about the program: whether it has a matrix variable."""
    return _settings().get(backend, {}).get("matrices" if program.matrices else "scalars", {})


@cache
def _settings() -> dict[str, dict[str, Options]]:
    return tomllib.loads(resources.files(__package__).joinpath("tuned.toml").read_text("utf-8"))
