import math

import pytest

from rabbench.properties.findings import (
    Result,
    at_most,
    collect,
    equal,
    given,
    positive,
    premise,
    true,
    worst,
)

HELD, UNSURE, VIOLATED = Result.HELD, Result.INCONCLUSIVE, Result.VIOLATED


@pytest.mark.parametrize(
    ("finding", "result"),
    [
        (equal("", 1, 1 + 1e-9, 1e-8), HELD),
        (equal("", 1, 1 + 1e-7, 1e-8), VIOLATED),
        (equal("", 1 + 1e-7, 1, 1e-8), VIOLATED),
        (equal("", 1, 1, 0.5), UNSURE),
        (equal("", 0, 1e-9, 1e-8), UNSURE),
        (equal("", 0, 1e-9, 1e-8, size=1), HELD),
        (equal("", math.nan, 1, 1), VIOLATED),
        (at_most("", 1, 3, 0.5), HELD),
        (at_most("", 1.2, 1, 0.5), UNSURE),
        (positive("", 1e-7, 1e-8), HELD),
        (positive("", 0, 1e-8), UNSURE),
        (positive("", 0, 0), VIOLATED),
        (positive("", math.nan, 1), VIOLATED),
        (given(True, true("", False)), VIOLATED),
        (given(False, true("", False)), Result.REFUTED),
        (given(False, true("", True)), Result.PREMISE_NOT_MET),
    ],
)
def test_a_clause_allows_for_its_error_and_no_more(finding, result):
    assert finding.result == result


def test_an_unmet_premise_does_not_hide_an_earlier_violation():
    def examine():
        yield true("first", False)
        premise(False, "second")

    assert worst(collect(examine)).clause == "first"


def test_a_crash_is_a_violation():
    (finding,) = collect(lambda: [1 / 0])
    assert (finding.result, finding.detail) == (VIOLATED, "ZeroDivisionError: division by zero")


def test_no_clause_is_no_success():
    assert worst(collect(list)).result == Result.PREMISE_NOT_MET
