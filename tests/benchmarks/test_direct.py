"""The direct backends against the layers, and `native` against the best of them all."""

from functools import cache

import pytest

from rabbench.beamforming.solving.solve import attempt, choose_route
from rabbench.judge.assess import assess
from rabbench.judge.known import KnownValues
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.plugins.registry import registry
from tests.benchmarks.timing import SETS, fresh, scenes

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")

HERE = {name: it for name, it in registry().backends.items() if not it.unavailable}
DIRECT = [name for name in HERE if name.startswith("direct:")]
LAYERED = [name for name, backend in HERE.items() if backend.layer]
ROUNDS = 3


@cache
def jobs(formulation, name):
    """For each scene on a set: each backend's quickest run, and whether that was verified.

    The backends take turns, so that a slow spell of the machine falls on all of them.
    """
    routes = {it: choose_route(formulation, it) for it in (*DIRECT, *LAYERED)}
    routes |= {"native": choose_route("qmi", "native")}
    if name == SETS[0]:  # QICS compiles its kernels on first use.
        for route in routes.values():
            attempt(fresh(scenes("A5", 12)[1]), *route, Accuracy.MEDIUM)
    found = []
    for problem in scenes(name, 12):
        runs = {backend: [] for backend in routes}
        for _ in range(ROUNDS):
            for backend, route in routes.items():
                if not runs[backend] or runs[backend][-1].timing.seconds < 1:
                    runs[backend].append(attempt(fresh(problem), *route, Accuracy.MEDIUM))
        best = {it: min(own, key=lambda run: run.timing.seconds) for it, own in runs.items()}
        known = KnownValues(problem)
        found.append({it: (run.timing, assess(run, known).verdict) for it, run in best.items()})
    return found


def everywhere(formulation):
    return [scene for name in SETS for scene in jobs(formulation, name)]


@pytest.mark.parametrize("formulation", ["tightened-lmi", "qmi"])
@pytest.mark.parametrize("layered", LAYERED)
def test_direct_against_the_same_solver_through_a_layer(report, formulation, layered):
    direct = f"direct:{layered.partition(':')[2]}"
    ours, theirs = (
        sum(scene[it][0].seconds for scene in everywhere(formulation)) for it in (direct, layered)
    )
    report(f"{formulation}: {direct} / {layered}", ours / theirs, at_most=1)


@pytest.mark.parametrize("backend", DIRECT)
def test_the_adapters_own_share(report, backend):
    timings = [scene[backend][0] for scene in everywhere("tightened-lmi")]
    share = 1 - sum(it.solve_seconds for it in timings) / sum(it.seconds for it in timings)
    report(f"{backend}: share of a job outside the solver", share, at_most=0.25)


@pytest.mark.parametrize("name", SETS)
def test_native_against_the_fastest_verified_conic_route(report, name):
    ours = theirs = 0.0
    for scene, other in zip(jobs("qmi", name), jobs("tightened-lmi", name), strict=True):
        ours += scene["native"][0].seconds
        conic = [run for each in (scene, other) for it, run in each.items() if it != "native"]
        theirs += min(timing.seconds for timing, verdict in conic if verdict == "verified")
    note = f"{1e3 * ours / 3:.2f} ms against {1e3 * theirs / 3:.1f} ms"
    report(f"{name}, N = 12: fastest conic route / native", theirs / ours, at_least=1, note=note)
