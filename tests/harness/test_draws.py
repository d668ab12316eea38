"""`rabbench.draws`."""

import numpy as np
import pytest

import rabbench
from rabbench.plugin import Scenario
from rabbench.plugins.registry import registry
from rabbench.plugins.scenarios.setting import Setting


def test_a_draw_has_the_truth_of_its_options_and_scores_weights():
    draws = list(rabbench.draws("look[inr_db=20,sensors=6]", snr=10, snapshots=15, runs=3, seed=7))
    assert len({draw.observation.snapshots.tobytes() for draw in draws}) == 3
    for draw in draws:
        assert draw.observation.snapshots.shape == (6, 15)
        assert np.trace(draw.signal) == pytest.approx(6 * 10)
        assert np.trace(draw.interference) == pytest.approx(6 * (2 * 100 + 1))
        best = np.linalg.solve(draw.interference, draw.signal[:, 0])
        assert draw.loss(best) == pytest.approx(0, abs=1e-9)
        w = draw.observation.steering
        sinr = np.vdot(w, draw.signal @ w).real / np.vdot(w, draw.interference @ w).real
        optimum = np.trace(np.linalg.solve(draw.interference, draw.signal)).real
        assert draw.loss(w) == pytest.approx(10 * np.log10(optimum / sinr))


def test_a_seed_repeats_and_no_board_has_the_stream():
    streams = []

    def spy(rng, snr_db, snapshots):
        streams.append(type(rng.bit_generator))
        return Setting().draw(rng, snr_db, snapshots)

    scenario = Scenario("spy", spy)
    first, again, other = (
        next(rabbench.draws(scenario, seed=seed)).observation.covariance for seed in (0, 0, 1)
    )
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)
    assert not np.allclose(first, scenario.draw_run(0, 0, 10).observation.covariance)
    assert streams[-1] not in streams[:-1]


@pytest.mark.parametrize("name", list(registry().scenarios))
def test_every_scenario_draws_and_nothing_is_drawn_ahead(name):
    draw = next(rabbench.draws(name, runs=10**12))
    assert 0 < draw.loss(draw.observation.steering) < 100


@pytest.mark.parametrize(
    ("scenario", "keywords", "words"),
    [
        ("lok", {}, "Did you mean 'look'"),
        ("hard", {}, "is a group"),
        ("look", {"snr": [0, 10]}, "one real number"),
        ("look", {"snr": 1e3}, "within"),
        ("look", {"seed": -1}, "at least 0"),
        ("look", {"snapshots": 10**9}, "too many"),
        ("look", {"run": 3}, "Did you mean 'runs'"),
    ],
)
def test_a_wrong_argument_is_named_at_the_call(scenario, keywords, words):
    with pytest.raises(rabbench.InputError, match=words):
        rabbench.draws(scenario, **keywords)


@pytest.mark.parametrize("weights", [np.ones(9), np.zeros(10), np.full(10, np.nan)])
def test_wrong_weights_are_refused(weights):
    with pytest.raises(rabbench.InputError, match="weights"):
        next(rabbench.draws("look")).loss(weights)
