"""Everything that a plugin's author needs, under names that will not change."""

from rabbench.formulations.relaxation import relax, relaxation_program
from rabbench.model.arrays.sensors import SensorArray
from rabbench.model.conic.cones import Layout
from rabbench.model.conic.program import (
    Affine,
    Claim,
    ConicAnswer,
    ConicProgram,
    MatrixInequality,
    Sign,
)
from rabbench.model.conic.sdpa import SdpaRun, run_on_sdpa_file
from rabbench.model.conic.standard import StandardForm, standard_form
from rabbench.model.contracts.backend import Backend, QmiAnswer, QmiProgram, Settings, SolverCall
from rabbench.model.contracts.formulation import Formulation, Outcome, Solver, Target
from rabbench.model.contracts.method import Method, Observation
from rabbench.model.contracts.scenario import Draw, Scenario
from rabbench.model.contracts.suite import Case, Recipe, Suite
from rabbench.plugins.hooks import hookimpl

__all__ = [
    "Affine",
    "Backend",
    "Case",
    "Claim",
    "ConicAnswer",
    "ConicProgram",
    "Draw",
    "Formulation",
    "Layout",
    "MatrixInequality",
    "Method",
    "Observation",
    "Outcome",
    "QmiAnswer",
    "QmiProgram",
    "Recipe",
    "Scenario",
    "SdpaRun",
    "SensorArray",
    "Settings",
    "Sign",
    "Solver",
    "SolverCall",
    "StandardForm",
    "Suite",
    "Target",
    "hookimpl",
    "relax",
    "relaxation_program",
    "run_on_sdpa_file",
    "standard_form",
]
