"""CVXOPT's conelp, an interior-point method on dense matrices."""

import time
from typing import Any

from rabbench.model.conic.program import Claim, ConicAnswer
from rabbench.model.conic.standard import StandardForm
from rabbench.model.contracts.backend import Backend
from rabbench.plugins.backends.direct.route import DirectRoute
from rabbench.plugins.backends.options import option_types
from rabbench.plugins.backends.solvers import CVXOPT

_CLAIMS = {
    "optimal": Claim.SOLVED,
    "unknown": Claim.INEXACT,  # It comes with the last iterate, which is often a good one.
    "primal infeasible": Claim.INFEASIBLE,
    "dual infeasible": Claim.UNBOUNDED,
}


def _call(form: StandardForm, options: dict[str, Any]) -> ConicAnswer:
    from cvxopt import matrix, solvers

    cone = {"l": form.nonnegative, "q": [], "s": list(form.real_blocks)}
    data = matrix(form.c), matrix(form.A.toarray()), matrix(form.b), cone
    factorisation = options.pop("kktsolver")
    started = time.perf_counter()
    try:
        # Options given in the call shut out the global ones, which other code may have changed.
        found = solvers.conelp(
            *data, kktsolver=factorisation, options={"show_progress": False, **options}
        )
    except (ArithmeticError, ValueError) as error:  # This is how CVXOPT gives up.
        message = f"{type(error).__name__}: {error}"
        return form.answer(Claim.FAILED, message=message, started=started)
    return form.answer(
        _CLAIMS[found["status"]],
        found["x"],
        found["z"],
        message=f"CVXOPT says {found['status']}",
        iterations=found["iterations"],
        started=started,
    )


def backend() -> Backend:
    """direct:cvxopt. It gets no equalities, since it refuses any that repeat one another."""
    more = option_types(counts="maxiters")
    return DirectRoute(CVXOPT, _call, takes_equalities=False, more=more).backend()
