"""DSDP, a dual-scaling interior-point method in C, which comes inside CVXOPT's wheel."""

import time
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from rabbench.model.conic.program import Claim, ConicAnswer
from rabbench.model.conic.standard import StandardForm
from rabbench.model.contracts.backend import Backend
from rabbench.plugins.backends.direct.route import DirectRoute
from rabbench.plugins.backends.installed import has_submodule
from rabbench.plugins.backends.options import option_types
from rabbench.plugins.backends.solvers import SolverFacts

_DSDP = SolverFacts(
    "DSDP",
    "cvxopt",
    "cvxopt",
    ("DSDP_GapTolerance",),
    more=option_types(numbers="gamma beta", counts="DSDP_MaxIts"),
)
_CLAIMS = {
    "DSDP_PDFEASIBLE": Claim.SOLVED,
    "DSDP_UNKNOWN": Claim.INEXACT,
    "DSDP_INFEASIBLE": Claim.INFEASIBLE,
    "DSDP_UNBOUNDED": Claim.UNBOUNDED,
}
# The default of `beta`, and the share of it at which a variable counts as on that bound.
_BOUND, _NEAR = 1e7, 0.99


def _call(form: StandardForm, options: dict[str, Any]) -> ConicAnswer:
    from cvxopt import dsdp, matrix, spmatrix

    def rows(first: int, end: int) -> Any:
        part = form.A[first:end].tocoo()
        return spmatrix(part.data, part.row.astype(int), part.col.astype(int), part.shape)

    linear, orders = form.nonnegative, form.real_blocks
    spans = list(pairwise(accumulate([linear, *(order**2 for order in orders)])))
    data = {
        "Gl": rows(0, linear),
        "hl": matrix(form.b[:linear], (linear, 1)),
        "Gs": [rows(*span) for span in spans],
        "hs": [matrix(form.b[i:j], (n, n)) for (i, j), n in zip(spans, orders, strict=True)],
    }
    # It pays `gamma` for each unit of infeasibility, and keeps every variable within ±`beta`.
    data |= {name: options.pop(name) for name in ("gamma", "beta") if name in options}
    started = time.perf_counter()
    status, x, relaxed, multipliers, blocks = dsdp.sdp(matrix(form.c), **data, options=options)
    # Only the lower triangle of each dual block is set.
    full = [np.tril(block) + np.tril(block, -1).T for block in map(np.array, blocks)]
    y = np.concatenate([np.ravel(part) for part in (multipliers, *full)])
    # On its bound, or with infeasibility left, it has solved some other program than ours.
    is_sure = np.abs(x).max(initial=0) < _NEAR * data.get("beta", _BOUND) and not np.any(relaxed)
    message = f"DSDP says {status}"
    return form.answer(_CLAIMS[status], x, y, message=message, started=started, is_sure=is_sure)


def backend() -> Backend:
    """direct:dsdp."""
    found = DirectRoute(_DSDP, _call, takes_equalities=False).backend()
    if found.unavailable or has_submodule("cvxopt", "dsdp"):
        return found
    return replace(found, unavailable="this build of cvxopt has no DSDP; its wheel for Linux has")
