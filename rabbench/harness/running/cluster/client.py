"""A Dask cluster as a pool, with a node for each of its workers."""

import asyncio
import logging
import math
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Awaitable, Callable, Collection, Iterator, Mapping
from concurrent.futures import CancelledError, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

from distributed import Client, KilledWorker
from distributed.comm.addressing import get_address_host

import rabbench
from rabbench.base.errors import InputError
from rabbench.harness.results.record import JobRow
from rabbench.harness.running.cluster import remote
from rabbench.harness.running.job import Job
from rabbench.harness.running.plan import Plan
from rabbench.harness.running.pool import Node, NodeLost, Pool
from rabbench.harness.running.warm_workers import Closed
from rabbench.plugins.versions import installed_versions

_CONNECT_SECONDS = 5
_REFRESH_SECONDS = 0.5
# Time enough for a batch queue to replace the workers, and a run can always be resumed.
_NO_WORKERS_SECONDS = 600
_NO_FIRST_WORKER_SECONDS = 30
# How Dask says that a worker, or the scheduler, went away under a task.
_LOSSES = (KilledWorker, CancelledError, OSError)


@contextmanager
def cluster_pool(plan: Plan[Any], address: str, warn: Callable[[str], None]) -> Iterator[Pool]:
    """The workers of the scheduler at `address`, as they come and go."""
    with ExitStack() as stack:
        # Dask logs tracebacks. Whatever matters is said here, in a line.
        logging.disable(logging.ERROR)
        stack.callback(logging.disable, logging.NOTSET)
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", module=r"distributed\.")
        client = _connect(address)
        stack.callback(_disconnect, client)
        yield _Cluster(client, plan, warn).nodes


def _connect(address: str) -> Any:
    try:
        if not address.strip():
            raise ValueError("the address is empty")
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r} ({str(error) or type(error).__name__}). "
            "Start one with `dask scheduler`, and give the address that it prints."
        ) from None


def _disconnect(client: Any) -> None:
    with suppress(OSError, CancelledError):
        client.close(timeout=_CONNECT_SECONDS)


def _begin(client: Any, call: Callable[[], Awaitable[Any]]) -> Future[Any]:
    """Start a call on the client's event loop. Waiting for it, however briefly, never cancels it.

    Dask's own timeouts do cancel, and it fetches several results in one request. So a timeout on
    one result would break the others, and a result slower than the timeout would never arrive.
    """

    async def run() -> Any:
        return await call()

    return asyncio.run_coroutine_threadsafe(run(), client.loop.asyncio_loop)


class _Task(NamedTuple):
    """Dask keeps a task while its handle is held. `outcome` is done once the result is here."""

    handle: Any
    outcome: Future[Any]


