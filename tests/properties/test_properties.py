"""Every built-in property, as `rabbench check` runs it."""

import numpy as np
import pytest

import rabbench
from rabbench.judge.known import KnownValues
from rabbench.model.contracts.formulation import Target
from rabbench.properties.catalogue import Choice
from rabbench.properties.claims.search import descend
from rabbench.properties.findings import Result, collect, worst
from rabbench.properties.paper import cases
from rabbench.properties.runner import Runner
from rabbench.spectral.gain import make_robust

PROPERTIES = {each.name: each for each in Choice().properties()}
TWELVE = list(PROPERTIES)[:12]


@pytest.fixture(scope="module")
def runner():
    return Runner(examples=15, seed=1)


@pytest.mark.parametrize("name", PROPERTIES)
def test_it_holds(runner, name):
    row = runner.run(PROPERTIES[name])
    assert row.violation is None
    assert row.counts[Result.HELD] > 0
    assert row.counts.total() == runner.examples + len(PROPERTIES[name].constructed)
    assert row.counterexamples == len(PROPERTIES[name].counterexamples)


@pytest.mark.parametrize("name", TWELVE)
def test_no_statement_needs_luck_to_hold(name):
    results = {worst(collect(case)).result for case in PROPERTIES[name].constructed}
    assert results == {Result.HELD}


@pytest.mark.parametrize(
    ("name", "clauses"),
    [
        ("Lemma III.1", {"N − η₁ < tr(A₂X) < N + η₂"}),
        ("Proposition III.3", {"(2) y₂y₃ = 0", "(3) y₁ = −y₂", "(3) y₃ = 0"}),
        ("Proposition III.4", {"(3) y₂ > 1/(2N − ε − η₁)"}),
        ("Proposition IV.1", {"(3) y₁ + y₂ > 0"}),
        ("Proposition IV.2", {"(3) y₁ + y₂ > 0"}),
    ],
)
def test_counterexamples_refute_the_documented_clauses(name, clauses):
    for case in PROPERTIES[name].counterexamples:
        assert {each.clause for each in collect(case) if each.result == Result.REFUTED} == clauses


def test_constructed_cases_reach_the_clauses_with_premises_of_their_own():
    held = {
        finding.clause
        for name in TWELVE
        for case in PROPERTIES[name].constructed
        for finding in collect(case)
        if finding.result == Result.HELD
    }
    assert held >= {
        "(3) y₃ = 0",
        "(3) y₂ > 1/(2N − ε − η₁)",
        "(2) the bound is negative",
        "(5) wᴴRw ≥ that bound times λ_N(R)",
        "W has rank one",
    }


def test_the_exact_point_with_an_active_cut_is_the_solvers():
    exact = cases.active_cut()
    solved = rabbench.solve(rabbench.Problem(exact.R, exact.uncertainty), "tightened-lmi")
    assert solved.objective == pytest.approx(exact.z0, rel=1e-5)
    assert solved.primal["y2"] == pytest.approx(exact.y2, rel=1e-3)


@pytest.mark.parametrize("name", ["A1", "A2", "A3"])
def test_the_local_search_is_a_real_rival(name):
    problem = cases.slack_cut(name).problem
    _, objective = make_robust(problem, descend(problem, np.array([1, 0.5j, -0.3, 0.2])))
    assert objective == pytest.approx(KnownValues(problem)[Target.QMI].upper, rel=1e-2)
