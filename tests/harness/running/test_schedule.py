from dataclasses import replace

import pytest

from rabbench.harness.results.manifest import Conditions, Machine, Manifest
from rabbench.harness.running.pool import Node, NodeLost
from rabbench.harness.running.progress import Progress
from rabbench.harness.running.run import dispatch
from rabbench.harness.running.schedule import Schedule
from rabbench.harness.running.solvers.plan import SolverPlan, choose_pairs
from rabbench.harness.running.solvers.selection import select
from rabbench.judge.assessment import Verdict
from rabbench.model.contracts.backend import Backend
from rabbench.plugins.extras import using, with_plugins
from rabbench.plugins.registry import registry
from tests.harness.support import made_up_row

PAIRS = [("qmi", name) for name in "abcde"]
PLAN = SolverPlan(select(sets=["A1", "A2"]), PAIRS, Conditions(), repeats=3)


@pytest.fixture(autouse=True)
def five_backends():
    with using(with_plugins(objects=[Backend(name, print) for _, name in PAIRS])):
        yield


def succeed(job):
    return job.unanswered(Verdict.VERIFIED, "")


def node(processor, slot=succeed):
    return Node(Machine(processor, 1, 1, "", "", ""), {}, [lambda job: slot(job)], 1)


def rows(nodes, earlier=()):
    machines = {each.machine.fingerprint: each.machine for each in nodes}
    progress = Progress(PLAN, Manifest(Conditions(), machines=machines), earlier, {})
    return [row for _, row in dispatch(Schedule(PLAN, progress), progress, lambda: nodes)]


def test_repeats_are_interleaved_in_a_seeded_order():
    order = list(PLAN.order(PLAN.problems[0]))
    assert [key.repeat for key in order] == [0] * 5 + [1] * 5 + [2] * 5
    assert len({tuple(key.backend for key in order[i : i + 5]) for i in (0, 5, 10)}) > 1
    assert order == list(PLAN.order(PLAN.problems[0]))
    assert order != list(replace(PLAN, seed=1).order(PLAN.problems[0]))


def test_baselines_run_once_and_only_when_named():
    assert not [pair for pair in choose_pairs([], []) if pair[1] == "none"]
    assert choose_pairs(["mvdr", "qmi", "qmi"], ["native", "cvxpy:scs", "native"]) == [
        ("mvdr", "none"),
        ("qmi", "native"),
        ("qmi", "cvxpy:scs"),
    ]


def test_a_begun_problem_stays_on_its_kind_of_machine():
    nodes = [node("fast"), node("slow")]
    begun, slow = PLAN.problems[0].fingerprint, nodes[1].machine.fingerprint
    found = rows(nodes, [made_up_row(fingerprint=begun, backend="a", machine=slow)])
    assert len(found) == len(PLAN) - 1
    assert {row.machine for row in found if row.fingerprint == begun} == {slow}


def test_a_job_that_keeps_losing_its_worker_is_crashed_and_the_rest_finish():
    def fragile(job):
        if job.key.backend == "c":
            raise NodeLost
        return succeed(job)

    found = rows([node("any", fragile)])
    assert len({row.key for row in found}) == len(found) == len(PLAN)
    assert all((row.verdict == "crashed") == (row.backend == "c") for row in found)


def test_an_unavailable_backend_gets_skipped_rows_with_the_reason(monkeypatch):
    monkeypatch.setitem(registry().backends, "c", Backend("c", print, unavailable="install c"))
    assert ("qmi", "c") in choose_pairs(["qmi"], [])
    skipped = [(row.backend, row.reason) for row in rows([node("any")]) if row.verdict == "skipped"]
    assert skipped == [("c", "install c")] * 6
