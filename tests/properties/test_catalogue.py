import pytest

from rabbench import InputError
from rabbench.properties.catalogue import Choice


def names(**choice):
    return [each.name for each in Choice(**choice).properties()]


def test_the_twelve_statements_come_first():
    assert [name.split()[1] for name in names()[:12]] == [
        *(f"III.{number}" for number in range(1, 10)),
        *(f"IV.{number}" for number in range(1, 4)),
    ]


def test_the_groups_hold_everything_once():
    groups = [name for group in ("paper", "native", "conic") for name in names(only=(group,))]
    assert groups == names() == list(dict.fromkeys(groups))


def test_a_name_may_be_short_and_in_any_case():
    assert names(only=("iv.1", "THEOREM III.5", "IV.1")) == ["Theorem III.5", "Proposition IV.1"]
    assert names(backends=("native",), formulations=("mvdr",), only=("known values",)) == [
        "native: known values",
        "mvdr: known values",
    ]


def test_a_mistyped_name_gets_a_suggestion():
    with pytest.raises(InputError, match=r"Did you mean 'Theorem III\.5'"):
        names(only=("Theorm III.5",))
