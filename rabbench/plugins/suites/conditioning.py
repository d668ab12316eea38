"""Problems that are small, but numerically unkind."""

from collections.abc import Iterator
from dataclasses import replace

from rabbench.model.contracts.suite import Case, Recipe, Suite
from rabbench.model.problems.uncertainty import SET_NAMES
from rabbench.model.simulation.scene import Scene

_SCENE = Scene.narrowed(8)
_SEED = 2


def _wide(width: float) -> Scene:
    """With a ball too large for a beamformer of its own, so that the sector decides."""
    return replace(_SCENE, sector=(0, width), epsilon=1.9)


# Each is a name, a scene, the scale of R, and its sets. Beamformers exist on A1 up to ε = 1.8·N,
# and on A2, A3 and A5 up to widths of 16.737, 19.110 and 20.888 degrees.
_HARDSHIPS = (
    ("tiny", _SCENE, 1e-12, ("A1", "A2", "A5")),
    ("huge", _SCENE, 1e9, ("A1", "A3", "A4")),
    ("snr60", replace(_SCENE, snr_db=60), 1, SET_NAMES),
    ("few-snapshots", replace(_SCENE, snapshots=4), 1, ("A1", "A2", "A3", "A5")),
    ("fixed-norm", replace(_SCENE, eta=0), 1, ("A1", "A3", "A4", "A5")),
    ("nearly-infeasible", replace(_SCENE, epsilon=1.78), 1, ("A1",)),
    ("nearly-infeasible", _wide(16.7), 1, ("A2",)),
    ("nearly-infeasible", _wide(19.1), 1, ("A3",)),
    ("nearly-infeasible", _wide(20.7), 1, ("A5",)),
    ("infeasible", replace(_SCENE, epsilon=1.9), 1, ("A1",)),
    ("infeasible", _wide(25), 1, ("A2", "A3", "A4", "A5")),
)


def _cases() -> Iterator[Case]:
    for name, scene, scale, sets in _HARDSHIPS:
        for set_name in sets:
            yield Case(f"{name}-{set_name}", Recipe(scene, set_name, _SEED, scale))


CONDITIONING = Suite(
    "conditioning", _cases, "Extreme scales and SNR, few snapshots, η = 0, and infeasibility."
)
