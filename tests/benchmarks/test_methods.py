"""What `guarded` costs beside `split`."""

import pytest

from rabbench.plugins.registry import registry
from tests.benchmarks.timing import SNRS, seconds


# The first needs one fit, the next two fit the array's errors, and the last finds a hidden wave.
@pytest.mark.parametrize("scenario", ["look", "gain-phase", "coupling", "echo"])
def test_guarded_takes_at_most_five_times_as_long_as_split(report, scenario):
    plugins, totals = registry(), {"guarded": 0.0, "split": 0.0}
    for snr_db in SNRS:
        for run in range(10):
            observation = plugins.scenarios[scenario].draw_run(0, run, snr_db).observation
            for name in totals:
                weights = plugins.methods[name].weights
                totals[name] += min(seconds(weights, observation) for _ in range(3))
    report(
        f"guarded over split, N = 10, on {scenario}", totals["guarded"] / totals["split"], at_most=5
    )
