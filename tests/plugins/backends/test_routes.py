"""Each habit of a modelling layer or solver that the adapters deal with."""

import sys
from dataclasses import replace
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

import rabbench
from rabbench import InputError, Scene
from rabbench.base.labels import Label
from rabbench.formulations.compact import compact_program
from rabbench.model.conic.residuals import residuals
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.plugin import (
    Affine,
    Backend,
    Claim,
    ConicProgram,
    MatrixInequality,
    Settings,
    Sign,
    relaxation_program,
)
from rabbench.plugins.backends import installed
from rabbench.plugins.backends.cvxpy import routes as cvxpy_routes
from rabbench.plugins.backends.direct import dsdp
from rabbench.plugins.backends.picos import routes as picos_routes
from rabbench.plugins.backends.tuned import tuned, tuned_tables
from rabbench.plugins.choice import Contestant, choose_backend
from rabbench.plugins.registry import registry
from rabbench.properties.conformance.backend import backend_properties
from rabbench.properties.conformance.odd_programs import odd_programs, programs_without_optimum
from rabbench.properties.conformance.trial import without_beamformer
from rabbench.properties.findings import Result
from rabbench.spectral.frame import Frame
from tests import references
from tests.model.conic.test_residuals import ANSWER, EYE, PROGRAM
from tests.references import judged

PROBLEM = Scene.narrowed(4, snr_db=30).problem("A5")
PROBLEM = PROBLEM.in_units_of(PROBLEM.mean_power)
MATRIX_ONLY = ConicProgram(
    {}, {"X": 2}, Affine(matrices=PROGRAM.objective.matrices), PROGRAM.equalities
)


def answer_of(backend, program, **options):
    return choose_backend(references.installed(backend)).plugin.solve(
        program, Settings(1e-8, options)
    )


@pytest.mark.parametrize("backend", [*references.CONIC_ROUTES, *references.DIRECT_ROUTES])
def test_every_route_has_the_one_dual_convention(backend):
    answer = answer_of(backend, PROGRAM)
    # A solution is only good to the square root of the solver's tolerance.
    for name, value in {**ANSWER.primal, **ANSWER.dual}.items():
        assert {**answer.primal, **answer.dual}[name] == pytest.approx(value, abs=1e-4)
    forms = [
        MATRIX_ONLY,
        relaxation_program(PROBLEM, tightened=True),
        compact_program(Frame.of(PROBLEM)),
    ]
    for program in forms:
        assert max(residuals(program, answer_of(backend, program))) < 1e-5


def test_clarabels_dual_is_read_from_both_halves_of_the_embedding():
    program = relaxation_program(PROBLEM, tightened=True)
    assert residuals(program, answer_of("cvxpy:clarabel", program)).dual < 1e-7


@pytest.mark.parametrize("backend", ["cvxpy:cvxopt", "picos:cvxopt"])
def test_a_small_real_part_and_a_rounded_asymmetry_survive(backend):
    nearly_imaginary = np.array([[9e-6, 1j], [-1j, 9e-6]])
    rounded = 1e3 * EYE + np.array([[0, 1e-9], [0, 0]])
    for matrix, unit, top in [(nearly_imaginary, 1, 1 + 9e-6), (rounded, 1e3, 1)]:
        lmi = MatrixInequality(-matrix, {"t": unit * EYE})
        program = ConicProgram({"t": Sign.FREE}, {}, Affine({"t": 1.0}), lmis={"top": lmi})
        assert answer_of(backend, program).primal["t"] == pytest.approx(top, rel=1e-7)


@pytest.mark.parametrize(
    "backend", [name for name in references.CONIC_ROUTES if "sdpa" not in name]
)
def test_an_infeasible_program_is_a_claim_and_not_an_exception(backend):
    program = replace(PROGRAM, inequalities={"cap": Affine({"t": -1.0}, constant=2.0)})
    assert answer_of(backend, program).claim == "infeasible"


