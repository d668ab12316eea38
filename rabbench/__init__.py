"""Benchmarks solvers and methods of robust adaptive beamforming, and checks every answer itself.

The names here, in `rabbench.plugin` and in `rabbench.strategies` are the public interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rabbench.base.errors import InputError
    from rabbench.beamforming.solving.beamforming import beamform
    from rabbench.beamforming.solving.many import beamform_many
    from rabbench.beamforming.solving.solve import Solution, solve
    from rabbench.beamforming.solving.stacks import Solutions
    from rabbench.harness.compare import compare
    from rabbench.harness.evaluate import evaluate
    from rabbench.harness.load_results import Results, load_results
    from rabbench.judge.assessment import Status
    from rabbench.judge.certificate import Certificate, certify
    from rabbench.model.arrays.line import LineArray
    from rabbench.model.problems.problem import Problem
    from rabbench.model.problems.problem_file import load_problem, save_problem
    from rabbench.model.problems.uncertainty import UncertaintySet
    from rabbench.model.simulation.scene import Scene

__version__ = "0.2.0"

__all__ = [
    "Certificate",
    "InputError",
    "LineArray",
    "Problem",
    "Results",
    "Scene",
    "Solution",
    "Solutions",
    "Status",
    "UncertaintySet",
    "beamform",
    "beamform_many",
    "certify",
    "compare",
    "evaluate",
    "load_problem",
    "load_results",
    "save_problem",
    "solve",
]

# Imported on first use, so that `rabbench --help` does not wait for SciPy.
_HOMES = {
    "Certificate": "judge.certificate",
    "InputError": "base.errors",
    "LineArray": "model.arrays.line",
    "Problem": "model.problems.problem",
    "Results": "harness.load_results",
    "Scene": "model.simulation.scene",
    "Solution": "beamforming.solving.solve",
    "Solutions": "beamforming.solving.stacks",
    "Status": "judge.assessment",
    "UncertaintySet": "model.problems.uncertainty",
    "beamform": "beamforming.solving.beamforming",
    "beamform_many": "beamforming.solving.many",
    "certify": "judge.certificate",
    "compare": "harness.compare",
    "evaluate": "harness.evaluate",
    "load_problem": "model.problems.problem_file",
    "load_results": "harness.load_results",
    "save_problem": "model.problems.problem_file",
    "solve": "beamforming.solving.solve",
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'rabbench' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"rabbench.{_HOMES[name]}"), name)
        return globals()[name]
