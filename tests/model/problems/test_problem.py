from dataclasses import replace

import numpy as np
import pytest

from rabbench import InputError, LineArray, Problem, Scene, UncertaintySet, save_problem, solve

ARRAY = LineArray(4)
BALL = UncertaintySet("A1", 0.8, 0.8, ARRAY.steering(5), 1.2)
INSIDE = ARRAY.sector_matrix((0, 10), complement=False)
THRESHOLD = ARRAY.threshold(INSIDE, (0, 10), complement=False)


def with_entry(row, column, value):
    matrix = np.eye(4, dtype=complex)
    matrix[row, column] = value
    return matrix


@pytest.mark.parametrize(
    ("covariance", "loading", "message"),
    [
        (with_entry(1, 2, np.nan), 0, r"NaN at index \[1, 2\]"),
        (with_entry(0, 0, np.inf), 0, "infinite"),
        (with_entry(0, 3, 0.01), 0, r"not Hermitian: entry \[0, 3\]"),
        (1e-12 * with_entry(0, 3, 0.01), 0, "not Hermitian"),
        (with_entry(2, 2, -1), 5, "indefinite"),
        (with_entry(2, 2, 0), 0, "singular.*no loading"),
        (with_entry(2, 2, 0), 1e-20, "too small"),
        (np.zeros((4, 4)), 0, "singular"),
        (np.eye(3), 0, "shapes disagree"),
        (np.ones((4, 5)), 0, "square"),
        (np.full((4, 4), "1"), 0, "numbers"),
        (np.eye(4), -1, "loading must be at least 0"),
        (np.eye(4), np.nan, "loading is NaN"),
        (np.eye(4), [1, 2], "one real number"),
        (1e200 * np.eye(4), 0, "Rescale"),
    ],
)
def test_a_wrong_covariance_names_the_cause(covariance, loading, message):
    with pytest.raises(InputError, match=message):
        Problem(covariance, BALL, loading)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("a1", 0, 0), "Did you mean 'A1'"),
        (("A4", 0, 0, np.ones(4), 1), "needs sector_matrix and threshold"),
        (("A1", 4, 0, np.ones(4), 1), "below N"),
        (("A1", 0, -1, np.ones(4), 1), "eta2 must be at least 0"),
        (("A1", 0, 1e12, np.ones(4), 1), "eta2 = 1e\\+12 is too large"),
        (("A1", [0, [1]], 0, np.ones(4), 1), "eta1 has rows"),
        (("A1", 0, 0, np.ones(4) * 1e200, 1), "Scale the steering vector"),
        (("A5", 0, 0, np.ones(4) * 1e-200, 5, INSIDE, 1), "Scale the steering vector"),
        (("A1", 0, 0, np.ones(1), 1), "at least 2 sensors"),
        (("A1", 0, 0, np.zeros(4), 5), "all zeros"),
        (("A1", 0, 0, np.ones((2, 2)), 1), "must be a vector"),
        (("A5", 0, 0, np.ones(3), 1, INSIDE, 1), "shapes disagree"),
        (("A1", 0.8, 0.8, np.ones(4) / 2, 0.1), "empty.*Scale the steering vector"),
        (("A1", 0.8, 0.8, np.ones(4) * 2, 0.1), "empty"),
        (("A2", 0.8, 0.8, None, None, np.eye(4), 3.1), "empty.*at least 3.2"),
        (("A3", 0.8, 0.8, None, None, np.eye(4), 4.9), "empty.*at most 4.8"),
        (("A5", 0.8, 0.8, ARRAY.steering(40), 0.4, INSIDE, THRESHOLD), "empty.*look direction"),
    ],
)
def test_a_wrong_set_names_the_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        UncertaintySet(*arguments)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: LineArray(2.5), "sensors must be a whole number"),
        (lambda: LineArray(4, spacing=-1), "spacing must be above 0"),
        (lambda: Scene.narrowed(0), "sensors must be a whole number of at least 2"),
        (lambda: Scene(snapshots=0).problem("A2"), "snapshots must be"),
        (lambda: Scene(snr_db=np.nan).problem("A2"), "snr_db is NaN"),
        (lambda: Scene(inr_db=4000).problem("A2"), "inr_db must be at most"),
        (lambda: Scene(distortion=-1).problem("A2"), "distortion must be at least 0"),
        (lambda: Scene(sector=5).problem("A2"), "two angles"),
        (lambda: Scene().problem("A1", seed=-1), "seed must be"),
        (lambda: save_problem("mine.npz", Problem(np.eye(4), BALL)), "Expected a rabbench.Problem"),
    ],
)
def test_a_wrong_argument_names_the_cause(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_the_largest_eta2_changes_nothing_where_the_bound_is_not_active():
    problem = Scene().problem("A5")
    loose = replace(problem, uncertainty=replace(problem.uncertainty, eta2=12e6))
    assert solve(loose).objective == pytest.approx(solve(problem).objective, rel=1e-7)
    assert solve(loose).lower_bound <= solve(problem).objective


def test_both_parts_of_that_empty_set_have_members():
    for name in ("A1", "A3"):
        parts = UncertaintySet(name, 0.8, 0.8, ARRAY.steering(40), 0.4, INSIDE, THRESHOLD)
        assert solve(Problem(np.eye(4), parts)).status == "optimal"


def test_single_precision_is_hermitian_enough_and_the_input_is_copied():
    covariance = Scene(sensors=4).problem("A1").covariance.astype(np.complex64)
    covariance[0, 1] *= 1 + 2e-7
    problem = Problem(covariance, BALL)
    assert np.array_equal(problem.covariance, problem.covariance.conj().T)
    assert not np.shares_memory(problem.covariance, covariance)
    assert not problem.covariance.flags.writeable


def test_the_papers_thresholds():
    assert Scene().uncertainty("A2").threshold == pytest.approx(13.9976, abs=5e-5)
    assert Scene().uncertainty("A3").threshold == pytest.approx(10.8794, abs=5e-5)


def test_the_two_sector_matrices_add_up_to_a_bessel_function():
    from scipy.special import j0

    array = LineArray(200)
    total = sum(array.sector_matrix((-3, 41), complement=which) for which in (True, False))
    assert total[:, 0] == pytest.approx(np.pi * j0(np.pi * np.arange(200)), abs=1e-12)


def test_a_threshold_inside_the_sector_is_found_between_grid_points():
    array, sector = LineArray(12), (-30, 35)
    matrix = array.sector_matrix(sector, complement=False)
    vectors = array.steering(np.linspace(*sector, 200_001))
    largest = np.sum(vectors.conj() * (matrix @ vectors), axis=0).real.max()
    assert array.threshold(matrix, sector, complement=True) == pytest.approx(largest, rel=1e-9)


def test_a_scene_is_seeded_and_has_the_papers_powers():
    first, again, other = (Scene().problem("A1", seed).covariance for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)
    run = Scene(snapshots=50_000).draw(np.random.default_rng(0))
    assert run.covariance.trace().real / 12 == pytest.approx(10 + 2000 + 1, rel=0.02)
    assert run.loading == pytest.approx(0.1, rel=0.05)
    distortion = np.angle(run.signal_steering / LineArray(12).steering(7))
    assert 0.005 < np.diff(distortion).std() < 0.04
