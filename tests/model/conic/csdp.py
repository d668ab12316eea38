"""CSDP, a solver that shares no code with rabbench."""

import re
import shutil
import subprocess

import pytest

# Its default gap of 1e-8 is in effect absolute, and so is coarse for values near 1e-3.
SETTINGS = "axtol=1e-9\natytol=1e-9\nobjtol=1e-10\nperturbobj=0\n"

needs_csdp = pytest.mark.skipif(not shutil.which("csdp"), reason="coinor-csdp is not installed")


def csdp(path):
    """The primal and dual values of an SDPA file, which are infinite if no x is feasible."""
    (path.parent / "param.csdp").write_text(SETTINGS)
    done = subprocess.run(["csdp", path.name], cwd=path.parent, capture_output=True, text=True)
    if "SDP is dual infeasible" in done.stdout:
        return [float("inf")] * 2
    assert done.returncode == 0, done.stdout
    return [float(value) for value in re.findall(r"objective value: (\S+)", done.stdout)]
