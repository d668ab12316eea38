"""What the harness itself costs a job, in time and in the main process's memory."""

import time

import psutil
import pytest

from rabbench import Scene
from rabbench.harness.results.fingerprints import fingerprint
from rabbench.harness.results.manifest import Conditions
from rabbench.harness.running.run import run_plan
from rabbench.harness.running.solvers import job as solver_job
from rabbench.harness.running.solvers.plan import SolverPlan, choose_pairs
from rabbench.harness.running.solvers.selection import Selected
from rabbench.model.contracts.suite import Case

EARLY, LATE = 2_000, 20_000


@pytest.fixture
def judged(monkeypatch):
    """Judging is not overhead, so every job gets the first one's assessment."""
    first, assess = [], solver_job.assess

    def assess_once(attempt, known):
        if not first:
            first.append(assess(attempt, known))
        return first[0]

    monkeypatch.setattr(solver_job, "assess", assess_once)


def test_overhead_and_memory_over_twenty_thousand_jobs(benchmark, report, tmp_path, judged):
    problem = Scene().problem("A5")
    problems = [Selected(Case("paper-A5", problem), fingerprint(problem), "overhead")]
    plan = SolverPlan(problems, choose_pairs(["delay-and-sum"], []), Conditions(), repeats=LATE)

    def run():
        resident, solving = {}, 0.0
        with run_plan(plan, tmp_path) as running:
            next(running.rows)  # Starting and warming the worker is paid once, not for each job.
            began = time.perf_counter()
            for count, row in enumerate(running.rows, 2):
                assert row.verdict == "verified"
                solving += row.seconds
                if count in (EARLY, LATE):
                    resident[count] = psutil.Process().memory_info().rss
            overhead = (time.perf_counter() - began - solving) / (LATE - 1)
        return overhead, resident[LATE] / resident[EARLY]

    overhead, growth = benchmark.pedantic(run, rounds=1)
    report("harness overhead: ms a job", 1e3 * overhead, at_most=5)
    report(f"harness memory: after {LATE:,} jobs / after {EARLY:,}", growth, at_most=1.02)
