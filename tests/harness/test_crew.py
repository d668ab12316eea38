"""Who is blamed for a warm-up that hangs, with the processes faked so that nobody waits for it."""

from types import SimpleNamespace

import pytest

from rabbench import Scene
from rabbench.harness.manifest import Conditions
from rabbench.harness.workers import crew
from rabbench.harness.workers.messages import Fault
from rabbench.harness.workers.supervisor import Report
from rabbench.judge.assessment import Verdict

PAIRS = [(f, b) for f in ("lmi", "blmi", "qmi") for b in ("cvxpy:scs", "cvxpy:clarabel")]


@pytest.mark.parametrize("culprit", ["cvxpy:scs", "blmi"])
def test_a_hanging_warm_up_is_waited_for_once_and_blamed_on_its_cause(monkeypatch, culprit):
    hangs = []

    def supervise(worker, request, limits):
        if request.warm_up and culprit in (request.formulation, request.backend):
            hangs.append(request.problem.sensors)
            return Report(Fault(Verdict.TIMEOUT, ""), started=True)
        return Report(started=True)

    monkeypatch.setattr(crew, "supervise", supervise)
    monkeypatch.setattr(crew, "WorkerProcess", lambda threads: SimpleNamespace(is_guarded=True))
    team = crew.Crew(Conditions())
    for pair in PAIRS * 2:
        team.run(Scene.narrowed(4).problem("A1"), pair)
    assert hangs == [10]
    assert [team.is_cold(pair) for pair in PAIRS] == [culprit in pair for pair in PAIRS]
