"""The built-in plugins, registered like anyone's."""

from rabbench.formulations.baselines.classical import DELAY_AND_SUM, LOADED_MVDR, MVDR
from rabbench.formulations.baselines.mvdr_rab import MVDR_RAB
from rabbench.formulations.baselines.socp import SOCP
from rabbench.formulations.blmi import BLMI
from rabbench.formulations.lmi import LMI, TIGHTENED_LMI
from rabbench.formulations.penalty_blmi import PENALTY_BLMI
from rabbench.formulations.qmi import QMI
from rabbench.model.contracts.backend import Backend
from rabbench.model.contracts.formulation import Formulation
from rabbench.model.contracts.method import Method
from rabbench.model.contracts.scenario import Scenario
from rabbench.model.contracts.suite import Suite
from rabbench.plugins.backends.catalogue import built_in_backends
from rabbench.plugins.hooks import hookimpl
from rabbench.plugins.methods.catalogue import METHODS
from rabbench.plugins.scenarios.catalogue import SCENARIOS
from rabbench.plugins.suites.catalogue import built_in_suites


@hookimpl
def rabbench_formulations() -> list[Formulation]:
    baselines = [SOCP, MVDR_RAB, MVDR, LOADED_MVDR, DELAY_AND_SUM]
    return [LMI, TIGHTENED_LMI, BLMI, PENALTY_BLMI, QMI, *baselines]


@hookimpl
def rabbench_backends() -> list[Backend]:
    return built_in_backends()


@hookimpl
def rabbench_suites() -> list[Suite]:
    return built_in_suites()


@hookimpl
def rabbench_methods() -> list[Method]:
    return list(METHODS)


@hookimpl
def rabbench_scenarios() -> list[Scenario]:
    return list(SCENARIOS)
