from dataclasses import fields, replace

import numpy as np
import pytest

from rabbench.harness.results.numeric_fingerprints import draws_difference, draws_fingerprint
from rabbench.plugin import Observation, SensorArray
from rabbench.plugins.registry import registry

DRAWS = [registry().scenarios["look"].draw_run(0, run, 10) for run in range(50)]
EDITS = {
    "steering": (lambda it: it.conj(), "told"),
    "noise_power": (lambda it: 1.01 * it, "told"),
    "array": (lambda it: SensorArray(it.positions * 1.01), "told"),
    "look": (lambda it: it + 0.1, "told"),
    "sector": (lambda it: (it[0], it[1] + 0.1), "told"),
    "covariance": (lambda it: it + np.eye(len(it)), "shown"),
    "snapshots": (lambda it: it[:, ::-1], "shown"),
    "count": (lambda it: None, "shown"),
}


def edited(draw, name, edit):
    if name in vars(draw):
        return replace(draw, **{name: edit(getattr(draw, name))})
    return replace(draw, observation=edited(draw.observation, name, edit))


def difference(draws):
    return draws_difference(draws_fingerprint(DRAWS), draws_fingerprint(draws))


@pytest.mark.parametrize("name", [part.name for part in fields(Observation)])
def test_an_edit_to_anything_that_methods_see_shows_even_in_one_run(name):
    edit, word = EDITS[name]
    found = difference([*DRAWS[:-1], edited(DRAWS[-1], name, edit)])
    assert word in found
    assert "true" not in found


@pytest.mark.parametrize("name", ["signal_covariance", "interference_covariance"])
def test_an_edit_to_the_truth_shows(name):
    draws = [edited(draw, name, lambda it: 1.001 * it) for draw in DRAWS]
    assert difference(draws) == "the true covariances"


def test_the_order_of_the_runs_shows():
    assert difference(DRAWS[::-1])


def test_the_last_bits_do_not_show_even_in_single_precision():
    draws = DRAWS
    for name in ("covariance", "snapshots", "steering", "interference_covariance"):
        draws = [edited(draw, name, lambda it: it.astype(np.complex64)) for draw in draws]
    assert difference(draws) is None
    zero, nearly = ([edited(DRAWS[0], "look", lambda _, to=to: to)] for to in (0.0, -1e-17))
    assert draws_difference(draws_fingerprint(zero), draws_fingerprint(nearly)) is None


def test_a_row_without_a_fingerprint_differs_from_none_and_a_short_one_from_all():
    whole = draws_fingerprint(DRAWS)
    assert draws_difference((), whole) is None
    assert draws_difference(whole[:3], whole)
