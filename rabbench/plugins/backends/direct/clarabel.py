"""Clarabel, an interior-point method that factorises one sparse system in each step."""

import time
from typing import Any

from scipy import sparse

from rabbench.model.conic.cones import Layout
from rabbench.model.conic.program import Claim, ConicAnswer
from rabbench.model.conic.standard import StandardForm
from rabbench.model.contracts.backend import Backend
from rabbench.plugins.backends.direct.route import DirectRoute
from rabbench.plugins.backends.solvers import CLARABEL

# Clarabel puts "Almost" before a status that meets only its reduced tolerances.
_CLAIMS = {
    "Solved": Claim.SOLVED,
    "PrimalInfeasible": Claim.INFEASIBLE,
    "DualInfeasible": Claim.UNBOUNDED,
    **dict.fromkeys(("MaxIterations", "MaxTime", "InsufficientProgress"), Claim.INEXACT),
}


def _call(form: StandardForm, options: dict[str, Any]) -> ConicAnswer:
    import clarabel

    settings = clarabel.DefaultSettings()
    for name, value in {"verbose": False, **options}.items():
        setattr(settings, name, value)
    cones = [clarabel.ZeroConeT(form.zero), clarabel.NonnegativeConeT(form.nonnegative)]
    cones += [clarabel.PSDTriangleConeT(order) for order in form.real_blocks]
    no_quadratic = sparse.csc_matrix((len(form.c), len(form.c)))
    started = time.perf_counter()
    found = clarabel.DefaultSolver(no_quadratic, form.c, form.A, form.b, cones, settings).solve()
    status = str(found.status)
    return form.answer(
        _CLAIMS.get(status.removeprefix("Almost"), Claim.FAILED),
        found.x,
        found.z,
        is_sure=status in _CLAIMS,
        message=f"Clarabel says {status}",
        iterations=found.iterations,
        started=started,
    )


def backend() -> Backend:
    """direct:clarabel."""
    return DirectRoute(CLARABEL, _call, Layout.TRIANGLE).backend()
