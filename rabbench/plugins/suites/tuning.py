"""The problems that the solvers' settings are chosen on. No published board has any of them."""

from collections.abc import Iterator
from dataclasses import replace

from rabbench.model.contracts.suite import Case, Recipe, Suite
from rabbench.model.problems.uncertainty import SET_NAMES
from rabbench.model.simulation.scene import Scene

# Sensors, SNR and INR in dB, snapshots, ε and η. The boards use none of these sizes.
_SCENES = (
    (5, 33, 20, 15, 0.2, 0.3),
    (7, -15, 35, 60, 0.4, 0.1),
    (9, 45, 25, 200, 0.25, 0.15),
    (9, 3, 40, 30, 0.15, 0.25),
    (11, -5, 28, 45, 0.35, 0.2),
    (11, 18, 33, 80, 0.5, 0.3),
)
_FIRST_SEED = 1000


def _cases() -> Iterator[Case]:
    for seed, (sensors, snr, inr, snapshots, epsilon, eta) in enumerate(_SCENES, _FIRST_SEED):
        narrowed = Scene.narrowed(sensors, snr)
        scene = replace(narrowed, inr_db=inr, snapshots=snapshots, epsilon=epsilon, eta=eta)
        for name in SET_NAMES:
            yield Case(f"tuning-{name}-n{sensors}-snr{snr}", Recipe(scene, name, seed))


TUNING = Suite("tuning", _cases, "The problems on which each solver's settings were chosen.")
