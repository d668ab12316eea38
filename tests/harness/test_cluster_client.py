"""The client of a cluster, against a scheduler in this process whose faults can be staged."""

import asyncio
import threading
from concurrent.futures import Future

import pytest

from rabbench.errors import InputError
from rabbench.harness.machine import this_machine
from rabbench.harness.manifest import Conditions
from rabbench.harness.running.plan import Plan
from rabbench.harness.running.pool import SiteLost
from tests.harness.support import PATIENCE

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

from rabbench.harness.cluster import client, node  # noqa: E402


def open_site(*_):
    return this_machine(), {}


def run_job(lease, slot, job):
    if isinstance(job, Exception):
        raise job
    return job


@pytest.fixture
def cluster(monkeypatch, tmp_path):
    monkeypatch.setattr(node, "open_site", open_site)
    monkeypatch.setattr(node, "run_job", run_job)
    # Workers would spend 30 s saying goodbye to a scheduler that has gone.
    hurry = dask.config.set({"distributed.comm.timeouts.connect": "2s"})
    with (
        hurry,
        distributed.LocalCluster(
            n_workers=2,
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
    with client.cluster_pool(Plan([], [], Conditions()), cluster.scheduler_address, print) as pool:
        yield pool


def start(site, job):
    """A daemon thread, so that a job that never ends fails its test and no more."""
    ended = Future()

    def run():
        try:
            ended.set_result(site.slots[0](job))
        except BaseException as error:
            ended.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return ended


def test_results_that_travel_slowly_all_arrive(cluster, pool, monkeypatch):
    sites = pool([])
    gather = cluster.scheduler.handlers["gather"]

    async def slow_gather(keys):
        await asyncio.sleep(0.3)
        return await gather(keys=keys)

    monkeypatch.setattr(client, "_REFRESH_SECONDS", 0.01)
    cluster.scheduler.handlers["gather"] = slow_gather
    running = [start(sites[job % 2], job) for job in range(12)]
    assert [ended.result(PATIENCE) for ended in running] == list(range(12))


def test_a_fault_in_a_task_is_raised_and_not_taken_for_a_lost_worker(pool):
    error = start(pool([])[0], ZeroDivisionError("mine")).exception(PATIENCE)
    assert isinstance(error, ZeroDivisionError)


def test_a_job_that_loses_its_connection_is_given_back(pool):
    error = start(pool([])[0], ConnectionResetError()).exception(PATIENCE)
    assert isinstance(error, SiteLost)


def test_a_scheduler_lost_under_a_job_is_named_before_any_job_is_blamed(cluster, pool):
    first, _ = pool([])
    cluster.sync(cluster.scheduler.close)
    assert isinstance(start(first, 1).exception(PATIENCE), SiteLost)
    with pytest.raises(InputError, match="scheduler no longer answers"):
        pool([])
