"""The paper's Monte Carlo experiments: mean output SINR against SNR and against snapshots."""

import csv
import io
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from rabbench.base.errors import InputError, unknown_name
from rabbench.base.limits import MOST_SAMPLES, MOST_SENSORS
from rabbench.base.linalg import Complex
from rabbench.beamforming.solving.solve import attempt, solve
from rabbench.harness.scoring.sinr.losses import decibels_of_mean
from rabbench.judge.beamformer import usable_weights
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.problems.problem import Problem
from rabbench.model.problems.uncertainty import SET_NAMES
from rabbench.model.simulation.scene import Scene
from rabbench.plugins.choice import choose_formulation

PAPER_SETS = ("A1", "A2", "A3")
SNRS_DB = (-10.0, -5.0, 0.0, 5.0, 10.0, 15.0, 20.0, 23.0, 25.0, 30.0, 35.0, 40.0)
SNAPSHOTS = (20, 30, 40, 50, 60, 80, 100)
# Where each sweep holds the other's variable.
HELD_SNR_DB, HELD_SNAPSHOTS = 23.0, 100

_MOST_DB = 100


class Curve(NamedTuple):
    """A formulation over a set: one curve."""

    name: str
    set: str
    backend: str | None = None


class CurvePoint(NamedTuple):
    """A row of curves.csv, whose column `method` holds the formulation.

    The SINR is the mean of the `runs` that gave weights, in dB.
    """

    snr_db: float
    snapshots: int
    method: str
    set: str
    sinr_db: float | None
    standard_error_db: float | None
    runs: int


@dataclass(frozen=True)
class Experiment:
    """Run r of every point draws from the seed (`seed`, r), so the curves are compared on the
    same data and a point does not depend on which others are asked for.
    """

    scene: Scene
    curves: tuple[Curve, ...]
    snrs_db: tuple[float, ...] = SNRS_DB
    snapshots: tuple[int, ...] = SNAPSHOTS
    runs: int = 200
    seed: int = 0

    def __post_init__(self) -> None:
        scene = self.scene
        _require_within("--runs", [self.runs], 2, 10**6)
        _require_within("--seed", [self.seed], 0, math.inf)
        _require_within("--snapshots", self.snapshots, 1, MOST_SAMPLES // scene.sensors)
        _require_within("--snr", self.snrs_db, -_MOST_DB, _MOST_DB)

    @property
    def settings(self) -> list[tuple[float, int]]:
        """The (SNR, snapshots) of both sweeps, with a point that they share listed once."""
        by_snr = [(snr, HELD_SNAPSHOTS) for snr in sorted(self.snrs_db)]
        by_count = [(HELD_SNR_DB, count) for count in sorted(self.snapshots)]
        return list(dict.fromkeys(by_snr + by_count))


def require_scene(
    sensors: int, inr_db: float, distortion: float, angles: Mapping[str, Iterable[float]]
) -> None:
    """Refuse a scene's flags by name. `angles` has the directions that each flag gives."""
    _require_within("--sensors", [sensors], 2, MOST_SENSORS)
    _require_within("--inr", [inr_db], -_MOST_DB, _MOST_DB)
    _require_within("--distortion", [distortion], 0, math.pi)
    for flag, directions in angles.items():
        _require_within(flag, directions, -90, 90)


def choose_curves(
    sets: Sequence[str], added: Sequence[str] = (), backend: str | None = None
) -> tuple[Curve, ...]:
    """The paper's formulations for each set, and the `added` ones, which use the `backend`."""
    chosen = [choose_formulation(text) for text in added]
    backends = {each.label: None if each.plugin.is_baseline else backend for each in chosen}
    if backend and not any(backends.values()):
        raise InputError("--backend is for an added --formulation that is not a baseline.")
    curves: list[Curve] = []
    for name in dict.fromkeys(map(str.upper, sets)):
        if name not in SET_NAMES:
            raise unknown_name("set", name, SET_NAMES)
        paper = dict.fromkeys(["socp", "qmi", "mvdr-rab"] if name == "A1" else ["qmi", "mvdr-rab"])
        curves += [Curve(label, name, solver) for label, solver in (paper | backends).items()]
    return tuple(curves)


def simulate(
    experiment: Experiment,
    advance: Callable[[], None] = lambda: None,
    explain: Callable[[Curve, str], None] = lambda curve, reason: None,
) -> list[CurvePoint]:
    """Every point of every curve. `advance` is called after each run of each setting, and
    `explain` wherever a formulation gives no weights.
    """
    names = dict.fromkeys(curve.set for curve in experiment.curves)
    sets = {name: experiment.scene.uncertainty(name) for name in names}
    points = []
    # Threads only slow matrices this small.
    with threadpool_limits(1):
        for snr_db, snapshots in experiment.settings:
            scene = replace(experiment.scene, snr_db=snr_db, snapshots=snapshots)
            sinrs: dict[Curve, list[float]] = {curve: [] for curve in experiment.curves}
            for run in range(experiment.runs):
                drawn = scene.draw(np.random.default_rng([experiment.seed, run]))
                problems = {name: drawn.problem(members) for name, members in sets.items()}
                for curve, found in sinrs.items():
                    weights, reason = _weights(problems[curve.set], curve)
                    if weights is None:
                        explain(curve, reason)
                    else:
                        found.append(drawn.sinr(weights))
                advance()
            points += [
                CurvePoint(snr_db, snapshots, curve.name, curve.set, *_mean_db(found), len(found))
                for curve, found in sinrs.items()
            ]
    return points


def curves_csv(points: Iterable[CurvePoint]) -> bytes:
    """The content of curves.csv. A point with too few weights has empty cells."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(CurvePoint._fields)
    for point in points:
        writer.writerow(f"{cell:.6g}" if isinstance(cell, float) else cell for cell in point)
    return text.getvalue().encode()


def _weights(problem: Problem, curve: Curve) -> tuple[Complex | None, str]:
    """The weights, or the reason why there are none."""
    formulation = choose_formulation(curve.name)
    if reason := formulation.plugin.unsuited(problem):
        return None, f"It does not suit: {reason}."
    if formulation.plugin.is_baseline:
        # SINR ignores the scale of weights, and proving their gain would double the time.
        with suppress(Exception):  # `solve`, below, gives the reason for any failure.
            weights = attempt(problem, formulation, None, Accuracy.MEDIUM).outcome.weights
            if (weights := usable_weights(weights, problem.sensors)) is not None:
                return weights, ""
    solution = solve(problem, curve.name, curve.backend)
    return solution.weights, solution.reason or f"Its status was {solution.status}."


def _mean_db(sinrs: list[float]) -> tuple[float | None, float | None]:
    return decibels_of_mean(np.array(sinrs)) if len(sinrs) > 1 else (None, None)


def _require_within(option: str, values: Iterable[float], low: float, high: float) -> None:
    for value in values:
        if not low <= value <= high:
            raise InputError(f"{option} must be from {low:,.7g} to {high:,.7g}, not {value}.")
