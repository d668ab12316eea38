"""Hypothesis strategies for problems that are valid by construction.

Hypothesis picks the features, plainest first, and a seed that fills in the numbers. So an example
shrinks towards few sensors, a white covariance, unit scale and round parameters.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from hypothesis import strategies as st

from rabbench.base.errors import InputError, unknown_name
from rabbench.base.linalg import Complex, Real, quadratic, squared_norm
from rabbench.model.arrays.line import LineArray
from rabbench.model.problems.problem import Problem, sample_covariance
from rabbench.model.problems.uncertainty import (
    BALL_SETS,
    COMPLEMENT_SETS,
    SECTOR_SETS,
    SET_NAMES,
    UncertaintySet,
)
from rabbench.model.simulation.scene import Scene
from rabbench.properties.sampling import gaussian, unitary, with_spectrum, with_squared_norm

T = TypeVar("T")

_SEEDS = st.integers(0, 2**32 - 1)
# Shares of the way to the edge of feasibility: just short of it, just past it, and far past it.
_EDGES = (1 - 1e-2, 1 - 1e-5, 1 + 1e-5, 1 + 1e-2, 1.5)


def problems(
    sets: Sequence[str] = SET_NAMES, *, max_sensors: int = 8, extreme: bool = True
) -> st.SearchStrategy[Problem]:
    """A Hypothesis strategy for valid problems, at scales from 1e-12 to 1e12.

    They are simulated scenes, or have general complex matrices. Some have no beamformer. They
    shrink towards two sensors and a white covariance.

    Parameters
    ----------
    sets : sequence of str, default all five
        The uncertainty sets to draw from.
    max_sensors : int, default 8
        The largest N. The least is 2.
    extreme : bool, default True
        Whether to add what strains a solver or breaks the paper's assumptions: condition numbers
        up to 1e9, ‖â‖² ≠ N, ε = 0, ε > N, and sets at or past the edge of feasibility.

    Returns
    -------
    SearchStrategy of Problem

    Raises
    ------
    InputError
        If there is no set, one is unknown, or `max_sensors` is below 2.
    """
    for name in sets:
        if name not in SET_NAMES:
            raise unknown_name("set", name, SET_NAMES)
    if not sets or max_sensors < 2:
        raise InputError("A strategy needs at least one set, and max_sensors of at least 2.")
    return _problems(tuple(sets), max_sensors, extreme)


@st.composite
def weights(draw: st.DrawFn, problem: Problem) -> Complex:
    """A Hypothesis strategy for nonzero weights of many scales, robust and not.

    Parameters
    ----------
    problem : Problem
        Some of the weights point at its set, and some point anywhere.

    Returns
    -------
    SearchStrategy of ndarray
        Complex, of shape (N,).
    """
    uncertainty, size = problem.uncertainty, problem.sensors
    if uncertainty.ball:
        aim = uncertainty.ball.centre
    else:
        assert uncertainty.sector
        aim = np.linalg.eigh(uncertainty.sector.form)[1][:, 0]
    spread = draw(st.sampled_from((0.0, 0.03, 0.3, 10.0)))
    noise = gaussian(np.random.default_rng(draw(_SEEDS)), size)
    return (with_squared_norm(aim, size) + spread * noise) * 10.0 ** draw(st.integers(-6, 6))


@dataclass(frozen=True)
class _Chooser:
    draw: st.DrawFn
    rng: np.random.Generator
    is_extreme: bool

    def pick(self, usual: Sequence[T], extreme: Sequence[T] = ()) -> T:
        return self.draw(st.sampled_from([*usual, *(extreme if self.is_extreme else ())]))


@st.composite
def _problems(draw: st.DrawFn, sets: tuple[str, ...], max_sensors: int, extreme: bool) -> Problem:
    name, size = draw(st.sampled_from(sets)), draw(st.integers(2, max_sensors))
    choose = _Chooser(draw, np.random.default_rng(draw(_SEEDS)), extreme)
    builders = [_general, _simulated]
    if name in BALL_SETS and name in SECTOR_SETS:
        builders.append(_competing)
    build = choose.pick(builders)
    problem, scale = build(choose, name, size), 10.0 ** draw(st.integers(-12, 12))
    return Problem(problem.covariance * scale, problem.uncertainty, problem.loading * scale)


def _simulated(choose: _Chooser, name: str, size: int) -> Problem:
    """A line array, with angles in units that shrink as 1/N: a beam is about 100/N degrees wide."""
    half = min(choose.pick((30, 15, 45, 60), (3, 120)) / size, 45.0)
    middle = choose.pick((0.0, 5.0, -30.0))
    look = middle + half * choose.pick((0.0, 0.3, -0.8))
    scene = Scene(
        sensors=size,
        snr_db=choose.pick((10, 0, 20, -10), (40, 60, -30)),
        snapshots=choose.pick((100, 2 * size, size - 1), (1, size)),
        signal=look + half * choose.rng.uniform(-0.5, 0.5),
        look=look,
        interferers=tuple(choose.rng.uniform(-80, 80, choose.pick((1, 2, 3)))),
        inr_db=choose.pick((10, 20), (30, 50)),
        sector=(middle - half, middle + half),
    )
    etas = _etas(choose, size)
    matrix = threshold = None
    if name in SECTOR_SETS:
        array, complement = LineArray(size), name in COMPLEMENT_SETS
        matrix = array.sector_matrix(scene.sector, complement=complement)
        threshold = array.threshold(matrix, scene.sector, complement=complement)
    steering = LineArray(size).steering(look)
    epsilon = _epsilon(choose, steering, size - etas[0]) if name in BALL_SETS else None
    uncertainty = UncertaintySet(name, *etas, steering, epsilon, matrix, threshold)
    return scene.draw(choose.rng).problem(uncertainty)


def _general(choose: _Chooser, name: str, size: int) -> Problem:
    """Any complex matrices. The set is built around one member, so it is never empty."""
    rng, etas = choose.rng, _etas(choose, size)
    norms = size - etas[0], size + etas[1]
    basis = unitary(rng, size) if choose.pick((False, True, True)) else np.eye(size, dtype=complex)
    tilt = choose.pick((0.0, 0.1, 0.3, 1.0)) * gaussian(rng, size) / size**0.5
    # As at the centre of a symmetric sector, â may have nothing along G's second eigenvector.
    tilt[1] *= choose.pick((1, 1, 0))
    member = with_squared_norm(basis[:, 0] + basis @ tilt, size)
    steering, epsilon = member, None
    if name in BALL_SETS:
        stretch = choose.pick((1.0, 1.0, 1.0), (0.8, 1.3))
        steering = stretch * member
        epsilon = max(_epsilon(choose, steering, norms[0]), 2 * size * (stretch - 1) ** 2)
    if name not in SECTOR_SETS:
        return _covariance_over(choose, UncertaintySet(name, *etas, steering, epsilon))

    sign = 1 if name in COMPLEMENT_SETS else -1
    values = np.sort(sign * _sector_spectrum(choose, size))
    form = with_spectrum(values, basis)
    share = choose.pick((0.5, 0.1, 0.8), (0.0, *_EDGES))
    limit = (values[0] + share * (values[1] - values[0])) * norms[sign < 0]
    if name in BALL_SETS:
        slack = choose.pick((0.02, 0.2), (0.0, 1e-6)) * size * np.ptp(values)
        least = quadratic(form, member) + slack
        limit = max(limit, least) if choose.pick((False, True)) else least
    uncertainty = UncertaintySet(name, *etas, steering, epsilon, sign * form, sign * limit)
    return _covariance_over(choose, uncertainty)


def _competing(choose: _Chooser, name: str, size: int) -> Problem:
    """A wide ball across the edge of a wide sector, where the tightened LMI is often not exact."""
    rng, etas, sign = choose.rng, _etas(choose, size), 1 if name in COMPLEMENT_SETS else -1
    values, basis = np.sort(sign * _sector_spectrum(choose, size)), unitary(rng, size)
    form = with_spectrum(values, basis)
    between = basis[:, 0] + rng.uniform(0.5, 1) * basis[:, 1] + gaussian(rng, size) / (10 * size)
    steering, epsilon = with_squared_norm(between, size), rng.uniform(0.6, 0.95) * size
    level = values[0] + rng.uniform(0.7, 1) * (values[1] - values[0])
    limit = max(level * (size - etas[0] if sign > 0 else size + etas[1]), quadratic(form, steering))
    uncertainty = UncertaintySet(name, *etas, steering, epsilon, sign * form, sign * limit)
    return _covariance_over(choose, uncertainty)


def _etas(choose: _Chooser, size: int) -> tuple[float, float]:
    usual = [(0.2, 0.2), (0.05, 0.1), (0.4, 0.6), (0.1, 0.02), (0.0, 0.3), (0.3, 0.0), (0.0, 0.0)]
    below, above = choose.pick(usual, [(0.95, 3.0), (1e-7, 1e-7)])
    return below * size, above * size


def _epsilon(choose: _Chooser, steering: Complex, norm_min: float) -> float:
    """A ball alone has a beamformer while ε < L + ‖â‖²."""
    length = squared_norm(steering)
    usual = [share * length for share in (0.3, 0.05, 0.15, 0.6, 0.9)]
    edges = [share * (norm_min + length) for share in _EDGES]
    return choose.pick(usual, [*usual, 0.0, 1e-8 * length, length, *edges])


def _sector_spectrum(choose: _Chooser, size: int) -> Real:
    """Nonnegative values, of which the two that matter may be repeated or zero."""
    values = np.cumsum(choose.rng.uniform(0.2, 1.0, size))
    shape = choose.pick(("distinct", "distinct", "two levels", "singular"), ("paired", "flat"))
    if shape == "two levels":
        values[1:-1] = values[choose.pick((0, -1))]
    elif shape == "singular":
        values -= values[0]
    elif shape == "paired":
        values[1], values[-2] = values[0], values[-1]
    elif shape == "flat":
        values[:] = 1.0
    return values * 10.0 ** choose.pick((0, 0), (0, -4, 4))


def _covariance_over(choose: _Chooser, uncertainty: UncertaintySet) -> Problem:
    rng, size = choose.rng, uncertainty.sensors
    shape = choose.pick(("white", "spread", "spread", "repeated", "signal", "few snapshots"))
    if shape == "white":
        return Problem(np.eye(size, dtype=complex), uncertainty)
    decades = choose.pick((1, 2, 3), (6, 9))
    if shape == "few snapshots":
        covariance = sample_covariance(gaussian(rng, size, int(rng.integers(1, size))))
        return Problem(covariance, uncertainty, float(covariance.trace().real) * 10.0**-decades)
    if shape == "signal":
        assert uncertainty.steering is not None
        signal = uncertainty.steering + choose.pick((0.0, 0.1, 0.5)) * gaussian(rng, size)
        return Problem(np.outer(signal, signal.conj()), uncertainty, size * 10.0**-decades)
    levels = rng.integers(0, 2, size) if shape == "repeated" else rng.uniform(0, 1, size)
    powers = np.asarray(10.0 ** (decades * levels), float)
    return Problem(with_spectrum(powers, unitary(rng, size)), uncertainty)
