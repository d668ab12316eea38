"""Whose fault a failure is."""

from dataclasses import replace

import numpy as np
import pytest

import rabbench
from rabbench.harness.running.solvers.job import judged
from rabbench.harness.running.solvers.task import SolverTask
from rabbench.judge.known import KnownValues
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.plugin import (
    Affine,
    Backend,
    Claim,
    ConicAnswer,
    Formulation,
    relax,
    relaxation_program,
)
from rabbench.plugins.choice import Contestant, choose_backend

PROBLEM = rabbench.Scene.narrowed(3).problem("A1")
HONEST = choose_backend("direct:clarabel").plugin.solve


def blamed(monkeypatch, run, solve):
    pair = Contestant(Formulation("mine", run)), Contestant(Backend("theirs", solve))
    monkeypatch.setattr(SolverTask, "contestants", lambda task: pair)
    attempt = SolverTask(PROBLEM, ("mine", "theirs"), Accuracy.MEDIUM, raw=False).run()
    assessment, is_formulations = judged(attempt, KnownValues(PROBLEM))
    assert assessment.verdict == "error"
    return is_formulations, assessment.reason


def divides(problem, solver):
    return relax(problem, solver, tightened=True).value / 0


def reads_w(problem, solver):
    return solver.solve(relaxation_program(problem, tightened=True)).primal["W"][5]


def states(objective):
    def run(problem, solver):
        program = replace(relaxation_program(problem, tightened=True), objective=objective)
        return rabbench.plugin.Outcome(solver.solve(program).claim)

    return run


def gives_up(program, settings):
    return ConicAnswer(Claim.FAILED)


@pytest.mark.parametrize(
    ("run", "solve", "cause"),
    [
        (divides, HONEST, "ZeroDivisionError"),
        (lambda problem, solver: 1 / 0, gives_up, "ZeroDivisionError"),
        (lambda problem, solver: None, HONEST, "must return an Outcome"),
        (states(Affine({"typo": 1.0})), HONEST, "typo is not declared"),
        (states(Affine({"ball": np.nan})), gives_up, "not a finite real number"),
    ],
)
def test_a_formulations_fault_is_its_own(monkeypatch, run, solve, cause):
    is_formulations, reason = blamed(monkeypatch, run, solve)
    assert is_formulations
    assert cause in reason


@pytest.mark.parametrize(
    "answer",
    [
        ConicAnswer(Claim.FAILED),
        ConicAnswer(Claim.INFEASIBLE),
        ConicAnswer(Claim.SOLVED, {"W": np.zeros((3, 3))}),
    ],
)
def test_a_backend_does_not_escape_by_breaking_the_formulation(monkeypatch, answer):
    assert not blamed(monkeypatch, reads_w, lambda program, settings: answer)[0]


@pytest.mark.parametrize(
    "spoilt",
    [
        lambda answer: replace(answer, dual={"gain": 1.0}),
        lambda answer: replace(answer, primal={**answer.primal, "slack": 0.0}),
    ],
)
def test_nor_by_a_right_point_in_a_wrong_form(monkeypatch, spoilt):
    assert not blamed(monkeypatch, divides, lambda *job: spoilt(HONEST(*job)))[0]


def test_a_backends_own_error_is_raised(monkeypatch):
    with pytest.raises(IndexError):
        blamed(monkeypatch, divides, lambda program, settings: [][0])


def test_a_backend_that_spoils_its_program_takes_the_problem_from_nobody(tmp_path):
    def spoils(program, settings):
        program.scalars.clear()
        raise RuntimeError("its own bug")

    results = rabbench.compare(
        problems=["quick-A2"],
        formulations=["lmi", Formulation("mine", lambda problem, solver: 1 / 0)],
        backends=[Backend("theirs", spoils)],
        out=tmp_path,
    )
    rows = {row["formulation"]: row for row in results.rows}
    assert not rows["lmi"].get("formulation_failed")
    assert "its own bug" in rows["lmi"]["reason"]
    assert rows["mine"]["formulation_failed"]
