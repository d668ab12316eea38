"""The built-in plugins, registered like anyone's."""

from rabbench.formulations.baselines import DELAY_AND_SUM, LOADED_MVDR, MVDR, MVDR_RAB, SOCP
from rabbench.formulations.blmi import BLMI
from rabbench.formulations.penalty_blmi import PENALTY_BLMI
from rabbench.formulations.qmi import QMI
from rabbench.formulations.relaxation import LMI, TIGHTENED_LMI
from rabbench.model.contracts.backend import Backend
from rabbench.model.contracts.formulation import Formulation
from rabbench.model.contracts.method import Method
from rabbench.model.contracts.scenario import Scenario
from rabbench.model.contracts.suite import Suite
from rabbench.plugins.backends.cvxpy.routes import cvxpy_backends
from rabbench.plugins.backends.direct import clarabel, csdp, cvxopt, dsdp, qics, scs, sdpa
from rabbench.plugins.backends.native import NATIVE
from rabbench.plugins.backends.picos.routes import picos_backends
from rabbench.plugins.hooks import hookimpl
from rabbench.plugins.methods.catalogue import METHODS
from rabbench.plugins.scenarios.catalogue import SCENARIOS
from rabbench.plugins.suites.conditioning import CONDITIONING
from rabbench.plugins.suites.hard import HARD
from rabbench.plugins.suites.scenes import PAPER, QUICK, SCALING
from rabbench.plugins.suites.tuning import TUNING


@hookimpl
def rabbench_formulations() -> list[Formulation]:
    baselines = [SOCP, MVDR_RAB, MVDR, LOADED_MVDR, DELAY_AND_SUM]
    return [LMI, TIGHTENED_LMI, BLMI, PENALTY_BLMI, QMI, *baselines]


@hookimpl
def rabbench_backends() -> list[Backend]:
    """The order matters: `solve` takes the first that suits a formulation."""
    direct = [each.backend() for each in (scs, clarabel, cvxopt, qics, sdpa, dsdp, csdp)]
    return [*cvxpy_backends(), *picos_backends(), *direct, NATIVE]


@hookimpl
def rabbench_suites() -> list[Suite]:
    return [QUICK, PAPER, HARD, SCALING, CONDITIONING, TUNING]


@hookimpl
def rabbench_methods() -> list[Method]:
    return list(METHODS)


@hookimpl
def rabbench_scenarios() -> list[Scenario]:
    return list(SCENARIOS)