@pytest.mark.parametrize(
    ("backend", "limit"),
    [
        ("cvxpy:clarabel", "max_iter"),
        ("cvxpy:scs", "max_iters"),
        ("cvxpy:cvxopt", "max_iters"),
        ("cvxpy:sdpa", "maxIteration"),
        ("picos:cvxopt", "max_iterations"),
        ("picos:qics", "max_iterations"),
        ("direct:scs", "max_iters"),
        ("direct:clarabel", "max_iter"),
        ("direct:cvxopt", "maxiters"),
        ("direct:qics", "max_iter"),
        ("direct:sdpa", "maxIteration"),
        ("direct:dsdp", "DSDP_MaxIts"),
        ("direct:csdp", "maxiter"),
    ],
)
def test_an_option_reaches_the_solver_and_does_not_linger(backend, limit):
    assert limit in registry().backends[backend].options
    assert answer_of(backend, PROGRAM, **{limit: 2}).claim != "solved"
    assert max(residuals(PROGRAM, answer_of(backend, PROGRAM))) < 1e-5


def test_a_missing_solver_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(installed, "find_spec", lambda module: None if module == "qics" else module)
    found = {backend.name: backend for backend in picos_routes.picos_backends()}
    assert found["picos:cvxopt"].tested
    assert not found["picos:mosek"].tested
    monkeypatch.setitem(registry().backends, "picos:qics", found["picos:qics"])
    with pytest.raises(InputError, match="pip install qics"):
        choose_backend("picos:qics")


def test_every_solver_of_cvxpy_that_takes_an_lmi_is_offered(monkeypatch):
    from cvxpy.reductions.solvers.defines import SOLVER_MAP_CONIC

    monkeypatch.setattr(installed, "find_spec", lambda module: module)
    assert {backend.name for backend in cvxpy_routes.cvxpy_backends()} == {
        f"cvxpy:{name.lower()}"
        for name, solver in SOLVER_MAP_CONIC.items()
        if any("PSD" in cone.__name__ for cone in solver.SUPPORTED_CONSTRAINTS)
    }


@pytest.mark.parametrize("backend", [*references.CONIC_ROUTES, *references.DIRECT_ROUTES])
def test_every_route_takes_odd_programs(backend):
    for oddity, program, value in odd_programs():
        answer = answer_of(backend, program)
        assert max(residuals(program, answer)) < 1e-5, oddity
        assert program.objective.at(answer.primal) == pytest.approx(value, rel=1e-5), oddity


@pytest.mark.parametrize("backend", [*references.CONIC_ROUTES, *references.DIRECT_ROUTES])
def test_the_option_tolerance_trades_accuracy_for_work(backend):
    program = relaxation_program(PROBLEM, tightened=True)
    loose, tight = (answer_of(backend, program, tolerance=it) for it in (1e-2, 1e-8))
    assert max(residuals(program, loose)) > 10 * max(residuals(program, tight))


def test_a_whole_number_serves_where_the_solver_wants_a_float():
    whole, real, usual = (
        answer_of("cvxpy:sdpa", PROGRAM, **options).primal["t"]
        for options in ({"lambdaStar": 7}, {"lambdaStar": 7.0}, {})
    )
    assert whole == real != usual


@pytest.mark.parametrize(
    "label",
    [
        "native[tolerance=2]",
        "direct:scs[max_iters=1.5]",
        "direct:sdpa[cost_scale=0]",
        "cvxpy:clarabel[tol_feas=tight]",
        "picos:cvxopt[cvxopt_kktreg=1e-9,cvxopt_kktsolver=qr]",
    ],
)
def test_an_option_that_would_be_ignored_or_misread_is_refused(label):
    references.installed(Label.name_in(label))
    with pytest.raises(InputError, match="The option"):
        choose_backend(label)


def test_one_route_to_cvxopt_leaves_no_options_to_the_other_and_both_keep_the_last_iterate():
    through_picos = answer_of("picos:cvxopt", PROGRAM, max_iterations=3)
    assert answer_of("cvxpy:cvxopt", PROGRAM).claim == "solved"
    through_cvxpy = answer_of("cvxpy:cvxopt", PROGRAM, max_iters=3)
    for answer in (through_picos, through_cvxpy):
        assert (answer.claim, answer.has_point) == ("inexact", True)


@pytest.mark.parametrize(
    ("backend", "option", "value"),
    [("picos:cvxopt", "cvxopt_kktreg", 1e-2), ("picos:qics", "abs_ipm_opt_tol", 1e-12)],
)
def test_an_option_that_picos_would_drop_has_its_effect(backend, option, value):
    changed, usual = answer_of(backend, PROGRAM, **{option: value}), answer_of(backend, PROGRAM)
    assert changed.iterations != usual.iterations


