"""The searches at the edges: degenerate sets, vanishing gains and ill-conditioned covariances."""

from dataclasses import replace

import numpy as np
import pytest

from rabbench import LineArray, Problem, Scene, UncertaintySet, certify, load_problem, solve
from rabbench.base.linalg import outer
from rabbench.judge.known import KnownValues
from rabbench.model.contracts.formulation import Target
from rabbench.spectral.boundary import Boundary, cut_slope
from rabbench.spectral.direct import search_directly
from rabbench.spectral.frame import Frame
from rabbench.spectral.optimum import find_optimum, search_by_projection
from tests.references import SIMULATED, gaussian, reference


@pytest.mark.parametrize("name", ["A1", "A4", "A5"])
@pytest.mark.parametrize("eta", [0, 0.2])
def test_a_ball_of_no_size_gives_loaded_mvdr(name, eta):
    problem = Scene(epsilon=0, eta=eta).problem(name)
    steering, solution = problem.uncertainty.steering, solve(problem)
    capon = 1 / np.vdot(steering, np.linalg.solve(problem.loaded_covariance, steering)).real
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(capon, rel=1e-10)
    assert certify(problem, solution.weights).lower == pytest.approx(1, rel=1e-10)


@pytest.mark.parametrize("margin", [1e-2, 1e-5, 1e-8])
def test_a_ball_at_the_edge_of_feasibility_gives_delay_and_sum(margin):
    problem = Problem(np.eye(4), UncertaintySet("A1", 1, 1, np.ones(4), 7 - margin))
    known, exact = KnownValues(problem), 16 / margin**2
    assert known[Target.QMI].lower <= exact
    assert known[Target.QMI].upper == pytest.approx(exact, rel=1e-9 + 1e-14 / margin)
    # A relaxation's upper end is no beamformer's objective: it has a rounding allowance too.
    lower, upper = known[Target.TIGHTENED_LMI]
    assert lower <= exact <= upper < lower * (1 + 1e-9 + 2e-13 / margin)
    certificate = certify(problem, np.ones(4))
    assert certificate.lower == pytest.approx(margin**2 / 4, rel=1e-14 / margin)
    assert problem.uncertainty.violation(certificate.witness) < 1e-13


@pytest.mark.parametrize("name", ["A2", "A3"])
@pytest.mark.parametrize("margin", [1e-3, 1e-6])
def test_a_sector_has_a_beamformer_exactly_up_to_its_second_eigenvalue(name, margin):
    problem = Scene().problem(name)
    slope = cut_slope(problem.uncertainty)
    edge = slope * problem.uncertainty.norms[slope < 0]

    def moved(limit):
        threshold = limit if name == "A2" else -limit
        return replace(problem, uncertainty=replace(problem.uncertainty, threshold=threshold))

    assert solve(moved(edge + margin)).status == "infeasible"
    near = moved(edge - margin)
    weights = solve(near).weights
    assert certify(near, weights).lower == pytest.approx(1, rel=1e-6)
    # The bound's peak in s is then a very lopsided kink.
    certificate = certify(near, weights + abs(weights).max() * 1e-4 * np.arange(12) / 12)
    assert certificate.lower == pytest.approx(certificate.upper, rel=1e-6)


@pytest.mark.parametrize("name", ["A1", "A2", "A3", "A4", "A5"])
@pytest.mark.parametrize("snr_db", [60, 100])
def test_a_very_strong_signal_costs_no_accuracy(name, snr_db):
    problem = Scene(snr_db=snr_db).problem(name)
    found = find_optimum(problem, 1e-10)
    assert found.upper / found.lower - 1 < 2e-10
    assert certify(problem, found.weights).lower == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize("name", ["A1", "A2", "A3", "A4", "A5"])
def test_weights_with_a_null_in_the_set_have_no_gain_and_a_witness_of_it(name):
    problem, array = Scene().problem(name), LineArray(12)
    look, null = array.steering(5), array.steering(6)
    weights = look - null * np.vdot(null, look) / 12
    certificate = certify(problem, weights)
    assert certificate.lower == 0
    assert certificate.upper < 1e-20
    assert problem.uncertainty.violation(certificate.witness) < 1e-12
    assert certify(problem, np.zeros(12)).upper == 0


@pytest.mark.parametrize("scale", [1e-120, 1e120])
def test_the_gain_scales_with_the_weights(scale):
    problem = Scene().problem("A5")
    assert certify(problem, scale * solve(problem).weights).lower / scale**2 == pytest.approx(1)


@pytest.mark.parametrize(("weights", "message"), [([1, 2], "2 weights"), ([np.nan] * 12, "NaN")])
def test_wrong_weights_name_the_cause(weights, message):
    with pytest.raises(ValueError, match=message):
        certify(Scene().problem("A1"), weights)


@pytest.mark.parametrize("name", ["gap-A4-01", "gap-A5-14", "broadside-A5", "white-A4"])
def test_the_lines_from_each_end_enclose_the_curve(name):
    uncertainty = reference(name)[0].uncertainty
    boundary, rng = Boundary(uncertainty), np.random.default_rng(0)
    for here, there in [(0, 1), (1, 0), *rng.uniform(size=(20, 2))]:
        start, share = boundary.at(here), rng.uniform()
        between = boundary.at(here + share * (there - here)).multipliers
        assert np.linalg.eigvalsh(between.matrix(uncertainty))[-2] == pytest.approx(0, abs=1e-14)
        ends = np.array(start.enclosure(boundary.at(there)))
        below, above = (1 - share) * start.multipliers.y + share * ends
        assert below - 1e-14 <= between.y <= above + 1e-14


