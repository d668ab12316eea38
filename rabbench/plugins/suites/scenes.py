"""The suites of the paper's scene: small, as printed, and growing."""

from collections.abc import Iterator

from rabbench.model.contracts.suite import Case, Recipe, Suite
from rabbench.model.problems.uncertainty import SET_NAMES
from rabbench.model.simulation.scene import Scene
from rabbench.plugins.suites.hard import Gap

_QUICK_SENSORS = 6
# (SNR in dB, snapshots): along the SNR at the paper's 100 snapshots, and along the snapshots.
_PAPER_POINTS = ((-10, 100), (10, 100), (25, 100), (40, 100), (10, 20), (10, 50))
_SCALING_SENSORS = (8, 16, 32, 64, 128, 256, 512, 1024)


def _quick() -> Iterator[Case]:
    for seed, name in enumerate(SET_NAMES):
        yield Case(f"quick-{name}", Recipe(Scene.narrowed(_QUICK_SENSORS, snr_db=0), name, seed))
    yield Case("quick-A5-rank-two", Gap("A5", 4, 42, 35, -10, 0.3, 0.4, 0).recipe)


def _paper() -> Iterator[Case]:
    for seed, (snr, snapshots) in enumerate(_PAPER_POINTS):
        scene = Scene(snr_db=snr, snapshots=snapshots)
        for name in SET_NAMES:
            yield Case(f"paper-{name}-snr{snr}-t{snapshots}", Recipe(scene, name, seed))


def _scaling() -> Iterator[Case]:
    for sensors in _SCALING_SENSORS:
        for name in SET_NAMES:
            yield Case(f"scaling-{name}-n{sensors}", Recipe(Scene.narrowed(sensors), name))


QUICK = Suite("quick", _quick, "All five sets at N = 6, and a rank-two problem.")
PAPER = Suite("paper", _paper, "The paper's scene across SNR and snapshots, on all five sets.")
SCALING = Suite(
    "scaling", _scaling, "N from 8 to 1024, with the sector narrowing as 1/N.", growing=True
)
