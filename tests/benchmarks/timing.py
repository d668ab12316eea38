"""Clocks for ratios: a fresh problem each call, and the rival's best honest time."""

import copy
import statistics
import time
from functools import cache

import numpy as np

import rabbench
from tests.benchmarks.by_hand import in_cvxpy

SETS = ("A1", "A2", "A3", "A4", "A5")
# Low, middle and high SNR take different paths through the searches.
SNRS = (-10, 10, 30)
# CVXOPT comes first: it has no time limit, and the others stop once they are slower.
PEER_OPTIONS = {
    "CVXOPT": lambda tolerance, _: dict.fromkeys(("feastol", "abstol", "reltol"), tolerance),
    "SCS": lambda tolerance, limit: {"eps": tolerance, "time_limit_secs": limit},
    "CLARABEL": lambda tolerance, limit: {
        **dict.fromkeys(("tol_feas", "tol_gap_abs", "tol_gap_rel"), tolerance),
        "time_limit": limit,
        "max_threads": 1,
    },
}


@cache
def scenes(name, sensors):
    uncertainty = rabbench.Scene.narrowed(sensors).uncertainty(name)
    return [
        rabbench.Scene.narrowed(sensors, snr).draw(np.random.default_rng(0)).problem(uncertainty)
        for snr in SNRS
    ]


def fresh(problem):
    """A new object with new arrays, so that nothing could be remembered."""
    return copy.deepcopy(problem)


def seconds(function, *arguments, **options):
    started = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - started


def median_seconds(function, problem, rounds):
    return statistics.median(seconds(function, fresh(problem)) for _ in range(rounds))


@cache
def peer_seconds(name, sensors):
    """For each scene, the least time in which any of three solvers comes within 1e-5."""
    in_cvxpy(scenes("A1", 4)[0], "SCS")
    return [_soonest(problem) for problem in scenes(name, sensors)]


def _soonest(problem):
    value, best = rabbench.solve(problem, accuracy="high").objective, 30.0
    for solver, options in PEER_OPTIONS.items():
        for tolerance in (1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9):
            started = time.perf_counter()
            found = in_cvxpy(problem, solver, **options(tolerance, best))
            taken = time.perf_counter() - started
            if taken > best:
                break
            if abs(found / value - 1) <= 1e-5:
                again = (
                    seconds(in_cvxpy, problem, solver, **options(tolerance, best))
                    if taken < 1
                    else taken
                )
                best = min(taken, again)
                break
    return best
