"""How long the commands keep a user waiting."""

import statistics
import subprocess
import sys

from tests.benchmarks.timing import seconds


def python(*arguments):
    return seconds(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True)


def test_help_against_importing_numpy_and_typer(report):
    ratios = [
        python("-m", "rabbench", "--help") / python("-c", "import numpy, typer") for _ in range(15)
    ]
    report("rabbench --help / import numpy, typer", statistics.median(ratios), at_most=1.5)


def test_simulate_with_its_defaults(report, tmp_path):
    report(
        "rabbench simulate: seconds",
        python("-m", "rabbench", "simulate", "--out", tmp_path),
        at_most=45,
    )


def test_compare_with_its_defaults(report, tmp_path):
    report(
        "rabbench compare: seconds",
        python("-m", "rabbench", "compare", "--out", tmp_path),
        at_most=90,
    )


def test_check_with_fifteen_examples(report):
    report(
        "rabbench check --examples 15: seconds",
        python("-m", "rabbench", "check", "--examples", "15"),
        at_most=45,
    )
