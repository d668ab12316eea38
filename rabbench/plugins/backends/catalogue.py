"""Every built-in backend. `solve` takes the first that suits a formulation."""

from rabbench.model.contracts.backend import Backend
from rabbench.plugins.backends.cvxpy.routes import cvxpy_backends
from rabbench.plugins.backends.direct import clarabel, csdp, cvxopt, dsdp, qics, scs, sdpa
from rabbench.plugins.backends.native import NATIVE
from rabbench.plugins.backends.picos.routes import picos_backends


def built_in_backends() -> list[Backend]:
    """Those that cannot run here are listed too, with the reason."""
    direct = [each.backend() for each in (scs, clarabel, cvxopt, qics, sdpa, dsdp, csdp)]
    return [*cvxpy_backends(), *picos_backends(), *direct, NATIVE]
