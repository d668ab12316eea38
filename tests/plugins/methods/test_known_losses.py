"""The methods and the scenarios, against losses that were found without this code."""

import csv
import math
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from rabbench.judge.truth import Truth
from rabbench.plugins.choice import choose_method
from rabbench.plugins.registry import registry

# One cell of each scenario, from a separate implementation of the same formulas.
with (Path(__file__).parents[2] / "fixtures" / "sinr.csv").open() as stream:
    REFERENCE = list(csv.DictReader(stream))


@cache
def drawn(scenario, snr_db, runs):
    draws = [registry().scenarios[scenario].draw_run(7, run, snr_db) for run in range(runs)]
    return draws, Truth.of(draws)


def losses(label, scenario, snr_db, runs):
    method, (draws, truth) = choose_method(label), drawn(scenario, snr_db, runs)
    weights = (method.plugin.weights(draw.observation, method.options) for draw in draws)
    return np.array(list(truth.losses(dict(enumerate(weights))).values()))


@pytest.mark.parametrize("scenario", sorted({row["scenario"] for row in REFERENCE}))
def test_every_method_matches_the_reference(scenario):
    for row in (each for each in REFERENCE if each["scenario"] == scenario):
        label = row["method"].replace("eigenspace", "eigenspace[sources=3]")
        found = losses(label, scenario, float(row["snr_db"]), runs=60)
        error = math.hypot(stats.sem(found), float(row["standard_error_db"]))
        excess = found.mean() - float(row["mean_loss_db"])
        # This project's own methods may do better than their first recipe.
        assert (excess if label.startswith("split") else abs(excess)) <= 4 * error + 0.3, label


@pytest.mark.parametrize(
    ("scenario", "snr_db", "urglq", "intersection"),
    [
        ("exact", 30, 0.58, 0.01),
        ("look", -10, 1.93, 0.36),
        ("paper", 10, 0.71, 0.54),
        ("coherent", 30, 1.85, 0.92),
        ("gain-phase", 10, 12.13, 11.73),
    ],
)
def test_the_recent_rivals_match_a_separate_implementation(scenario, snr_db, urglq, intersection):
    for label, mean in (("urglq", urglq), ("intersection", intersection)):
        found = losses(label, scenario, snr_db, runs=60)
        # The other mean is of 200 runs, and is rounded.
        error = found.std(ddof=1) * math.sqrt(1 / 60 + 1 / 200)
        assert found.mean() == pytest.approx(mean, abs=4 * error + 0.005), label


@pytest.mark.parametrize(("snr_db", "mean"), [(-10, 2.60), (10, 16.05), (30, 35.89)])
def test_the_loss_of_mvdr_follows_its_exact_law(snr_db, mean):
    found = losses("mvdr", "exact", snr_db, runs=600)
    best = 10 ** (drawn("exact", snr_db, 600)[1].optimum_db / 10)
    share = (1 + best) / (10 ** (found / 10) + best)
    assert stats.kstest(share, stats.beta(30 - 10 + 2, 10 - 1).cdf).pvalue > 0.001
    assert found.mean() == pytest.approx(mean, abs=4 * stats.sem(found))


def test_split_qmi_has_little_regret_on_random_scenes():
    others = ("max-entropy", "reconstruction", "qmi", "glc", "loaded", "split")
    regrets = [
        losses("split-qmi", "random", snr, 40).mean()
        - min(losses(other, "random", snr, 40).mean() for other in others)
        for snr in (-10, 10, 30)
    ]
    assert np.mean(regrets) <= 1
