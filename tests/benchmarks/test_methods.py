"""What `guarded` costs beside `split`."""

import time
from functools import partial
from timeit import repeat

import pytest

from rabbench.plugins.registry import registry
from tests.benchmarks.timing import SNRS


# The first needs one fit, the next two fit the array's errors, and the last finds a hidden wave.
@pytest.mark.parametrize("scenario", ["look", "gain-phase", "coupling", "echo"])
def test_guarded_takes_at_most_five_times_as_long_as_split(report, scenario):
    plugins, totals = registry(), {"guarded": 0.0, "split": 0.0}
    for snr_db in SNRS:
        for run in range(10):
            observation = plugins.scenarios[scenario].draw_run(0, run, snr_db).observation
            for name in totals:
                call = partial(plugins.methods[name].weights, observation)
                totals[name] += min(repeat(call, timer=time.process_time, repeat=3, number=1))
    report(
        f"guarded over split, N = 10, on {scenario}", totals["guarded"] / totals["split"], at_most=5
    )
