"""How long the commands keep a user waiting."""

import statistics
import subprocess
import sys
import time

import numpy as np
import psutil
import soundfile

from rabbench.model.simulation.sound import SoundScene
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
        at_most=45,
    )


def test_check_with_fifteen_examples(report):
    report(
        "rabbench check --examples 15: seconds",
        python("-m", "rabbench", "check", "--examples", "15"),
        at_most=45,
    )


def test_evaluate_with_its_defaults(report, tmp_path):
    taken = python("-m", "rabbench", "evaluate", "--out", tmp_path)
    report("rabbench evaluate: seconds", taken, at_most=60)


def test_ten_minutes_of_sound(report, tmp_path):
    scene = SoundScene(microphones=8)
    parts = scene.draw(np.random.default_rng(0))
    sound, positions = tmp_path / "long.wav", tmp_path / "mics.csv"
    np.savetxt(positions, scene.positions, delimiter=",")
    with soundfile.SoundFile(sound, "w", scene.rate, 8, "PCM_16") as file:
        for _ in range(100):
            file.write((parts.wanted + parts.unwanted).T)
    flags = "--positions", positions, "--look", "270,20", "--signal-out", tmp_path / "clean.wav"
    started, peak = time.perf_counter(), 0
    command = psutil.Popen([sys.executable, "-m", "rabbench", "solve", sound, *flags])
    while command.poll() is None:
        peak = max(peak, command.memory_info().rss)
        time.sleep(0.01)
    assert command.returncode == 0
    report("ten minutes of 8 channels: seconds", time.perf_counter() - started, at_most=60)
    report("ten minutes of 8 channels: MB", peak / 1e6, at_most=500)
