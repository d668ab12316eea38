"""The whole QMI by eigendecompositions, with no conic solver."""

from functools import partial

from rabbench.model.conic.program import Claim
from rabbench.model.contracts.backend import Backend, QmiAnswer, QmiProgram, Settings
from rabbench.plugins.backends.options import TOLERANCE, typed_options
from rabbench.spectral.optimum import find_optimum


def solve(program: QmiProgram, settings: Settings) -> QmiAnswer:
    """The proved optimum."""
    found = find_optimum(program.problem, settings.options.get(TOLERANCE, settings.tolerance))
    if found.weights is None:
        return QmiAnswer(Claim.INFEASIBLE, iterations=found.steps)
    return QmiAnswer(
        Claim.SOLVED, found.weights, found.multipliers, found.lower, iterations=found.steps
    )


NATIVE = Backend(
    "native",
    solve,
    "This project's own eigenvalue searches.",
    kinds=(QmiProgram,),
    options=(TOLERANCE,),
    packages=("rabbench",),
    reference=True,
    validate=partial(typed_options, types={}),
)
