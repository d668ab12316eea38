"""QICS, an interior-point method in Python, with its cone of complex matrices."""

import time
from typing import Any

import numpy as np

from rabbench.model.conic.cones import Layout
from rabbench.model.conic.program import Claim, ConicAnswer
from rabbench.model.conic.standard import StandardForm
from rabbench.model.contracts.backend import Backend
from rabbench.plugins.backends.direct.route import DirectRoute
from rabbench.plugins.backends.options import option_types
from rabbench.plugins.backends.solvers import QICS

# QICS puts "near_" before a status that meets only its reduced tolerances.
_CLAIMS = {
    "optimal": Claim.SOLVED,
    "unknown": Claim.INEXACT,
    "pinfeas": Claim.INFEASIBLE,
    "dinfeas": Claim.UNBOUNDED,
}


def _call(form: StandardForm, options: dict[str, Any]) -> ConicAnswer:
    import qics

    cones = [qics.cones.NonNegOrthant(form.nonnegative)] if form.nonnegative else []
    cones += [qics.cones.PosSemidefinite(order) for order in form.real_blocks]
    cones += [qics.cones.PosSemidefinite(order, iscomplex=True) for order in form.complex_blocks]
    rows, constants = form.A.tocsr(), form.b[:, None]
    data = {"G": rows[form.zero :], "h": constants[form.zero :]}
    if form.zero:
        data |= {"A": rows[: form.zero], "b": constants[: form.zero]}
    started = time.perf_counter()
    model = qics.Model(form.c[:, None], cones=cones, **data)
    found = qics.Solver(model, verbose=0, **options).solve()
    status = found["sol_status"]
    return form.answer(
        _CLAIMS.get(status.removeprefix("near_"), Claim.FAILED),
        found["x_opt"],
        np.vstack([found["y_opt"], found["z_opt"].vec]),
        is_sure=status in _CLAIMS,
        message=f"QICS says {status}",
        iterations=found["num_iter"],
        started=started,
    )


def backend() -> Backend:
    """direct:qics."""
    more = option_types(numbers="max_time", counts="max_iter")
    return DirectRoute(QICS, _call, Layout.COMPLEX_SQUARE, more=more).backend()
