from dataclasses import replace

import numpy as np
import pytest

from rabbench import Scene
from rabbench.model.conic.flaws import flaws
from rabbench.plugin import (
    Affine,
    Backend,
    Claim,
    ConicAnswer,
    ConicProgram,
    Formulation,
    MatrixInequality,
    Outcome,
    QmiProgram,
    Sign,
    Target,
    relax,
    relaxation_program,
)
from rabbench.plugins.choice import Contestant, choose_backend
from rabbench.properties.catalogue import Choice
from rabbench.properties.conformance.backend import backend_properties
from rabbench.properties.conformance.formulation import formulation_properties
from rabbench.properties.findings import Result
from rabbench.properties.paper.cases import slack_cut
from rabbench.properties.reference import solve_conic
from rabbench.properties.runner import Runner

NATIVE = choose_backend("native").plugin
PROBLEMS = [slack_cut("A1").problem, Scene(sensors=4, snr_db=20, inr_db=10).problem("A3")]


def rows(plugin, name=""):
    """On fixed problems, so that a fault always shows in the same way."""
    make = backend_properties if isinstance(plugin, Backend) else formulation_properties
    chosen = [each for each in make(Contestant(plugin)) if each.name.endswith(name)]
    return [Runner(1, given=[*map(each.prepare, PROBLEMS)]).run(each) for each in chosen]


@pytest.mark.parametrize(
    "choice",
    [
        *(Choice(backends=(name,)) for name in ("native", "cvxpy:clarabel", "picos:cvxopt")),
        *(Choice(formulations=(name,)) for name in ("lmi", "qmi", "penalty-blmi", "mvdr-rab")),
    ],
    ids=lambda choice: (*choice.backends, *choice.formulations)[0],
)
def test_built_in_plugins_conform(choice):
    for statement in choice.properties():
        row = Runner(3).run(statement)
        assert row.violation is None
        assert row.counts[Result.HELD] > 0


def conic(change):
    return Backend("conic", lambda program, settings: change(program, solve_conic(program)))


def duals(group, change, claim=Claim.SOLVED):
    def changed(program, answer):
        names = getattr(program, group)
        dual = {name: change(v) if name in names else v for name, v in answer.dual.items()}
        return replace(answer, claim=claim, dual=dual)

    return conic(changed)


def rough(claim):
    def changed(program, answer):
        if not answer.claim.says_solved:
            return answer
        return replace(answer, claim=claim, primal={k: 1.01 * v for k, v in answer.primal.items()})

    return conic(changed)


def native(change):
    return replace(NATIVE, solve=lambda program, settings: change(NATIVE.solve(program, settings)))


def test_a_backend_may_give_its_multipliers_as_a_plain_tuple():
    (row,) = rows(native(lambda a: replace(a, multipliers=(*a.multipliers,))), "dual convention")
    assert row.violation is None
    assert row.counts[Result.HELD] > 0


def scribbles(program, answer):
    for row in program.equalities.values():
        row.scalars["extra"] = 0.0
    return answer


def loads_the_diagonal(program, settings):
    problem = replace(program.problem, loading=program.problem.loading + 1e-9)
    return NATIVE.solve(QmiProgram(problem), settings)


def drops_an_option(program, settings):
    settings.options["spent"] = True
    return solve_conic(program)


@pytest.mark.parametrize(
    ("backend", "name", "says"),
    [
        (rough(Claim.SOLVED), "known values", "it says solved, and is off by 1.0e-02"),
        (conic(lambda *_: ConicAnswer(Claim.INFEASIBLE)), "known values", "infeasible"),
        (conic(lambda *_: ConicAnswer(Claim.SOLVED)), "known values", "it says solved"),
        (conic(lambda *_: None), "known values", "must return a ConicAnswer"),
        (native(lambda a: replace(a, weights=0.9 * a.weights)), "known values", "pass mark"),
        (duals("lmis", np.conj), "dual convention", "LMIs are conjugated"),
        (duals("lmis", lambda v: v / 2), "dual convention", "LMIs are halved"),
        (duals("lmis", lambda v: v / 2, Claim.INEXACT), "dual convention", "LMIs are halved"),
        (duals("equalities", np.negative), "dual convention", "equalities have the wrong sign"),
        (duals("inequalities", lambda v: 0.0), "dual convention", "its duals are optimal"),
        (native(lambda a: replace(a, lower_bound=2 * a.lower_bound)), "convention", "lower bound"),
        (native(lambda a: replace(a, weights=a.weights.conj())), "convention", "multipliers"),
        (conic(lambda _, a: replace(a, claim=Claim.SOLVED)), "infeasible", "there is none"),
        (replace(NATIVE, solve=loads_the_diagonal), "extreme scales", "9e-13"),
        (conic(scribbles), "inputs unchanged", "program is unchanged"),
        (Backend("conic", drops_an_option), "inputs unchanged", "settings are unchanged"),
    ],
)
def test_a_faulty_backend_is_caught(backend, name, says):
    (row,) = rows(backend, name)
    assert says in str(row.violation)


