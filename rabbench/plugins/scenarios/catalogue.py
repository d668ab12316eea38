"""The built-in scenarios."""

import math
from typing import Any

import numpy as np

from rabbench.model.arrays.sensors import SensorArray
from rabbench.model.contracts.scenario import Scenario
from rabbench.model.simulation.mismatch import Mismatch
from rabbench.model.simulation.scene import Scene
from rabbench.plugins.scenarios.random_scenes import draw_random
from rabbench.plugins.scenarios.setting import Setting

_PAPER = Setting(
    array=SensorArray.line(Scene.sensors),
    look=Scene.look,
    sector=Scene.sector,
    signal=Scene.signal,
    interferers=Scene.interferers,
    inr_db=Scene.inr_db,
    errors=Mismatch(wavefront=Scene.distortion),
)
_SLIGHT_ERRORS = Mismatch(look=3, gain=0.02, phase=0.01 * math.pi)
_UNEVEN = Setting(
    array=SensorArray(np.array([0, 0.4, 1.0, 1.35, 2.1, 2.6, 3.05, 3.9, 4.3, 5.0])),
    errors=_SLIGHT_ERRORS,
)
_PLANAR = Setting(
    array=SensorArray(0.5 * np.array(list(np.ndindex(4, 4)))),
    look=(40.0, 50.0),
    sector=(30.0, 50.0, 40.0, 60.0),
    interferers=((130.0, 35.0), (260.0, 55.0)),
    errors=_SLIGHT_ERRORS,
)


def _with_errors(name: str, summary: str, snapshots: int = 30, **errors: Any) -> Scenario:
    return Scenario(name, Setting(errors=Mismatch(**errors)).draw, summary, snapshots)


SCENARIOS = (
    _with_errors("exact", "No error: the receiver's model is right."),
    _with_errors("look", "Each source is up to 4° from where it is believed to be.", look=4),
    Scenario("paper", _PAPER.draw, "The paper's scene: 2° off, slightly bent.", Scene.snapshots),
    _with_errors("wavefront", "The signal's wavefront is bent on its way.", wavefront=0.2),
    _with_errors("coherent", "The signal comes with four echoes from nearby angles.", paths=4),
    _with_errors(
        "incoherent", "The signal is spread over five nearby angles.", paths=4, coherent=False
    ),
    _with_errors(
        "gain-phase", "The sensors' gains and phases are off.", gain=0.05, phase=0.025 * math.pi
    ),
    _with_errors("position", "The sensors are up to 0.05 wavelengths off.", position=0.05),
    _with_errors("coupling", "Each sensor leaks into its neighbours.", coupling=0.3),
    _with_errors("random-error", "Each source's response has its own error.", random_error=0.3),
    _with_errors("moving", "The interferers drift by 2° in each block of snapshots.", motion=2),
    _with_errors("few", "As look, with 12 snapshots for 10 sensors.", snapshots=12, look=4),
    Scenario("random", draw_random, "A new line, sources and mix of errors in every run.", 64),
    Scenario("uneven", _UNEVEN.draw, "An uneven line, with look and slight calibration errors."),
    Scenario("planar", _PLANAR.draw, "A 4 × 4 grid, with look and slight calibration errors.", 48),
)
