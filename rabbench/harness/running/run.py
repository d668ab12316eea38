"""Running a plan into a results folder."""

import threading
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from threadpoolctl import threadpool_limits

from rabbench.base.errors import InputError, option
from rabbench.harness.results.history import Version, version_of
from rabbench.harness.results.manifest import Manifest
from rabbench.harness.results.record import JobKey, JobRow, Pair
from rabbench.harness.results.writer import open_writer
from rabbench.harness.running.admission import admit
from rabbench.harness.running.job import Job
from rabbench.harness.running.plan import Plan
from rabbench.harness.running.pool import Node, NodeLost, Pool, Slot, local_pool
from rabbench.harness.running.progress import Progress
from rabbench.harness.running.schedule import Schedule
from rabbench.judge.assessment import Verdict

RESULTS = Path("results")

# A job that loses its node this often is taken to be the cause.
_MOST_LOSSES = 3
_LOOK_FOR_NODES_SECONDS = 0.5

Ended = tuple[Slot, Job[Any], JobRow | BaseException]


@dataclass(frozen=True)
class Running:
    """A run that has passed every check. Each of `rows` is on disk by the time it is given.

    Of the `planned` jobs, `to_run` have no row or are run again.
    """

    folder: Path
    planned: int
    to_run: int
    rows: Iterator[JobRow]


@contextmanager
def run_plan(
    plan: Plan[Any],
    folder: Path | None,
    command: str = "",
    scheduler: str | None = None,
    warn: Callable[[str], None] = lambda message: None,
) -> Iterator[Running]:
    """The plan's jobs, which run as `rows` is consumed. No worker outlives the block.

    With no `folder`, a new one is made under `results`.
    """
    with (
        _pool(plan, scheduler, warn) as pool,
        open_writer(folder or _new_folder(), plan.conditions) as writer,
        # The judge must not take cores from a job that is being timed.
        threadpool_limits(1),
    ):
        packages = {name for pair in plan.pairs for name in plan.packages(pair)}
        nodes = pool(packages)
        admitted = admit(plan, writer.results, [node.machine for node in nodes], nodes[0].packages)
        for warning in admitted.warnings:
            warn(warning)
        plan, progress, schedule = admitted.plan, admitted.progress, admitted.schedule
        if schedule or (plan.pairs and not plan.rerun):
            plan.store(writer.results.path)
            writer.revise(_entered(plan, writer.results.manifest, command, scheduler is not None))
        writer.mend_last_line()
        if schedule and plan.rerun:
            admitted.bookmark.place(progress.rows_before)

        def rows() -> Iterator[JobRow]:
            first: dict[Pair, Version] = dict(progress.newest)
            for job, row in dispatch(schedule, progress, lambda: pool(packages)):
                # A reader of format 1 would take this row for a second one of the same version.
                version = version_of(row.own_packages, row.packages)
                if row.attempt or first.setdefault(row.contestant, version) != version:
                    writer.revise(replace(writer.results.manifest, format=2))
                writer.append(row, job.machine)
                yield row
            admitted.bookmark.remove()

        yield Running(writer.results.path, len(plan), len(schedule), rows())


def dispatch(
    schedule: Schedule, progress: Progress, find_nodes: Callable[[], Sequence[Node]]
) -> Iterator[tuple[Job[Any], JobRow]]:
    """Each job as it ends. Its slot gets no other until the caller has dealt with it."""
    ended: SimpleQueue[Ended] = SimpleQueue()
    busy: set[Slot] = set()
    losses: Counter[JobKey] = Counter()
    while schedule:
        nodes = find_nodes()
        for node in nodes:
            for slot in node.slots:
                if slot not in busy and (job := schedule.take(node, nodes)):
                    busy.add(slot)
                    _start(slot, job, schedule.skip_reason(job), ended)
        try:
            slot, job, result = ended.get(timeout=_LOOK_FOR_NODES_SECONDS)
        except Empty:
            continue
        busy.remove(slot)
        if isinstance(result, NodeLost):
            losses[job.key] += 1
            if losses[job.key] < _MOST_LOSSES:
                schedule.give_back(job)
                continue
            reason = f"The cluster's worker was lost {_MOST_LOSSES} times on this job."
            result = job.unanswered(Verdict.CRASHED, reason)
        if isinstance(result, BaseException):
            raise result
        progress.note(result, job.machine)
        schedule.finish(job)
        yield job, result


def _start(slot: Slot, job: Job[Any], skip_reason: str | None, ended: SimpleQueue[Ended]) -> None:
    def run() -> None:
        try:
            ended.put((slot, job, slot(job)))
        except BaseException as error:
            ended.put((slot, job, error))

    if skip_reason:
        ended.put((slot, job, job.unanswered(Verdict.SKIPPED, skip_reason)))
    else:
        # A daemon, so that Ctrl-C does not wait for the judge.
        threading.Thread(target=run, daemon=True).start()


def _new_folder() -> Path:
    """Named by the time, and made at once, so that two commands never choose the same."""
    RESULTS.mkdir(exist_ok=True)
    stamp = f"{datetime.now():%Y-%m-%d-%H%M%S}"
    for number in count(1):
        path = RESULTS / (stamp if number == 1 else f"{stamp}-{number}")
        with suppress(FileExistsError):
            path.mkdir()
            break
    return path


def _pool(
    plan: Plan[Any], scheduler: str | None, warn: Callable[[str], None]
) -> AbstractContextManager[Pool]:
    if scheduler is None:
        return local_pool(plan)
    try:
        from rabbench.harness.running.cluster.client import cluster_pool
    except ModuleNotFoundError as error:
        raise InputError(
            f"{option('scheduler')} needs Dask ({error}). Install it with: "
            "pip install 'dask[distributed]'"
        ) from None
    return cluster_pool(plan, scheduler, warn)


def _entered(plan: Plan[Any], manifest: Manifest, command: str, cluster: bool) -> Manifest:
    own, longer = plan.conditions, plan.conditions != manifest.conditions
    manifest = replace(
        manifest,
        plugins=manifest.plugins | plan.extras.versions,
        format=2 if longer else manifest.format,
    )
    for grid in plan.grids:
        run = replace(
            grid,
            command=command,
            seed=plan.seed,
            jobs=plan.jobs,
            cluster=cluster,
            started=datetime.now(UTC).isoformat(timespec="seconds"),
            time_limit=own.time_limit if longer else None,
            memory_limit=own.memory_limit if longer else None,
            rerun=plan.rerun,
        )
        manifest = plan.entered_in(manifest, run)
    return manifest
