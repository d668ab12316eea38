import math

import pytest

from rabbench.harness.report.notes import notes
from rabbench.harness.scoring.formulations import formulation_scores
from rabbench.judge.assessment import Status
from tests.harness.scoring.made_up import answer, board


def test_gaps_on_both_sides_of_the_optimum_are_given_by_set(tmp_path):
    rows = [answer(0, "a", gap=3e-6, bound_gap=1e-7, rank_one=True)]
    for problem, gap in enumerate([0.0, 0.02, 0.5], 1):
        rows += [answer(problem, "a", gap=gap, bound_gap=gap / 2, rank_one=not gap, set="A5")]
    exact, loose = formulation_scores(board(tmp_path, rows))
    assert (exact.set, exact.worst_gap, exact.worst_bound_gap, exact.rank_one) == ("A1", 0, 0, 1)
    assert (loose.median_gap, loose.worst_gap, loose.rank_one) == pytest.approx((0.02, 0.5, 1 / 3))
    assert (loose.median_bound_gap, loose.worst_bound_gap) == pytest.approx((0.01, 0.25))


def test_a_solvers_error_is_not_charged_to_the_method(tmp_path):
    rows = [answer(0, "good", 2), answer(0, "quick", 1), answer(1, "good", verdict="inaccurate")]
    rows += [answer(0, name, 1e-3, gap=9.0, verdict="wrong") for name in ("x", "y", "z")]
    (score,) = formulation_scores(board(tmp_path, rows))
    assert (score.worst_gap, score.verified, score.problems, score.seconds) == (0, 1, 2, 1)


def test_a_baseline_that_is_not_robust_is_infinitely_far(tmp_path):
    gaps = enumerate([0.1, 0.2, None])
    rows = [answer(n, "none", gap=gap, bound_gap=None, formulation="mvdr") for n, gap in gaps]
    (score,) = formulation_scores(board(tmp_path, rows))
    assert (score.median_gap, score.worst_gap, score.not_robust) == (0.2, math.inf, 1)
    assert (score.worst_bound_gap, score.rank_one) == (None, None)


def test_a_bound_with_no_weights_is_not_called_not_robust(tmp_path):
    rows = [answer(0, "a", gap=None, bound_gap=0.5, status=Status.BOUND)]
    (score,) = formulation_scores(board(tmp_path, rows))
    assert (score.not_robust, score.worst_gap, score.worst_bound_gap) == (0, None, 0.5)


def test_a_problem_with_no_beamformer_is_left_out(tmp_path):
    rows = [answer(0, "a"), answer(1, "a", gap=None, optimum=None, status=Status.BOUND)]
    (score,) = formulation_scores(board(tmp_path, rows))
    assert (score.problems, score.not_robust) == (1, 0)


def test_a_note_names_the_formulations_that_miss_the_optimum_worst_first(tmp_path):
    gaps = {"qmi": [0, 0, 0.5], "lmi": [0, 0.04, 0.1], "blmi": [None, 27.0, 0.1]}
    rows = [
        answer(n, "a", gap=gap, formulation=name, set=("A4", "A5")[n % 2])
        for name, values in gaps.items()
        for n, gap in enumerate(values)
    ]
    rows += [answer(n, "none", gap=99.0, formulation="mvdr") for n in range(3)]
    assert notes(board(tmp_path, rows), [])[0].endswith("optimum: blmi 2,700%, lmi 4%.")


def test_a_median_over_part_of_the_problems_says_so(tmp_path):
    rows = [answer(0, "a", gap=0.04), answer(1, "a", gap=9.0, verdict="inaccurate")]
    assert notes(board(tmp_path, rows), [])[0].endswith("lmi 4% (on the 1 of 2 problems verified).")
