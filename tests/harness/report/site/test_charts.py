import pytest

from rabbench.harness.report.site.charts import charts
from rabbench.harness.scoring.solvers import rankings
from tests.harness.scoring.made_up import SERVER, answer, board, row


def series(folder, rows, kind):
    made = board(folder, rows)
    (chart,) = [each for each in charts(made, rankings(made)[0]) if each.kind == kind]
    return {each.backend: each for each in chart.series}


def test_a_profile_counts_verified_answers_alone(tmp_path):
    rows = [row(0, "a", 1), row(0, "b", 4), row(1, "a", 3), row(1, "b", 0.1, "wrong")]
    found = series(tmp_path, rows, "profile")
    assert found["a"].points == [(1, 0.5), (1, 1)]
    assert found["b"].points == [(4, 0.5)]


def test_growth_is_fitted_beyond_the_fixed_costs_and_on_one_machine(tmp_path):
    rows = [row(n, "a", max(1e-6 * n**3, 0.01), sensors=n) for n in (4, 8, 32, 64, 128)]
    rows += [row(256, "a", 0.001, sensors=256, machine=SERVER.fingerprint)]
    assert series(tmp_path, rows, "growth")["a"].exponent == pytest.approx(3)


def test_routes_to_one_solver_are_side_by_side_and_on_the_same_problems(tmp_path):
    rows = [answer(0, name, 4) for name in ("cvxpy:cvxopt", "cvxpy:scs", "picos:cvxopt")]
    found = series(tmp_path, [*rows, answer(1, "cvxpy:scs", 40)], "phases")
    assert list(found) == ["cvxpy:cvxopt", "picos:cvxopt", "cvxpy:scs"]
    assert found["cvxpy:scs"].points == [(1, 3)]


def timed_to_a_minute(seconds, sizes, costs):
    """A problem of each cost at each size."""
    times = {(n, cost): cost * seconds(n) for n in sizes for cost in costs}
    return [
        row(f"p{n}-{cost}", "a", min(time, 60), "verified" if time < 60 else "timeout", sensors=n)
        for (n, cost), time in times.items()
    ]


def test_timeouts_of_the_hard_problems_do_not_lower_the_exponent(tmp_path):
    rows = timed_to_a_minute(lambda n: 1e-3 * n**2, (8, 16, 32, 64), (1, 2, 10, 30, 40))
    found = series(tmp_path, rows, "growth")["a"]
    assert found.points[-1] == pytest.approx((64, 40.96))
    assert (found.exponent, found.is_least) == (pytest.approx(2), False)


def test_a_size_at_which_most_time_out_has_no_point_and_bounds_the_exponent(tmp_path):
    rows = timed_to_a_minute(lambda n: 15 / 16 if n < 64 else 50, (8, 16, 32, 64), (0.5, 1, 2))
    rows += timed_to_a_minute(lambda n: 100, (64,), (3, 4))
    found = series(tmp_path, rows, "growth")["a"]
    assert [size for size, _ in found.points] == [8, 16, 32]
    assert (found.exponent, found.is_least) == (pytest.approx(3), True)


def test_falling_times_give_no_exponent(tmp_path):
    rows = [row(size, "a", 1 / size, sensors=size) for size in (8, 10, 12)]
    assert series(tmp_path, rows, "growth")["a"].exponent is None
