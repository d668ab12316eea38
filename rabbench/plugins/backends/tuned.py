"""The settings that `scripts/tune.py` chose for each backend."""

import tomllib
from functools import cache
from importlib import resources

from rabbench.model.conic.program import ConicProgram
from rabbench.model.contracts.backend import Options, Settings
from rabbench.plugins.backends.options import TOLERANCE

# The tolerance of high accuracy is below this, and that of medium accuracy above it.
_TIGHT = 5e-10


def tuned(backend: str, program: ConicProgram, settings: Settings) -> Options:
    """They depend on two facts: the number of matrix variables, and the tolerance asked for."""
    count = len(program.matrices)
    shape = "scalars" if count == 0 else "matrix" if count == 1 else "matrices"
    tables = tuned_tables().get(backend, {})
    if settings.options.get(TOLERANCE, settings.tolerance) < _TIGHT:
        return tables.get(f"{shape}-high", tables.get(shape, {}))
    return tables.get(shape, {})


@cache
def tuned_tables() -> dict[str, dict[str, Options]]:
    """The options of each backend, by the name of a table in tuned.toml."""
    return tomllib.loads(resources.files(__package__).joinpath("tuned.toml").read_text("utf-8"))
