"""What a call costs in Octave beyond the same method in Python."""

import runpy
import shutil
import statistics
from pathlib import Path

import pytest

from rabbench.plugins.choice import choose_method
from rabbench.plugins.registry import registry
from tests.benchmarks.timing import seconds

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.skipif(not shutil.which("octave"), reason="GNU Octave is not installed")
def test_a_call_to_octave(report):
    (python,) = runpy.run_path(str(EXAMPLES / "shrink.py"))["rabbench_methods"]()
    octave = choose_method(EXAMPLES / "shrunk.m").plugin
    seen = [registry().scenarios["look"].draw_run(0, run, 10).observation for run in range(300)]
    extra = [seconds(octave.weights, each) - seconds(python.weights, each) for each in seen]
    report("Octave, N = 10: ms added to a call", 1e3 * statistics.median(extra), at_most=3)
