"""The client of a cluster, against a scheduler in this process whose faults can be staged."""

import asyncio
import threading
from concurrent.futures import Future
from functools import partial

import pytest

from rabbench.base.errors import InputError
from rabbench.harness.results.manifest import Conditions
from rabbench.harness.running.pool import NodeLost
from rabbench.harness.running.solvers.plan import SolverPlan
from tests.harness.support import PATIENCE, wait_until

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

from rabbench.harness.running.cluster import client, remote  # noqa: E402

MEETING = threading.Barrier(2)


def perform(job, workers):
    """A job here is any function, and the workers' processes are never started."""
    return job()


def throw(error):
    raise error


def meet():
    return MEETING.wait(PATIENCE)


@pytest.fixture
def cluster(monkeypatch, tmp_path):
    monkeypatch.setattr(remote, "perform", perform)
    # Workers would spend 30 s saying goodbye to a scheduler that has gone.
    hurry = dask.config.set({"distributed.comm.timeouts.connect": "2s"})
    with (
        hurry,
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=False,
            host="127.0.0.1",
            protocol="tcp",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            local_directory=str(tmp_path),
        ) as cluster,
    ):
        yield cluster


@pytest.fixture
def pool(cluster):
    with client.cluster_pool(
        SolverPlan([], [], Conditions(), jobs=2), cluster.scheduler_address, print
    ) as pool:
        yield pool


def start(node, job, slot=0):
    """A daemon thread, so that a job that never ends fails its test and no more."""
    ended = Future()

    def run():
        try:
            ended.set_result(node.slots[slot](job))
        except BaseException as error:
            ended.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return ended


def test_results_that_travel_slowly_all_arrive(cluster, pool, monkeypatch):
    nodes = pool([])
    gather = cluster.scheduler.handlers["gather"]

    async def slow_gather(keys):
        await asyncio.sleep(0.3)
        return await gather(keys=keys)

    monkeypatch.setattr(client, "_REFRESH_SECONDS", 0.01)
    cluster.scheduler.handlers["gather"] = slow_gather
    running = [start(nodes[job % 2], partial(int, job)) for job in range(12)]
    assert [ended.result(PATIENCE) for ended in running] == list(range(12))


def test_a_fault_in_a_task_is_raised_and_not_taken_for_a_lost_worker(pool):
    error = start(pool([])[0], partial(throw, ZeroDivisionError())).exception(PATIENCE)
    assert isinstance(error, ZeroDivisionError)


def test_a_job_that_loses_its_connection_is_given_back(pool):
    error = start(pool([])[0], partial(throw, ConnectionResetError())).exception(PATIENCE)
    assert isinstance(error, NodeLost)


def test_a_worker_with_one_thread_still_runs_its_slots_at_once(pool):
    node, _ = pool([])
    running = [start(node, meet, slot) for slot in (0, 1)]
    assert sorted(ended.result(PATIENCE) for ended in running) == [0, 1]


def test_a_job_under_an_old_lease_is_given_back_and_costs_the_new_one_nothing(pool):
    old, _ = pool([])
    start(old, partial(throw, ConnectionResetError())).exception(PATIENCE)
    wait_until(lambda: len(pool([])) == 2)
    renewed = pool([])
    assert all(node is not old for node in renewed)
    assert isinstance(start(old, int, slot=1).exception(PATIENCE), NodeLost)
    assert [*map(id, pool([]))] == [*map(id, renewed)]


def test_a_worker_that_cannot_start_is_named_with_the_cause(pool, monkeypatch):
    monkeypatch.setattr(remote, "this_machine", partial(throw, PermissionError("no /proc")))
    with pytest.raises(InputError, match=r"The worker at .* cannot run rabbench .*no /proc"):
        pool([])


def test_a_scheduler_lost_under_a_job_is_named_before_any_job_is_blamed(cluster, pool):
    first, _ = pool([])
    cluster.sync(cluster.scheduler.close)
    assert isinstance(start(first, int).exception(PATIENCE), NodeLost)
    with pytest.raises(InputError, match="scheduler no longer answers"):
        pool([])
