"""The built-in scenarios. All but `random` are what a scenario's file could say."""

import math
from itertools import product
from typing import Any

from rabbench.model.contracts.scenario import HARD, STANDARD, Scenario
from rabbench.model.simulation.scene import Scene
from rabbench.plugins.scenarios.random_scenes import RANDOM_OPTIONS, draw_random
from rabbench.plugins.scenarios.scenario_file import scenario_from_recipe

_SLIGHT_ERRORS = {"look": 3, "gain": 0.02, "phase": 0.01 * math.pi}


def _standard(name: str, summary: str, **keys: Any) -> Scenario:
    return scenario_from_recipe({"name": name, "summary": summary, "group": STANDARD} | keys)


def _hard(name: str, summary: str, **keys: Any) -> Scenario:
    return _standard(name, summary, group=HARD, **keys)


SCENARIOS = (
    _standard("exact", "No error: the receiver's model is right."),
    _standard(
        "look", "Each source is up to 4° from where it is believed to be.", errors={"look": 4}
    ),
    _standard(
        "paper",
        "The paper's scene: 2° off, slightly bent.",
        snapshots=Scene.snapshots,
        sensors=Scene.sensors,
        look=Scene.look,
        signal=Scene.signal,
        interferers=Scene.interferers,
        inr_db=Scene.inr_db,
        errors={"wavefront": Scene.distortion},
    ),
    _standard("wavefront", "The signal's wavefront is bent on its way.", errors={"wavefront": 0.2}),
    _standard(
        "coherent", "The signal comes with four echoes from nearby angles.", errors={"paths": 4}
    ),
    _standard(
        "incoherent",
        "The signal is spread over five nearby angles.",
        errors={"paths": 4, "coherent": False},
    ),
    _standard(
        "gain-phase",
        "The sensors' gains and phases are off.",
        errors={"gain": 0.05, "phase": 0.025 * math.pi},
    ),
    _standard("position", "The sensors are up to 0.05 wavelengths off.", errors={"position": 0.05}),
    _standard("coupling", "Each sensor leaks into its neighbours.", errors={"coupling": 0.3}),
    _standard(
        "random-error", "Each source's response has its own error.", errors={"random_error": 0.3}
    ),
    _standard(
        "moving", "The interferers drift by 2° in each block of snapshots.", errors={"motion": 2}
    ),
    _standard(
        "few", "As look, with 12 snapshots for 10 sensors.", snapshots=12, errors={"look": 4}
    ),
    Scenario(
        "random",
        draw_random,
        "A new line, sources and mix of errors in every run.",
        snapshots=64,
        group=STANDARD,
        options=RANDOM_OPTIONS,
    ),
    _standard(
        "uneven",
        "An uneven line, with look and slight calibration errors.",
        positions=[0, 0.4, 1.0, 1.35, 2.1, 2.6, 3.05, 3.9, 4.3, 5.0],
        errors=_SLIGHT_ERRORS,
    ),
    _standard(
        "planar",
        "A 4 × 4 grid, with look and slight calibration errors.",
        snapshots=48,
        positions=list(product([0, 0.5, 1, 1.5], repeat=2)),
        look=[40, 50],
        sector=[30, 50, 40, 60],
        interferers=[[130, 35], [260, 55]],
        errors=_SLIGHT_ERRORS,
    ),
    _hard(
        "close",
        "An interferer is 8° from the look direction.",
        interferers=[11, 50],
        errors={"look": 1},
    ),
    _hard(
        "echo",
        "An interferer is an echo: it carries the signal's own waveform.",
        errors={"look": 1, "correlation": 1},
    ),
    _hard(
        "crowded",
        "Ten interferers for ten sensors.",
        snapshots=60,
        interferers=[-60, -50, -40, -30, -20, 20, 30, 40, 50, 60],
        errors={"look": 1},
    ),
    _hard(
        "uneven-noise",
        "As look, and each sensor's noise is up to 5 dB off.",
        snapshots=100,
        errors={"look": 4, "noise": 5},
    ),
    _hard(
        "large",
        "64 sensors with slight calibration errors, and 128 snapshots.",
        snapshots=128,
        sensors=64,
        errors={"look": 1, "gain": 0.02, "phase": 0.02},
    ),
    _hard("far-off", "The signal is 2° outside the sector.", signal=10),
)