def test_scs_is_charged_for_its_set_up(monkeypatch):
    import scs

    def solve(*data, honest=scs.solve, **options):
        found = honest(*data, **options)
        found["info"].update(setup_time=7000.0, solve_time=2000.0)
        return found

    monkeypatch.setattr(scs, "solve", solve)
    assert answer_of("cvxpy:scs", PROGRAM).solver_seconds == 9


@pytest.mark.parametrize("backend", ["direct:dsdp", "direct:sdpa"])
def test_a_solver_that_searches_a_bounded_region_is_not_sure_of_infeasibility(backend):
    small = [rabbench.Scene.narrowed(sensors).problem("A1") for sensors in (2, 3)]
    for problem, formulation in product(map(without_beamformer, small), ("tightened-lmi", "qmi")):
        assert (
            judged(problem, formulation, registry().backends[references.installed(backend)]).verdict
            != "wrong"
        )


KINDS = {"solved": PROGRAM, **dict(programs_without_optimum())}
# These search a bounded region, so where they find no optimum they are not sure why.
DOUBTFUL = {
    "direct:sdpa": ["solved", "inexact-infeasible", "failed"],
    "direct:dsdp": ["solved", "inexact", "inexact"],
}


@pytest.mark.parametrize(
    ("backend", "options"),
    [(name, {}) for name in references.CONIC_ROUTES]
    + [
        (name, {"dualised": dualised, "cost_scale": 1, "constant_scale": 1})
        for name, dualised in product(references.DIRECT_ROUTES, (False, True))
    ],
)
def test_each_kind_of_program_gets_its_own_status(backend, options):
    # At its tightest, SDPA stops a step short of saying that it is done.
    options = {**options, "tolerance": 1e-5}
    claims = [answer_of(backend, program, **options).claim for program in KINDS.values()]
    assert claims == DOUBTFUL.get(backend, list(KINDS))


@pytest.mark.parametrize(("kind", "phase"), [("infeasible", "pUNBD"), ("unbounded", "dUNBD")])
def test_sdpa_is_sure_once_an_objective_passes_its_bound(kind, phase):
    plain = {"cost_scale": 1, "constant_scale": 1, "dualised": False}
    answer = answer_of("direct:sdpa", KINDS[kind], **plain, lowerBound=-1e3, upperBound=1e3)
    assert (answer.claim, answer.message) == (kind, f"SDPA says {phase}")


@pytest.mark.parametrize("backend", ["cvxpy:scs", "direct:scs", "picos:qics"])
def test_a_solver_that_fails_to_import_shows_why(backend, tmp_path, monkeypatch):
    answer_of(backend, PROGRAM)
    module = backend.partition(":")[2]
    (tmp_path / f"{module}.py").write_text("raise ImportError('libgone.so: no such file')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, module)
    assert "libgone.so" in rabbench.solve(PROBLEM, "lmi", backend).reason


def test_dsdp_is_unavailable_where_the_wheel_lacks_it(tmp_path, monkeypatch):
    spec = SimpleNamespace(submodule_search_locations=[str(tmp_path)])
    monkeypatch.setattr(installed, "find_spec", lambda module: spec)
    assert "has no DSDP" in dsdp.backend().unavailable


def test_the_tuned_settings_follow_the_shape_and_the_tolerance(monkeypatch):
    names = ("scalars", "scalars-high", "matrix", "matrix-high", "matrices")
    monkeypatch.setitem(tuned_tables(), "made-up", {name: name for name in names})
    shapes = [replace(PROGRAM, matrices=dict.fromkeys("XYZ"[:count], 2)) for count in (0, 1, 3)]

    def chosen(*settings):
        return [tuned("made-up", program, Settings(*settings)) for program in shapes]

    assert chosen(Accuracy.MEDIUM.tolerance) == ["scalars", "matrix", "matrices"]
    high = ["scalars-high", "matrix-high", "matrices"]
    assert chosen(Accuracy.HIGH.tolerance) == chosen(1e-8, {"tolerance": 1e-11}) == high


def test_the_check_of_a_plugin_finds_swapped_statuses():
    swapped = {"infeasible": Claim.UNBOUNDED, "unbounded": Claim.INFEASIBLE}

    def solve(program, settings):
        answer = answer_of("direct:clarabel", program)
        return replace(answer, claim=swapped.get(answer.claim, answer.claim))

    (examine,) = backend_properties(Contestant(Backend("swapped", solve)))[-1].constructed
    violated = [found.clause for found in examine() if found.result == Result.VIOLATED]
    assert violated == ["it mistakes no infeasible program", "it mistakes no unbounded program"]
