"""SCS, a first-order splitting method, with its cone of complex matrices."""

import time
from typing import Any

from rabbench.model.conic.cones import Layout
from rabbench.model.conic.program import Claim, ConicAnswer
from rabbench.model.conic.standard import StandardForm
from rabbench.model.contracts.backend import Backend
from rabbench.plugins.backends.direct.route import DirectRoute
from rabbench.plugins.backends.solvers import SCS

# SCS adds "(inaccurate - ...)" to a status that is only its best guess.
_CLAIMS = {"solved": Claim.SOLVED, "infeasible": Claim.INFEASIBLE, "unbounded": Claim.UNBOUNDED}


def _call(form: StandardForm, options: dict[str, Any]) -> ConicAnswer:
    import scs

    data = {"A": form.A, "b": form.b, "c": form.c}
    cone = {"z": form.zero, "l": form.nonnegative}
    blocks = {"s": list(form.real_blocks), "cs": list(form.complex_blocks)}
    started = time.perf_counter()
    found = scs.solve(data, cone | blocks, verbose=False, **options)
    status = found["info"]["status"].strip()
    return form.answer(
        _CLAIMS.get(status.partition(" ")[0], Claim.FAILED),
        found["x"],
        found["y"],
        is_sure=status in _CLAIMS,
        message=f"SCS says {status}",
        iterations=found["info"]["iter"],
        started=started,
    )


def backend() -> Backend:
    """direct:scs."""
    return DirectRoute(SCS, _call, Layout.COMPLEX_TRIANGLE).backend()
