"""What must not decide a place: a kept answer, a formulation's fault, or a slow BLAS unnoticed."""

import pytest

from rabbench.harness.report.notes import notes
from rabbench.harness.scoring.failures import failures
from rabbench.harness.scoring.formulations import formulation_scores
from rabbench.harness.scoring.solvers import rankings
from tests.harness.scoring.made_up import answer, board, noisy, row


def said(made):
    return " ".join(notes(made, rankings(made)))


def order(made):
    return [[it.backend for it in ranking.standings] for ranking in rankings(made)]


@pytest.mark.parametrize("problems", [1, 6])
def test_a_cached_repeat_is_charged_the_first_time_whichever_repeat_came_first(tmp_path, problems):
    rows = []
    for repeat, seconds in ((2, 0.2), (0, 0.004), (1, 0.004)):
        rows += noisy("honest", 0.1, problems, seed=repeat, repeat=repeat)
        rows += noisy("caching", seconds, problems, noise=0, repeat=repeat)
    made = board(tmp_path, rows)
    assert order(made) == [["honest", "caching"]]
    assert "caching seems to cache its answers: it was 50× as fast" in said(made)
    assert "honest seems" not in said(made)


def test_so_is_a_program_that_another_formulation_sent_before(tmp_path):
    rows = [
        answer(0, backend, seconds, formulation=name, target="lmi")
        for name, times in (("first", (0.1, 0.2)), ("second", (0.1, 0.004)))
        for backend, seconds in zip(("honest", "caching"), times, strict=True)
    ]
    assert order(board(tmp_path, rows)) == [["honest", "caching"]] * 2


def test_a_formulations_fault_counts_against_it_and_against_no_backend(tmp_path):
    rows = [answer(0, "quick", 0.1), answer(0, "slow", 0.2), answer(1, "slow", 0.2)]
    rows.append(row(1, "quick", verdict="error", formulation_failed=True))
    rows += [row(2, it, verdict="error", formulation_failed=True) for it in ("quick", "slow")]
    made = board(tmp_path, rows)
    assert order(made) == [["quick", "slow"]]
    assert {(it.verified, it.problems) for it in rankings(made)[0].standings} == {(1, 1)}
    assert [(it.verified, it.problems) for it in formulation_scores(made)] == [(2, 3)]
    assert [(it.name, it.failed, it.ran) for it in failures(rows)] == [("lmi", 3, 6)]
    assert "2 problems on which the formulation lmi itself failed" in said(made)


def test_a_slow_or_a_changed_blas_is_named(tmp_path):
    quick = {"blas": "OpenBLAS", "blas_optimised": True}
    rows = [row(0, "a", **quick), row(1, "a", **quick), row(0, "b", **quick)]
    assert "BLAS" not in said(board(tmp_path / "fair", rows))
    made = board(tmp_path, [*rows, row(1, "b", blas="reference BLAS", blas_optimised=False)])
    assert made.blas == {"OpenBLAS": ["a", "b"], "reference BLAS": ["b"]}
    assert "and b ran on one: reference BLAS" in said(made)
    assert "changed between the jobs of b," in said(made)
