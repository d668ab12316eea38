"""Line-array scenes in which the array, the sources and the mixture of errors are all random."""

import math
from dataclasses import fields, replace
from typing import Any

import numpy as np

from rabbench.base.plain import from_plain
from rabbench.model.arrays.sensors import SensorArray
from rabbench.model.contracts.scenario import Draw
from rabbench.model.simulation.mismatch import Mismatch
from rabbench.plugins.scenarios.scenario_file import even_line, powers_db
from rabbench.plugins.scenarios.setting import Setting

# How likely each kind of error is to be in a scene.
_CHANCE = 0.35
# Degrees from the look direction to the sector's edge, and to the nearest interferer.
_REACH, _CLEARANCE = 5.0, 15.0
# What a user may hold fixed. None leaves it to chance.
RANDOM_OPTIONS = dict.fromkeys(
    ["sensors", "inr_db", *(f"errors.{it.name}" for it in fields(Mismatch) if it.type is not bool)]
)


def draw_random(
    rng: np.random.Generator,
    snr_db: float,
    snapshots: int,
    sensors: int | None = None,
    inr_db: float | None = None,
    **errors: float | None,
) -> Draw:
    """One run of a new random scene. What is fixed is drawn too, so that the rest stays put."""
    setting = random_setting(rng)
    if sensors is not None:
        setting = replace(setting, array=even_line(sensors, snapshots))
    if inr_db is not None:
        setting = replace(setting, inr_db=powers_db(inr_db, len(setting.interferers)))
    sizes = {key.removeprefix("errors."): it for key, it in errors.items() if it is not None}
    if sizes:
        setting = replace(setting, errors=from_plain(Mismatch, vars(setting.errors) | sizes))
    return setting.draw(rng, snr_db, snapshots)


def random_setting(rng: np.random.Generator) -> Setting:
    """8 to 16 sensors that look within ±30°, and 1 to 4 interferers of 10 to 40 dB within ±70°."""
    look, count = float(rng.integers(-30, 31)), int(rng.integers(1, 5))
    places = rng.uniform(-70, 70 - 2 * _CLEARANCE, count)
    interferers = np.where(places < look - _CLEARANCE, places, places + 2 * _CLEARANCE)
    return Setting(
        array=SensorArray.line(int(rng.integers(8, 17))),
        look=look,
        sector=(look - _REACH, look + _REACH),
        interferers=tuple(interferers.tolist()),
        inr_db=tuple(rng.uniform(10, 40, count).tolist()),
        errors=_random_errors(rng),
    )


def _random_errors(rng: np.random.Generator) -> Mismatch:
    """Each kind by chance, at up to the size that it has in its own scenario."""
    kinds: list[dict[str, Any]] = [
        {"wavefront": rng.uniform(0, 0.2)},
        {"paths": 4, "spread": rng.uniform(0, 2), "coherent": bool(rng.integers(2))},
        {"gain": rng.uniform(0, 0.05), "phase": rng.uniform(0, 0.025 * math.pi)},
        {"position": rng.uniform(0, 0.05)},
        {"coupling": rng.uniform(0, 0.3)},
        {"random_error": rng.uniform(0, 0.3)},
        {"motion": rng.uniform(0, 2)},
    ]
    sizes = {name: size for kind in kinds if rng.random() < _CHANCE for name, size in kind.items()}
    return Mismatch(look=rng.uniform(0, 4), **sizes)
