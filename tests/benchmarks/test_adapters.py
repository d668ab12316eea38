"""Every formulation on every backend, and what the adapters cost over a model written by hand."""

import pytest

import rabbench
from rabbench.plugins.backends.cvxpy import model as cvxpy_model
from rabbench.plugins.backends.picos import model as picos_model
from tests.benchmarks.by_hand import in_cvxpy, in_picos
from tests.benchmarks.timing import fresh, scenes, seconds
from tests.references import CONIC_ROUTES, installed

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")

FORMULATIONS = ["lmi", "tightened-lmi", "blmi", "penalty-blmi", "qmi"]
PAIRS = [*((name, route) for name in FORMULATIONS for route in CONIC_ROUTES), ("qmi", "native")]
LAYERS = {
    "cvxpy": (cvxpy_model, "solve_with_cvxpy", in_cvxpy),
    "picos": (picos_model, "solve_with_picos", in_picos),
}


@pytest.mark.parametrize(("formulation", "backend"), PAIRS)
def test_formulation_on_backend(benchmark, formulation, backend):
    problem = scenes("A3", 12)[2]

    def setup():
        return (fresh(problem), formulation, installed(backend)), {}

    solution = benchmark.pedantic(rabbench.solve, setup=setup, rounds=3, warmup_rounds=1)
    assert solution.lower_bound <= rabbench.solve(problem).objective


@pytest.mark.parametrize("backend", CONIC_ROUTES)
@pytest.mark.parametrize("sensors", [12, 24])
def test_adapter_against_the_same_model_by_hand(report, monkeypatch, sensors, backend):
    module, function, by_hand = LAYERS[installed(backend).split(":")[0]]
    adapter, settings = getattr(module, function), []

    def watched(program, solver, options):
        settings[:] = solver, options
        return adapter(program, solver, options)

    # The hand-written model gets the very options that the adapter passes.
    monkeypatch.setattr(module, function, watched)
    rabbench.solve(scenes("A5", 12)[2], "tightened-lmi", backend)
    solver, options = settings
    ours = theirs = 0
    for problem in (scenes("A1", sensors)[1], scenes("A2", sensors)[2], scenes("A5", sensors)[1]):
        pairs = [
            (
                seconds(rabbench.solve, fresh(problem), "tightened-lmi", backend),
                seconds(by_hand, fresh(problem), solver, **options),
            )
            for _ in range(5 if sensors == 12 else 2)
        ]
        ours, theirs = ours + min(a for a, _ in pairs), theirs + min(b for _, b in pairs)
    report(f"{backend}, N = {sensors}: solve / by hand", ours / theirs, at_most=1.3)
