"""Which job runs next, and where."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from rabbench.base.labels import Label
from rabbench.harness.results.record import JobKey, Pair
from rabbench.harness.running.job import Job, Subject
from rabbench.harness.running.plan import Plan
from rabbench.harness.running.pool import Node
from rabbench.harness.running.progress import Progress
from rabbench.workers.supervisor import Limits


@dataclass(eq=False)
class _Batch:
    """The waiting jobs of one problem, which stay on one node for as long as that lives."""

    problem: Subject
    keys: Iterator[JobKey]
    waiting: int
    peers: tuple[Pair, ...]
    running: int = 0
    returned: list[JobKey] = field(default_factory=list)
    node: Node | None = None


class Schedule:
    """The jobs of a plan that are still to run. They are made as they are needed."""

    def __init__(self, plan: Plan[Any], progress: Progress) -> None:
        self._plan = plan
        self._progress = progress
        self._claimed: dict[Node, _Batch] = {}
        self._batches: dict[str, _Batch] = {}
        for problem in plan.problems:
            if waiting := Counter(key.contestant for key in self._missing(problem)):
                peers = {
                    Label.name_in(pair[1]): pair for pair in waiting if not plan.unavailable(pair)
                }
                self._batches[problem.fingerprint] = _Batch(
                    problem, self._missing(problem), waiting.total(), tuple(peers.values())
                )

    def __len__(self) -> int:
        """The jobs that are waiting or running."""
        return sum(batch.waiting + batch.running for batch in self._batches.values())

    def __bool__(self) -> bool:
        return bool(self._batches)

    def take(self, node: Node, nodes: Collection[Node]) -> Job[Any] | None:
        """The next job for one of the `nodes`, if it has any now."""
        batch = self._claimed.get(node)
        if batch is None or not batch.waiting or batch.node is not node:
            batch = next((b for b in self._batches.values() if self._suits(b, node, nodes)), None)
            if batch is None:
                return None
            batch.node, self._claimed[node] = node, batch
        batch.waiting -= 1
        batch.running += 1
        key = batch.returned.pop() if batch.returned else next(batch.keys)
        return replace(self._job(batch.problem, key, node), peers=batch.peers)

    def skip_reason(self, job: Job[Any]) -> str | None:
        """Why a job need not be started, if that is so."""
        reason = self._plan.unavailable(job.key.contestant)
        return reason or self._progress.too_large(job.problem, job.key)

    def finish(self, job: Job[Any]) -> None:
        """The job has its row."""
        batch = self._batches[job.key.fingerprint]
        batch.running -= 1
        if not batch.waiting and not batch.running:
            del self._batches[job.key.fingerprint]

    def give_back(self, job: Job[Any]) -> None:
        """The job was lost with its node."""
        batch = self._batches[job.key.fingerprint]
        batch.running -= 1
        batch.waiting += 1
        batch.returned.append(job.key)

    def _job(self, problem: Subject, key: JobKey, node: Node) -> Job[Any]:
        plan, used = self._plan, self._plan.packages(key.contestant)
        return plan.JOB(
            problem,
            key,
            node.machine,
            node.jobs,
            Limits(plan.conditions.time_limit, plan.conditions.memory_limit),
            attempt=self._progress.attempt(key) or 0,
            packages={name: it for name, it in sorted(node.packages.items()) if name in used},
            own_packages=tuple(sorted(plan.own_packages(key.contestant))),
            extras=plan.extras,
        )

    def _missing(self, problem: Subject) -> Iterator[JobKey]:
        keys = self._plan.order(problem)
        return (key for key in keys if self._progress.attempt(key) is not None)

    def _suits(self, batch: _Batch, node: Node, nodes: Collection[Node]) -> bool:
        if not batch.waiting or (batch.node is not node and batch.node in nodes):
            return False
        # A problem that has begun stays on its kind of machine, if there is one.
        earlier = self._progress.kinds.get(batch.problem.fingerprint)
        if earlier != node.machine.kind and any(other.machine.kind == earlier for other in nodes):
            return False
        return not self._awaits_smaller(batch.problem)

    def _awaits_smaller(self, problem: Subject) -> bool:
        """What is skipped at one size depends on how the smaller ones end."""
        return problem.series is not None and any(
            other.series == problem.series and other.sensors < problem.sensors
            for other in (batch.problem for batch in self._batches.values())
        )