@pytest.mark.parametrize(
    "backend", [rough(Claim.INEXACT), conic(lambda *_: ConicAnswer(Claim.FAILED))]
)
def test_an_honestly_poor_backend_is_inconclusive(backend):
    known, *others = rows(backend)
    assert set(known.counts) == {Result.INCONCLUSIVE}
    assert all(row.violation is None for row in others)


@pytest.mark.parametrize(
    ("make", "plugin", "says"),
    [
        (backend_properties, Backend("b", lambda *_: 1 / 0), "ZeroDivisionError"),
        (backend_properties, Backend("b", lambda *_: ConicAnswer(Claim.FAILED)), "failed"),
        (backend_properties, rough(Claim.INEXACT), "off by 1.0e-02"),
        (formulation_properties, Formulation("f", lambda *_: Outcome(Claim.FAILED)), "gave up"),
    ],
)
def test_a_plugin_may_give_up_but_not_on_an_easy_problem(make, plugin, says):
    row = Runner(1).run(make(Contestant(plugin))[0])
    assert row.counts[Result.VIOLATED] == 1
    assert says in str(row.violation)


def relaxed(change):
    return Formulation("f", lambda problem, solver: change(relax(problem, solver, tightened=True)))


def baseline(run):
    return Formulation("f", lambda problem, solver: run(problem), kinds=())


def forgets_the_cut(problem, solver):
    return replace(relax(problem, solver, tightened=False), target=Target.TIGHTENED_LMI)


def states_a_triangle(problem, solver):
    objective = Affine(matrices={"W": np.triu(problem.loaded_covariance)})
    solver.solve(replace(relaxation_program(problem, tightened=True), objective=objective))
    return Outcome(Claim.FAILED)


def loads_by_one(problem):
    loaded = problem.loaded_covariance + np.eye(problem.sensors)
    return Outcome(weights=np.linalg.solve(loaded, problem.uncertainty.steering))


def loads_in_place(problem):
    problem.covariance[0, 0] += 1
    return Outcome(weights=problem.uncertainty.steering)


@pytest.mark.parametrize(
    ("formulation", "name", "says"),
    [
        (Formulation("f", forgets_the_cut), "known values", "and the pass mark"),
        (relaxed(lambda o: replace(o, bound=1.1 * o.bound)), "known values", "its bound"),
        (baseline(lambda p: Outcome(weights=np.ones((p.sensors, 1)))), "values", "of length N"),
        (baseline(lambda p: Outcome(Claim.INFEASIBLE)), "known values", "claimed infeasible"),
        (Formulation("f", states_a_triangle), "valid programs", "not Hermitian"),
        (relaxed(lambda o: replace(o, weights=o.matrix[0])), "infeasible", "TypeError"),
        (relaxed(lambda o: replace(o, claim=Claim.SOLVED)), "infeasible", "there is none"),
        (baseline(loads_by_one), "extreme scales", "one direction"),
        (baseline(loads_in_place), "inputs unchanged", "problem is unchanged"),
    ],
)
def test_a_faulty_formulation_is_caught(formulation, name, says):
    (row,) = rows(formulation, name)
    assert says in str(row.violation)


def test_each_flaw_of_a_program_is_named():
    program = ConicProgram(
        {"t": Sign.FREE},
        {"X": 3},
        Affine({"u": 1.0}, {"X": np.eye(2)}),
        equalities={"same": Affine({"t": 1j})},
        lmis={"same": MatrixInequality(np.eye(2), {"t": np.tri(2)}, {"X": 1.0})},
    )
    assert list(flaws(program)) == [
        "the name same is used twice",
        "the objective: u is not declared",
        "the objective: a matrix has the shape (2, 2), not (3, 3)",
        "same: a coefficient is not a finite real number",
        "same: a matrix is not Hermitian",
        "same: X does not fit",
    ]
