"""Who is blamed for a warm-up that hangs, with the processes faked so that nobody waits for it."""

import os
from types import SimpleNamespace

import pytest

import rabbench
from rabbench import Scene
from rabbench.harness.results.manifest import Conditions
from rabbench.harness.running import warm_workers
from rabbench.harness.running.solvers.task import SolverTask
from rabbench.judge.assessment import Verdict
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.plugin import Method
from rabbench.workers.messages import Fault
from rabbench.workers.supervisor import Report

BACKENDS = ("cvxpy:scs", "cvxpy:clarabel", "cvxpy:cvxopt")
PAIRS = [(formulation, backend) for formulation in ("lmi", "blmi", "qmi") for backend in BACKENDS]


def task(pair, team):
    conditions = team.conditions
    return SolverTask(Scene.narrowed(12).problem("A1"), pair, conditions.accuracy, conditions.raw)


def run_twice(monkeypatch, hangs, **conditions):
    """Every request that a worker got, and the pairs that ran cold."""
    requests = []

    def supervise(worker, request, limits):
        requests.append(request)
        return Report(Fault(Verdict.TIMEOUT, "") if hangs(request) else None, started=True)

    monkeypatch.setattr(warm_workers, "supervise", supervise)
    monkeypatch.setattr(
        warm_workers, "WorkerProcess", lambda threads: SimpleNamespace(is_guarded=True)
    )
    team = warm_workers.WarmWorkers(Conditions(**conditions))
    return requests, {pair for pair in PAIRS * 2 if team.run(task(pair, team)).cold}


@pytest.mark.parametrize(
    ("culprits", "waits"), [({"cvxpy:scs"}, 1), ({"blmi"}, 2), ({"lmi", "cvxpy:scs"}, 1)]
)
def test_a_hanging_warm_up_is_soon_given_up_and_blamed_on_its_cause(monkeypatch, culprits, waits):
    def hangs(request):
        return request.warm_up and culprits <= {*request.task.pair}

    requests, cold = run_twice(monkeypatch, hangs)
    assert [request.task.problem.sensors for request in requests if hangs(request)] == [10] * waits
    assert cold == {pair for pair in PAIRS if culprits <= set(pair)}


def test_the_jobs_terms_do_not_make_the_warm_up_harder(monkeypatch):
    requests, _ = run_twice(monkeypatch, lambda request: False, accuracy=Accuracy.HIGH, raw=True)
    assert {(request.warm_up, request.task.accuracy, request.task.raw) for request in requests} == {
        (True, Accuracy.MEDIUM, False),
        (False, Accuracy.HIGH, True),
    }


def test_a_job_that_closing_cuts_short_is_not_blamed_for_a_crash(monkeypatch):
    def supervise(worker, request, limits):
        if request.warm_up:
            return Report(started=True)
        team.close()
        return Report(Fault(Verdict.CRASHED, "killed"), started=True)

    process = SimpleNamespace(is_guarded=True, kill=lambda: None)
    monkeypatch.setattr(warm_workers, "supervise", supervise)
    monkeypatch.setattr(warm_workers, "WorkerProcess", lambda threads: process)
    team = warm_workers.WarmWorkers(Conditions())
    with pytest.raises(warm_workers.Closed):
        team.run(task(("qmi", "native"), team))


def test_a_job_has_none_of_the_settings_that_dask_gives_its_workers(tmp_path, monkeypatch):
    def tell(observation, options):
        print(os.environ.get("MALLOC_TRIM_THRESHOLD_"), os.environ.get("LICENCE_FILE"))

    monkeypatch.setenv("MALLOC_TRIM_THRESHOLD_", "65536")
    monkeypatch.setenv("LICENCE_FILE", "mine")
    grid = {"scenarios": "look", "snr": 0, "runs": 1}
    (row,) = rabbench.evaluate(methods=Method("tell", tell), out=tmp_path, **grid).rows
    assert row["output"].split() == ["None", "mine"]
