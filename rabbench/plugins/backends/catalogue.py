"""Every built-in backend. `solve` takes the first that suits a formulation."""

from rabbench.backends.cvxpy.routes import cvxpy_backends
from rabbench.backends.direct import clarabel, csdp, cvxopt, dsdp, qics, scs, sdpa
from rabbench.backends.native import NATIVE
from rabbench.backends.picos.routes import picos_backends
from rabbench.contracts.backend import Backend


def built_in_backends() -> list[Backend]:
    """Those that cannot run here are listed too, with the reason."""
    direct = [each.backend() for each in (scs, clarabel, cvxopt, qics, sdpa, dsdp, csdp)]
    return [*cvxpy_backends(), *picos_backends(), *direct, NATIVE]
