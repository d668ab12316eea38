"""CSDP, an interior-point method in C, run as the program `csdp` on an SDPA file."""

import re
import shutil
import subprocess
from dataclasses import replace
from functools import cache
from typing import Any

from rabbench.model.conic.program import Claim, ConicAnswer
from rabbench.model.conic.sdpa import run_on_sdpa_file
from rabbench.model.conic.standard import StandardForm
from rabbench.model.contracts.backend import Backend
from rabbench.plugins.backends.direct.route import DirectRoute
from rabbench.plugins.backends.options import option_types
from rabbench.plugins.backends.solvers import SolverFacts

_PROGRAM = "csdp"
_CSDP = SolverFacts(
    "CSDP",
    _PROGRAM,
    _PROGRAM,
    ("axtol", "atytol", "objtol"),
    more=option_types(
        numbers="pinftol dinftol minstepfrac maxstepfrac minstepp minstepd perturbobj",
        counts="maxiter usexzgap tweakgap affine fastmode",
    ),
)
_MISSING = "the program csdp is not on the PATH: install it, on Debian or Ubuntu as coinor-csdp"
# By exit code. CSDP calls the standard form its dual. From 3 to 8 it stopped short of the optimum.
_CLAIMS = {0: Claim.SOLVED, 1: Claim.UNBOUNDED, 2: Claim.INFEASIBLE}
_CLAIMS |= dict.fromkeys(range(3, 9), Claim.INEXACT)


def _call(form: StandardForm, options: dict[str, Any]) -> ConicAnswer:
    parameters = "".join(f"{name}={value}\n" for name, value in options.items())
    command = [_PROGRAM, "problem.dat-s", "solution.txt"]
    run = run_on_sdpa_file(form, command, {"param.csdp": parameters})
    status = re.search(r"^(?:Success|Partial Success|Failure).*", run.output, re.MULTILINE)
    steps = re.findall(r"^Iter: *(\d+)", run.output, re.MULTILINE)
    return form.answer(
        Claim.FAILED if run.x is None else _CLAIMS.get(run.exit_code, Claim.FAILED),
        run.x,
        run.y,
        message=f"CSDP says {status[0].strip()}" if status else f"CSDP exited with {run.exit_code}",
        iterations=int(steps[-1]) if steps else None,
        started=run.started,
    )


@cache
def _version() -> str | None:
    """Run with no arguments, csdp prints its version and how to use it."""
    try:
        done = subprocess.run([_PROGRAM], stdin=subprocess.DEVNULL, capture_output=True, timeout=10)
    except (OSError, subprocess.TimeoutExpired):
        return None
    found = re.search(rb"CSDP (\d[\w.]*)", done.stdout)
    return found[1].decode() if found else None


def backend() -> Backend:
    """direct:csdp."""
    return replace(
        DirectRoute(_CSDP, _call, takes_equalities=False).backend(),
        unavailable=None if shutil.which(_PROGRAM) else _MISSING,
        programs={_PROGRAM: _version},
    )
