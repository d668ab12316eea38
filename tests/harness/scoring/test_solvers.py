import math
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rabbench.harness.report.notes import notes
from rabbench.harness.scoring.solvers import rankings
from tests.harness.scoring.made_up import PATCHED, SERVER, board, noisy, row

RESULT = st.tuples(
    st.floats(1e-3, 50), st.sampled_from(["verified"] * 4 + ["wrong", "inaccurate", "error"])
)


@pytest.fixture
def rank(tmp_path):
    def standings(rows, **conditions):
        (ranking,) = rankings(board(tmp_path, rows, **conditions))
        return {standing.backend: standing for standing in ranking.standings}

    return standings


def test_equals_tie_and_a_slower_backend_does_not(rank):
    found = rank(noisy("slow", 3, seed=1) + noisy("a", 1, seed=2) + noisy("b", 1, seed=3))
    places = {name: (each.place, each.tied) for name, each in found.items()}
    assert places == {"a": (1, True), "b": (1, True), "slow": (3, False)}
    assert 2.7 < found["slow"].interval.low < 3 < found["slow"].interval.high < 3.3


@pytest.mark.parametrize(
    "verdict", ["inaccurate", "timeout", "out-of-memory", "crashed", "error", "skipped"]
)
def test_failing_fast_is_charged_the_time_limit(rank, verdict):
    rows = [row(index, "honest", 8.999) for index in range(6)]
    rows += [row(index, "hasty", 9.999 if index == 0 else 1e-4, verdict) for index in range(1, 6)]
    found = rank([*rows, row(0, "hasty", 9.999)], time_limit=9.999)
    assert list(found) == ["honest", "hasty"]
    assert found["hasty"].score == pytest.approx(9.999)
    assert (found["hasty"].verified, found["hasty"].problems) == (1, 6)


def test_a_wrong_claim_costs_more_than_a_failure_and_neither_has_a_place(rank):
    rows = [row(0, "liar", 1e-3, "wrong"), row(0, "quitter", 1e-3, "error"), row(0, "good")]
    found = rank(rows, time_limit=5)
    assert [(name, it.place, it.wrong) for name, it in found.items()] == [
        ("good", 1, 0),
        ("quitter", None, 0),
        ("liar", None, 1),
    ]
    assert [it.score for it in found.values()] == pytest.approx([0.1, 5, 50])


def test_problems_that_a_backend_never_ran_are_charged_and_noted(tmp_path):
    partial = board(tmp_path, noisy("whole", 1) + noisy("part", 0.5)[:5])
    (ranking,) = rankings(partial)
    assert [(it.backend, it.skipped) for it in ranking.standings] == [("whole", 0), ("part", 15)]
    assert any("unfinished, with 15 jobs" in note for note in notes(partial, [ranking]))


def test_a_backend_that_ran_nothing_is_named_and_not_listed(tmp_path):
    idle = board(tmp_path, [row(0, "a"), row(0, "b", verdict="skipped", reason="not installed")])
    (ranking,) = rankings(idle)
    assert [standing.backend for standing in ranking.standings] == ["a"]
    assert "b ran nothing: not installed." in notes(idle, [ranking])


def test_sizes_that_all_skipped_after_a_timeout_count_but_unsuited_problems_do_not(rank):
    rows = [row(0, "a"), row(1, "a", verdict="timeout", sensors=16)]
    rows += [row(2, "a", verdict="skipped", sensors=32), row(3, "a", verdict="skipped", set="A2")]
    standing = rank(rows)["a"]
    assert (standing.verified, standing.skipped, standing.problems) == (1, 1, 3)


def test_an_unsettled_problem_counts_for_nobody(rank):
    rows = [row(0, "a"), row(0, "b", 0.2)]
    found = rank([*rows, row(1, "a", verdict="wrong", ranked=False), row(1, "b", 60, "timeout")])
    assert [(it.problems, it.wrong) for it in found.values()] == [(1, 0), (1, 0)]
    assert found["b"].ratio == pytest.approx(2)


def test_repeats_give_their_median_time_and_their_worst_verdict(rank):
    rows = []
    for problem in range(5):
        for repeat, seconds in enumerate([1, 2, 50]):
            verdict = "wrong" if (problem, repeat) == (0, 1) else "verified"
            rows += [row(problem, "steady", seconds, repeat=repeat)]
            rows += [row(problem, "flaky", seconds, verdict, repeat=repeat)]
    found = rank(rows)
    assert found["steady"].score == pytest.approx(2)
    assert (found["flaky"].verified, found["flaky"].wrong) == (4, 1)


def test_one_problem_gets_an_interval_from_its_repeats(rank):
    rows = [
        row(0, name, s + n / 100, repeat=n) for name, s in [("a", 1), ("b", 2)] for n in range(6)
    ]
    low, high = rank(rows)["b"].interval
    assert 1.95 < low < high < 2


def test_a_mixed_run_compares_times_within_one_kind_of_machine(rank):
    rows = []
    for problem in range(6):
        seconds, where = (10, {}) if problem % 2 else (0.5, {"machine": SERVER.fingerprint})
        rows += [row(problem, "a", seconds, **where), row(problem, "b", 2 * seconds, **where)]
    # Here b only looks quicker, for it had the faster machine.
    found = rank([*rows, row(6, "a", 50), row(6, "b", 0.01, machine=SERVER.fingerprint)])
    assert found["b"].ratio == pytest.approx(2, rel=1e-3)
    assert (found["b"].paired, found["b"].score) == (6, None)