@pytest.mark.parametrize("name", ["paper-A1-snr10", "paper-A3-snr10", "gap-A4-07", "scaled-A5"])
def test_the_multipliers_prove_the_weights_robust(name):
    problem, _ = reference(name)
    found = find_optimum(problem, 1e-10)
    proof = found.multipliers.matrix(problem.uncertainty) / found.multipliers.floor(
        problem.uncertainty
    )
    assert np.linalg.eigvalsh(outer(found.weights) - proof)[0] > -1e-9


def test_a_general_complex_set_has_a_witness_on_every_constraint():
    rng = np.random.default_rng(5)
    for size in (2, 3, 9):
        factor, centre = gaussian(rng, size, size), np.exp(1j * rng.uniform(0, 6, size))
        form = factor @ factor.conj().T
        parts = UncertaintySet(
            "A4", 0, 0, centre, size / 4, form, np.vdot(centre, form @ centre).real
        )
        certificate = certify(Problem(np.eye(size), parts), centre + gaussian(rng, size) / 10)
        assert 0 <= certificate.upper / certificate.lower - 1 < 1e-9
        assert parts.violation(certificate.witness) < 1e-12


@pytest.mark.parametrize(
    "name", ["gap-A4-13", "gap-A5-04", "paper-A5-snr10", "scaled-A5", "n32-A4"]
)
def test_projection_finds_the_same_optimum(name):
    problem, expected = reference(name)
    frame = Frame.of(problem)
    found = search_by_projection(frame, 1e-9)
    assert found.upper == pytest.approx(expected["objective"], rel=1e-7)
    assert 0 < found.upper / found.lower - 1 < 1.1e-9
    assert certify(problem, frame.basis @ found.weights).lower == pytest.approx(1, abs=1e-8)


@pytest.mark.parametrize(("look", "width", "epsilon"), [(5, 10, 0.3), (12, 10, 0.7), (5, 60, 1.9)])
def test_a_large_array_gets_what_the_direct_search_gives(look, width, epsilon):
    scene = replace(Scene.narrowed(96), look=look / 8, sector=(0, width / 8), epsilon=epsilon)
    problem = scene.problem("A5")
    direct = search_directly(Frame.of(problem), 1e-9)
    assert find_optimum(problem, 1e-9).upper == pytest.approx(direct.upper, rel=2e-9)


def test_an_ill_conditioned_saddle_has_robust_weights_and_an_ordered_bracket():
    rng = np.random.default_rng(0)
    saddles = 0
    for _ in range(60):
        basis, form = (np.linalg.qr(gaussian(rng, 5, 5))[0] for _ in range(2))
        covariance = (basis * np.geomspace(1, 1e9, 5)) @ basis.conj().T
        parts = UncertaintySet("A3", 1, 1, None, None, (form * [0, 0, 0, 1, 3]) @ form.conj().T, 15)
        problem = Problem(covariance, parts)
        found = find_optimum(problem, 1e-10)
        saddles += found.is_saddle
        assert found.lower < found.upper
        assert certify(problem, found.weights).lower > 1 - 2e-10
    assert saddles > 10


@pytest.mark.parametrize("second", [1, 2])
def test_a_sector_at_the_edge_of_emptiness_has_ordered_brackets(second):
    rng = np.random.default_rng(0)
    for _ in range(10):
        basis, factor = np.linalg.qr(gaussian(rng, 3, 3))[0], gaussian(rng, 3, 5)
        form = (basis * [1, second, second]) @ basis.conj().T
        parts = UncertaintySet("A2", 1, 1, None, None, form, 2)
        known = KnownValues(Problem(factor @ factor.conj().T, parts))
        assert 0 < known[Target.LMI].upper / known[Target.LMI].lower - 1 < 1e-5
        assert known[Target.QMI].is_infeasible == (second == 1)


@pytest.mark.parametrize("seed", range(8))
def test_an_exact_null_constraint_gives_the_ball_problem_on_the_null_space(seed):
    rng = np.random.default_rng(seed)
    basis, factor = np.linalg.qr(gaussian(rng, 3, 3))[0], gaussian(rng, 3, 5)
    covariance, centre = factor @ factor.conj().T, np.ones(3)
    parts = UncertaintySet("A4", 0, 0, basis @ centre, 4.5, outer(basis[:, 2]), 0)
    problem = Problem(covariance, parts)
    # There ‖a‖² = 3, the ball has lost 1 of its ε, and R⁻¹ becomes its projection.
    null = basis[:, :2]
    projected = np.linalg.inv(null.conj().T @ np.linalg.inv(covariance) @ null)
    shrink = np.sqrt(2 / 3)
    small = UncertaintySet("A1", 0, 0, shrink * centre[:2], 3.5 * shrink**2)
    exact = solve(Problem(projected, small)).objective * shrink**2
    solution = solve(problem)
    assert solution.objective == pytest.approx(exact, rel=1e-5)
    assert exact * (1 - 1e-4) < solution.lower_bound <= exact * (1 + 1e-6)
    assert certify(problem, solution.weights).lower == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize("name", ["ill-conditioned-lmi-A2", "ill-conditioned-lmi-A3"])
def test_a_relaxations_bracket_allows_for_the_rounding_of_the_covariance(name):
    problem = load_problem(SIMULATED.parent / f"{name}.npz")
    brackets = []
    for factor in np.geomspace(1, 1e3, 30):
        scaled = Problem(factor * problem.covariance, problem.uncertainty, factor * problem.loading)
        brackets.append(np.array(KnownValues(scaled)[Target.LMI]) / factor)
    lowers, uppers = np.transpose(brackets)
    assert lowers.max() <= uppers.min() < lowers.min() * (1 + 1e-8)
