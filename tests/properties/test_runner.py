import numpy as np

from rabbench.properties.findings import Result, given, true
from rabbench.properties.paper.cases import slack_cut
from rabbench.properties.runner import Property, Runner


def holds(example):
    return [true("it holds", True)]


def test_a_violation_is_counted_once_and_shrunk():
    def examine(example):
        return [true("N is small", example.problem.sensors < 4, f"N = {example.problem.sensors}")]

    row = Runner(50).run(Property("", "", examine))
    assert row.counts[Result.VIOLATED] == 1
    assert str(row.violation) == "N is small: N = 4"
    np.testing.assert_array_equal(row.problem.covariance, np.eye(4))


def test_a_property_that_fails_only_once_is_still_reported():
    answers = iter([True, True, False])
    row = Runner(10).run(Property("", "", lambda example: [true("", next(answers, True))]))
    assert row.counts == {Result.HELD: 2, Result.VIOLATED: 1}
    assert row.problem is not None


def test_properties_share_distinct_examples_that_the_seed_chooses():
    def examples(runner):
        seen = []
        runner.run(Property("", "", lambda example: seen.append(example) or []))
        return seen

    runner = Runner(30)
    first = examples(runner)
    assert len({example.likeness for example in first}) == 30
    assert examples(runner) == first
    other = examples(Runner(30, seed=1))
    assert [each.fingerprint for each in other] != [each.fingerprint for each in first]


def test_given_problems_replace_all_others():
    statement = Property("", "", holds, ("A2",), constructed=(lambda: [true("", False)],))
    row = Runner(15, given=[slack_cut(name).problem for name in ("A1", "A2")]).run(statement)
    assert row.counts == {Result.HELD: 1, Result.PREMISE_NOT_MET: 1}


def test_a_counterexample_is_no_violation_unless_it_stops_refuting():
    def run(is_true):
        case = (lambda: [given(False, true("printed", is_true))],)
        return Runner(1).run(Property("", "", holds, counterexamples=case))

    assert (run(False).counterexamples, run(False).violation) == (1, None)
    assert "counterexample" in run(True).violation.clause