class _Cluster:
    def __init__(self, client: Any, plan: Plan[Any], warn: Callable[[str], None]) -> None:
        self._client, self._plan, self._warn = client, plan, warn
        self._needed = installed_versions(plan.needed_packages()).keys()
        self._versions: dict[str, str] = {"rabbench": rabbench.__version__}
        self._addresses: Collection[str] = ()
        # Holding a task holds the lease on that worker's child processes.
        self._leases: dict[str, _Task] = {}
        self._nodes: dict[str, Node] = {}
        self._refused: set[str] = set()
        # Addresses and their leases: noted by the jobs' threads, and acted on by the main one.
        self._lost: set[tuple[str, str]] = set()
        self._refreshed = -math.inf
        self._begun = False

    def nodes(self, packages: Collection[str]) -> list[Node]:
        """The usable workers. If there is none, wait for one."""
        patience = _NO_WORKERS_SECONDS if self._begun else _NO_FIRST_WORKER_SECONDS
        began, told = time.monotonic(), False
        while self._lost:
            address, lease = self._lost.pop()
            if self._holds(address, lease):
                self._forget(address)
            # If it is the scheduler that has gone, no job may be blamed for losing more workers.
            self._refreshed = -math.inf
        while True:
            if time.monotonic() - self._refreshed >= _REFRESH_SECONDS or not self._nodes:
                self._refresh(packages)
            # At the start every worker is heard, so that all refusals come before any job.
            opening = self._leases.keys() - self._nodes.keys() - self._refused
            late = time.monotonic() - began > patience
            if self._nodes and (self._begun or not opening or late):
                self._begun = True
                return list(self._nodes.values())
            if late:
                raise InputError(
                    f"The cluster has had no usable worker for {patience} s. Start one with "
                    "`dask worker ADDRESS`."
                )
            if not opening and not told:
                self._warn(f"Waiting up to {patience} s for a worker to join the cluster.")
                told = True
            time.sleep(_REFRESH_SECONDS / 5)

    def _refresh(self, packages: Collection[str]) -> None:
        try:
            asking = _begin(self._client, self._client.scheduler.ncores)
            self._addresses = asking.result(timeout=12 * _CONNECT_SECONDS)
            for address in self._addresses:
                if address not in self._leases:
                    self._leases[address] = self._lease(address, packages)
        except Exception:
            # The class of Dask's error depends on how far its client has got with closing.
            raise InputError("The Dask scheduler no longer answers.") from None
        self._refreshed = time.monotonic()
        for address in self._leases.keys() - set(self._addresses):
            self._forget(address)
        for address in self._addresses:
            if address not in {*self._nodes, *self._refused}:
                self._admit(address)

    def _lease(self, address: str, packages: Collection[str]) -> _Task:
        key = f"rabbench-node-{uuid.uuid4().hex}"
        plan = self._plan
        arguments = (key, plan.conditions, plan.jobs, list(packages), plan.extras)
        return self._submit(address, key, remote.open_node, *arguments)

    def _holds(self, address: str, lease: str) -> bool:
        """False once the worker is forgotten, even if it has been leased anew since."""
        task = self._leases.get(address)
        return task is not None and task.handle.key == lease

    def _forget(self, address: str) -> None:
        self._leases.pop(address, None)
        self._nodes.pop(address, None)
        self._refused.discard(address)

    def _admit(self, address: str) -> None:
        lease = self._leases[address]
        if not lease.outcome.done():
            return
        try:
            machine, versions = lease.outcome.result()
            objection = self._objection(versions)
        except Exception as error:
            if lease.handle.status != "error" or isinstance(error, KilledWorker):
                # The fault is not the worker's own, so it is asked again.
                self._forget(address)
                return
            objection = f"cannot run rabbench {rabbench.__version__} ({error!r})"
            if isinstance(error, InputError):
                objection = f"cannot load a plugin. {error}".rstrip(".")
        if objection and not self._begun:
            raise InputError(f"The worker at {address} {objection}.")
        if objection:
            self._refused.add(address)
            self._warn(f"The worker at {address} {objection}, so it gets no jobs.")
            return
        self._versions |= versions
        key = lease.handle.key
        slots = [partial(self._run, address, key, slot) for slot in range(self._plan.jobs)]
        self._nodes[address] = Node(machine, versions, slots, self._jobs_beside(address))

    def _objection(self, versions: Mapping[str, str]) -> str | None:
        if missing := self._needed - versions.keys():
            return f"lacks {', '.join(sorted(missing))}"
        for name, version in versions.items():
            if self._versions.get(name, version) != version:
                return f"has {name} {version}, where the run has {self._versions[name]}"
        return None

    def _jobs_beside(self, address: str) -> int:
        """Workers that share a host disturb each other as `--jobs` does."""
        hosts = Counter(map(get_address_host, self._addresses))
        return self._plan.jobs * hosts[get_address_host(address)]

    def _run(self, address: str, lease: str, slot: int, job: Job[Any]) -> JobRow:
        # A key of its own, so that Dask never answers with an earlier result.
        key = f"rabbench-job-{uuid.uuid4().hex}"
        try:
            task = self._submit(address, key, remote.run_job, lease, slot, job)
            while self._holds(address, lease):
                if wait([task.outcome], timeout=_REFRESH_SECONDS).done:
                    return task.outcome.result()
            task.handle.cancel()
        except Exception as error:
            # Older versions of Dask have no class for the error of a client that has closed.
            if not isinstance(error, (*_LOSSES, Closed)) and self._client.status == "running":
                raise
            self._lost.add((address, lease))
        raise NodeLost

    def _submit(self, address: str, key: str, call: Callable[..., Any], *arguments: Any) -> _Task:
        # Bound here, as Dask would search the arguments for futures and rebuild them.
        handle = self._client.submit(partial(call, *arguments), key=key, workers=[address])
        return _Task(handle, _begin(self._client, handle.result))