def test_backends_that_never_shared_a_machine_share_a_place_and_have_no_ratio(rank):
    found = rank(noisy("a", 1) + noisy("b", 0.1, machine=SERVER.fingerprint))
    assert [(it.place, it.verified) for it in found.values()] == [(1, 20), (1, 20)]
    assert found["b"].ratio is None


def test_a_patched_kernel_is_the_same_kind_of_machine(rank):
    found = rank(noisy("a", 1) + noisy("b", 2, machine=PATCHED.fingerprint))
    assert [it.place for it in found.values()] == [1, 2]
    assert found["b"].seconds == pytest.approx(2 * found["a"].seconds)


def test_one_timeout_each_does_not_hide_a_steady_difference(rank):
    fast, slow = noisy("fast", 1, seed=1), noisy("slow", 1.3, seed=2)
    fast[3], slow[11] = row(3, "fast", 60, "timeout"), row(11, "slow", 60, "timeout")
    found = rank(fast + slow)
    assert [(name, it.place) for name, it in found.items()] == [("fast", 1), ("slow", 2)]
    assert (found["slow"].ratio, found["slow"].paired) == (pytest.approx(1.3, rel=0.05), 18)


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(st.lists(st.lists(RESULT, min_size=6, max_size=6), min_size=2, max_size=5))
def test_none_is_placed_above_one_that_verified_more_with_no_more_wrong_claims(
    tmp_path_factory, results
):
    rows = [
        row(problem, f"b{backend}", *result)
        for backend, own in enumerate(results)
        for problem, result in enumerate(own)
    ]
    (ranking,) = rankings(board(tmp_path_factory.mktemp("made-up"), rows))
    for better, worse in permutations(ranking.standings, 2):
        if better.verified > worse.verified and better.wrong <= worse.wrong:
            assert better.place < (worse.place or math.inf)


def test_the_most_reliable_and_the_fastest_are_named_apart(tmp_path):
    hasty = [row(0, "hasty", verdict="inaccurate"), *noisy("hasty", 0.1)[1:]]
    (ranking,) = rankings(board(tmp_path, hasty + noisy("sure", 1)))
    assert [it.backend for it in ranking.most_reliable] == ["sure"]
    assert [it.backend for it in ranking.fastest] == ["hasty"]


def test_ties_do_not_chain(rank):
    """Each is within the noise of the next, and the last is clearly slower than the first."""
    wobble = {"a": (1, 1), "b": (1.35, 0.8), "c": (1.1, 1.1)}
    found = rank([row(n, name, it[n % 2]) for name, it in wobble.items() for n in range(10)])
    assert [(name, it.place) for name, it in found.items()] == [("a", 1), ("b", 1), ("c", 3)]


def test_one_skipped_repeat_leaves_its_problem_unverified(rank):
    found = rank([row(0, "a", verdict="skipped"), row(0, "a", repeat=1)])
    assert found["a"].verified == 0


def test_a_longer_limit_buys_no_place_and_is_noted(tmp_path):
    late = [row(n, "late", 90 if n == 0 else 0.1, time_limit=600) for n in range(6)]
    limited = board(tmp_path, late + [row(n, "steady", 1) for n in range(6)], time_limit=60)
    (ranking,) = rankings(limited)
    assert [(it.backend, it.verified) for it in ranking.standings] == [("steady", 6), ("late", 5)]
    assert any("not counted: late (1 job)" in note for note in notes(limited, [ranking]))


@pytest.mark.parametrize(("slowest", "is_noted"), [(0.021, False), (0.04, True)])
def test_a_machine_that_slowed_down_is_noted(tmp_path, slowest, is_noted):
    rows = [row(n, "a", reference_seconds=0.02 if n < 12 else slowest) for n in range(20)]
    assert any("drifted" in note for note in notes(board(tmp_path, rows), [])) == is_noted


def test_the_order_of_the_rows_changes_nothing(rank):
    rows = noisy("a", 1) + noisy("b", 1.1, seed=1)
    assert rank(rows) == rank(rows[::-1])


def test_an_outsider_is_timed_against_the_rows_that_a_merge_superseded(tmp_path):
    theirs = {"machine": SERVER.fingerprint}
    rows = [*noisy("leader", 0.01, **theirs), *noisy("outsider", 0.05, **theirs)]
    rows += [*noisy("leader", 0.1, attempt=1), *noisy("second", 0.2)]
    standings = rankings(board(tmp_path, rows))[0].standings
    assert [(it.backend, it.tied) for it in standings[:1]] == [("leader", False)]
    assert {it.backend: it.ratio for it in standings}["outsider"] == pytest.approx(5)


def test_more_memory_buys_no_place_either(tmp_path):
    roomy = {"memory_limit": 2**33, "peak_memory": 2**32 + 1}
    rows = [
        row(0, "greedy", **roomy),
        row(1, "greedy", memory_limit=2**33),
        row(0, "a"),
        row(1, "a"),
    ]
    held = board(tmp_path, rows).rows
    assert [it.verdict for it in held] == ["out-of-memory", *["verified"] * 3]
    assert "limit of 4G" in held[0].reason


def test_a_board_whose_every_job_had_a_longer_limit_ranks_at_that(tmp_path):
    rows = [row(0, "a", 70, time_limit=100), row(0, "b", 80, time_limit=90)]
    found = board(tmp_path, rows)
    assert (found.limits.seconds, {it.verdict for it in found.rows}) == (90, {"verified"})
