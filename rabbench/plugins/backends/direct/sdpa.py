"""SDPA, an interior-point method in C++ that starts from a multiple of the identity."""

import time
from typing import Any

from scipy import sparse

from rabbench.model.conic.program import Claim, ConicAnswer
from rabbench.model.conic.standard import StandardForm
from rabbench.model.contracts.backend import Backend
from rabbench.plugins.backends.direct.route import DirectRoute
from rabbench.plugins.backends.solvers import SDPA

# Here p is the SeDuMi form that it is given, and d the dual of that, which is the standard form.
# "pdINF" says only that neither was found nearby.
_CLAIMS = {
    "pdOPT": Claim.SOLVED,
    **dict.fromkeys(("pdFEAS", "pFEAS", "dFEAS", "noINFO"), Claim.INEXACT),
    **dict.fromkeys(("pINF_dFEAS", "dUNBD"), Claim.UNBOUNDED),
    **dict.fromkeys(("pFEAS_dINF", "pUNBD"), Claim.INFEASIBLE),
}
# SDPA calls a program unbounded once its objective passes 1e5, which a scaled one may honestly do.
_UNBOUNDED = 1e15


def _call(form: StandardForm, options: dict[str, Any]) -> ConicAnswer:
    import sdpap
    from sdpap.sdpacall import solve_sdpa

    # The outer sdpap.solve would copy the data, and work out the residuals a second time.
    cone = sdpap.SymCone(l=form.nonnegative, s=form.real_blocks)
    fixed = {"print": "no", "lowerBound": -_UNBOUNDED, "upperBound": _UNBOUNDED}
    # It takes SeDuMi's form, whose dual is ours: maximise −c·x with b − Ax in the cone.
    data = form.A.T, sparse.csc_matrix(-form.c[:, None]), sparse.csc_matrix(form.b[:, None])
    started = time.perf_counter()
    y, x, _, report = solve_sdpa(*data, cone, sdpap.param(fixed | options))
    return form.answer(
        _CLAIMS.get(report["phasevalue"], Claim.FAILED),
        x.toarray(),
        y.toarray(),
        message=f"SDPA says {report['phasevalue']}",
        iterations=report["iteration"],
        started=started,
        # "INF" is no proof: it says only that there is no point within a region around the start.
        is_sure="INF" not in report["phasevalue"],
    )


def backend() -> Backend:
    """direct:sdpa."""
    return DirectRoute(SDPA, _call, takes_equalities=False).backend()
