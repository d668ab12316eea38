from .base.errors import InputError
from .beamforming.solving.beamforming import beamform
from .beamforming.solving.many import beamform_many
from .beamforming.solving.solve import Solution, solve
from .beamforming.solving.sound import CleanSound, beamform_sound
from .beamforming.solving.stacks import Solutions
from .harness.compare import compare
from .harness.draws import draws
from .harness.evaluate import evaluate
from .harness.load_results import Results, load_results
from .harness.plot import plot
from .judge.assessment import Status
from .judge.certificate import Certificate, certify
from .model.arrays.line import LineArray
from .model.problems.problem import Problem
from .model.problems.problem_file import load_problem, save_problem
from .model.problems.uncertainty import UncertaintySet
from .model.simulation.scene import Scene

__version__: str

__all__ = [
    "Certificate",
    "CleanSound",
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
    "beamform_sound",
    "certify",
    "compare",
    "draws",
    "evaluate",
    "load_problem",
    "load_results",
    "plot",
    "save_problem",
    "solve",
]
