"""The built-in scenarios keep their draws, and the hard ones match a separate implementation."""

import csv
import json
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from rabbench.harness.results.numeric_fingerprints import draws_difference, draws_fingerprint
from rabbench.judge.truth import Truth
from rabbench.plugins.registry import registry
from rabbench.plugins.scenarios.catalogue import SCENARIOS
from rabbench.plugins.scenarios.scenario_file import load_scenario, scenario_from_recipe
from tests.references import MEASURED

ROOT = Path(__file__).parents[3]
DATA = MEASURED.parent / "data"
RELEASED = json.loads((ROOT / "tests" / "fixtures" / "released-draws.json").read_text())
with (ROOT / "tests" / "fixtures" / "outside.csv").open() as stream:
    OUTSIDE = list(csv.DictReader(stream))


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda it: it.name)
def test_the_draws_are_as_released(scenario):
    found = draws_fingerprint([scenario.draw_run(3, run, 7.0) for run in range(4)])
    assert draws_difference(found, RELEASED[scenario.name]) is None


def assert_matches_the_reference(scenario, snr_db):
    draws = [scenario.draw_run(7, run, snr_db) for run in range(100)]
    rows = [it for it in OUTSIDE if (it["scenario"], int(it["snr_db"])) == (scenario.name, snr_db)]
    assert len(rows) == 2
    for row in rows:
        weights = (registry().methods[row["method"]].weights(it.observation) for it in draws)
        losses = list(Truth.of(draws).losses(dict(enumerate(weights))).values())
        error = math.hypot(stats.sem(losses), float(row["standard_error_db"]))
        # The reference is rounded to 0.01 dB.
        assert np.mean(losses) == pytest.approx(float(row["mean_loss_db"]), abs=4 * error + 0.005)


@pytest.mark.parametrize("name", [it.name for it in SCENARIOS if it.group == "hard"])
def test_a_hard_scenario_matches_the_reference(name):
    assert_matches_the_reference(registry().scenarios[name], 10)


@pytest.mark.skipif(not DATA.is_dir(), reason="the measured data is not beside this checkout")
def test_the_measured_scenarios_match_the_reference(tmp_path):
    script = [sys.executable, ROOT / "scripts" / "measured.py", DATA, tmp_path]
    paths = subprocess.run(script, capture_output=True, text=True, check=True).stdout.splitlines()
    scenarios = [load_scenario(Path(path)) for path in paths]
    assert {it.name: it.recipe["responses"].responses.shape for it in scenarios} == {
        "pyramic-line": (1, 61, 6),
        "pyramic": (1, 535, 12),
        "office": (21, 6, 10),
        "office-direct": (21, 6, 10),
    }
    for scenario in scenarios:
        assert_matches_the_reference(scenario, 30)


@pytest.mark.parametrize("correlation", [0.0, 0.6, 1.0])
def test_only_the_first_interferer_has_the_stated_correlation(correlation):
    scenario = scenario_from_recipe({"name": "it", "errors": {"correlation": correlation}})
    draw = scenario.draw_run(0, 0, 30, snapshots=20_000)
    seen = draw.observation
    sources = seen.array.steering([draw.signal_direction, *draw.interferer_directions])
    waveforms = np.linalg.pinv(sources) @ seen.snapshots / 10**1.5
    found = waveforms @ waveforms.conj().T / seen.count
    assert found == pytest.approx(
        np.array([[1, correlation, 0], [correlation, 1, 0], [0, 0, 1]]), abs=0.03
    )


def test_uneven_noise_is_in_the_data_and_the_truth_but_is_not_told():
    def draw(noise, snapshots):
        recipe = {"name": "it", "interferers": [], "errors": {"noise": noise}}
        return scenario_from_recipe(recipe).draw_run(0, 0, -100, snapshots)

    uneven, even = draw(5, 50), draw(0, 50)
    powers = np.diag(uneven.interference_covariance).real
    assert 3 < np.ptp(10 * np.log10(powers)) <= 10
    assert uneven.observation.noise_power == 1
    scaled = np.sqrt(powers)[:, None] * even.observation.snapshots
    assert uneven.observation.snapshots == pytest.approx(scaled, abs=1e-4)
    assert np.array_equal(draw(5, 9).interference_covariance, uneven.interference_covariance)
