import operator
from dataclasses import replace
from functools import partial

import pytest

import rabbench
from rabbench import plugin
from rabbench.plugins.code_digest import code_digest

# They hold no function of their own, since bytecode differs between versions of Python.
METHOD = plugin.Method("mine", operator.add, options={"level": 3})
DRAW = partial(operator.add, plugin.Draw, plugin.Observation, plugin.SensorArray([0, 1]))
SOLVE = partial(rabbench.solve, plugin.Claim.SOLVED)
CASES = [plugin.Case("one", plugin.Recipe(rabbench.Scene(sensors=4), "A1"))]


@pytest.mark.parametrize(
    ("offer", "released"),
    [
        (METHOD, "f7c3673f0740"),
        (plugin.Scenario("mine", DRAW), "a6a0b512e23a"),
        (plugin.Formulation("mine", partial(plugin.relax, tightened=True)), "8dc460bf0993"),
        (
            plugin.Backend("mine", SOLVE, kinds=(plugin.QmiProgram,), packages=("scs",)),
            "b228a47595b9",
        ),
        (plugin.Suite("mine", partial(list, CASES)), "ac245f2c8fdc"),
    ],
)
def test_an_object_has_the_hash_that_folders_of_rabbench_0_2_hold(offer, released):
    assert code_digest(offer)[:12] == released


def test_a_newer_field_counts_once_it_is_set():
    variants = [METHOD, replace(METHOD, files=["a"]), replace(METHOD, packages=["a"])]
    assert len(set(map(code_digest, variants))) == 3
