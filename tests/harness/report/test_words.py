import math

import pytest

from rabbench.harness.report import words


@pytest.mark.parametrize(
    ("spell", "value", "text"),
    [
        (words.duration, 0.000123, "0.12 ms"),
        (words.duration, 0.9996, "1 s"),
        (words.duration, 6000, "6,000 s"),
        (words.percent, 0.999, ">99%"),
        (words.percent, 1, "100%"),
        (words.percent, 2.4, "240%"),
        (words.percent, 1.7e-5, "0.0017%"),
        (words.percent, math.inf, "∞"),
        (words.factor, 999.9, "1,000×"),
        (words.factor, None, "–"),
    ],
)
def test_figures(spell, value, text):
    assert spell(value) == text
