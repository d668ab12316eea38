"""Runs a formulation on a backend."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex
from rabbench.formulations import qmi
from rabbench.judge.assessment import Status
from rabbench.judge.attempt import Attempt, Timing
from rabbench.judge.beamformer import Beamformer, rate_beamformer, rated
from rabbench.judge.known import KnownValues
from rabbench.model.conic.program import Claim, Values
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.contracts.backend import Answer, Backend, Program, Settings
from rabbench.model.contracts.formulation import Exchange, Formulation, Outcome, Solver
from rabbench.model.problems.problem import Problem, require_problem
from rabbench.model.problems.uncertainty import COMPLEMENT_SETS, UncertaintySet
from rabbench.plugins.backends import native
from rabbench.plugins.choice import (
    Contestant,
    choose_backend,
    choose_formulation,
    common_kind,
    first_backend,
    job_objection,
)
from rabbench.spectral.boundary import cut_slope

NOT_ROBUST = "These weights are orthogonal to some vector of the set."


@dataclass(frozen=True, eq=False)
class Solution:
    """A beamformer that the judge has checked, in the problem's own units.

    Attributes
    ----------
    status : Status
        How good the beamformer is.
    weights : ndarray of complex, shape (N,), or None
        The weights w, for the output ``wᴴx``. They are scaled to a worst-case gain of 1, or to
        unit norm if they are not robust.
    objective : float or None
        The output power ``wᴴRw`` of robust weights. Less is better.
    lower_bound : float or None
        A proved bound: no robust weights have a smaller objective. A baseline has none.
    reason : str
        Why there are no robust weights, and what to change. It is empty if there are.
    primal, dual : mapping
        A relaxation's variables, under the paper's symbols. For an iteration they are those of
        its first solve.
    trace : sequence of mappings
        A line for each solve of an iteration: its ``event``, its ``value`` tr(RW), and the
        ``ratio`` λ₂/λ₁ of W's two largest eigenvalues.
    """

    status: Status
    weights: Complex | None
    objective: float | None
    lower_bound: float | None
    reason: str = ""
    primal: Values = field(default_factory=dict, repr=False)
    dual: Values = field(default_factory=dict, repr=False)
    trace: Sequence[Mapping[str, float | str]] = field(default=(), repr=False)


def failure(reason: str) -> Solution:
    """The solution of a solver that gave none."""
    return Solution(Status.FAILED, None, None, None, reason)


def solve(
    problem: Problem,
    formulation: str | Formulation = "qmi",
    backend: str | Backend | None = None,
    accuracy: str = "medium",
) -> Solution:
    """Find the weights of least output power that keep their gain over a set, and check them.

    That is: minimise ``wᴴRw`` subject to ``|wᴴa|² ≥ 1`` for every steering vector a in the
    problem's uncertainty set. The solver runs in your own process, with no limits.

    Parameters
    ----------
    problem : Problem
        The covariance R and the uncertainty set.
    formulation : str or Formulation, default "qmi"
        How the problem is posed. A name may have options, as in "blmi[max_solves=10]".
    backend : str or Backend, optional
        The solver. The default is the first that suits the formulation: "native" for "qmi".
    accuracy : {"low", "medium", "high"}, default "medium"
        The relative gap that counts as optimal: 1e-3, 1e-5 or 1e-7.

    Returns
    -------
    Solution
        A solver that fails raises nothing: the status is then "failed", with a reason.

    Raises
    ------
    InputError
        If a name or an option is unknown, or the formulation, backend and problem do not suit
        each other.

    Examples
    --------
    >>> rabbench.solve(rabbench.Scene().problem("A1")).status
    <Status.OPTIMAL: 'optimal'>
    """
    require_problem(problem)
    level = Accuracy(accuracy)
    return solve_on_route(problem, *choose_route(formulation, backend), level)


def solve_on_route(
    problem: Problem,
    formulation: Contestant[Formulation],
    backend: Contestant[Backend] | None,
    level: Accuracy,
) -> Solution:
    """`solve`, for a formulation and a backend that have been chosen already."""
    if reason := job_objection(formulation, backend, problem):
        raise InputError(f"{reason}.")

    try:
        run = attempt(problem, formulation, backend, level)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A panic in Clarabel is no Exception.
        return failure(f"{type(error).__name__}: {error}")
    outcome = run.outcome
    found = (is_judges_search(formulation, backend) and _as_proved(run)) or rate_beamformer(
        run, KnownValues(problem)
    )
    return Solution(
        *found,
        reason=_reason(found.status, outcome, problem),
        primal=outcome.primal,
        dual={name: value * run.unit for name, value in outcome.dual.items()},
        trace=run.trace,
    )


def choose_route(
    formulation: str | Formulation, backend: str | Backend | None
) -> tuple[Contestant[Formulation], Contestant[Backend] | None]:
    """A formulation with its backend: the one named, or the first that suits, or none at all."""
    chosen = choose_formulation(formulation)
    named = None if backend is None else choose_backend(backend)
    if chosen.plugin.is_baseline:
        return chosen, None
    return chosen, named or first_backend(chosen.plugin)


def is_judges_search(
    formulation: Contestant[Formulation], backend: Contestant[Backend] | None
) -> bool:
    """Whether a pair runs the very code with which the judge finds the optimum, and no other."""
    return bool(
        backend and (formulation.plugin.run, backend.plugin.solve) == (qmi.run, native.solve)
    )


def attempt(
    problem: Problem,
    formulation: Contestant[Formulation],
    backend: Contestant[Backend] | None,
    accuracy: Accuracy,
    *,
    raw: bool = False,
) -> Attempt:
    """Time one job and judge nothing. Unless `raw`, R is first divided by its mean eigenvalue."""
    plugin = formulation.plugin
    settings = Settings(accuracy.tolerance, backend.options if backend else {})

    def call(program: Program) -> Answer:
        if backend is None or type(program) not in backend.plugin.kinds:
            raise TypeError(f"{plugin.name} sent a kind of program that it did not declare")
        if not isinstance(answer := backend.plugin.solve(program, settings), Answer):
            raise TypeError(
                f"{backend.plugin.name}'s solve must return a ConicAnswer or a QmiAnswer"
            )
        return answer

    kind = common_kind(plugin, backend.plugin) if backend else None
    solver = Solver(kind, accuracy, {**plugin.options, **formulation.options}, call)
    cpu_started, started = time.process_time(), time.perf_counter()
    unit = 1.0 if raw else problem.mean_power
    scaled = problem.in_units_of(unit)
    outcome = plugin.run(scaled, solver)
    finished, cpu_seconds = time.perf_counter(), time.process_time() - cpu_started
    timing = _timing(solver.exchanges, started, finished, cpu_seconds)
    return Attempt(scaled, unit, accuracy, outcome, tuple(solver.exchanges), timing)


def _timing(exchanges: list[Exchange], started: float, finished: float, cpu: float) -> Timing:
    seconds = finished - started
    if not exchanges:
        return Timing(seconds, cpu, 0.0, seconds, 0.0, None, None)
    solving = sum(each.finished - each.started - each.answer.build_seconds for each in exchanges)
    extracting = finished - exchanges[-1].finished
    own_seconds = _total([each.answer.solver_seconds for each in exchanges])
    iterations = _total([each.answer.iterations for each in exchanges])
    return Timing(
        seconds, cpu, seconds - solving - extracting, solving, extracting, own_seconds, iterations
    )


def _total(counts: list[Any]) -> Any:
    return None if None in counts else sum(counts)


def _as_proved(run: Attempt) -> Beamformer | None:
    """The outcome of the judge's own search and proof, which a second run would only repeat.

    It is None where rounding kept the gap open, as that may have moved the weights' gain too.
    """
    weights, value, bound = run.outcome.weights, run.outcome.value, run.outcome.bound
    if weights is None or value is None or bound is None:
        return Beamformer(Status.INFEASIBLE)
    found = rated(weights, value * run.unit, min(bound, value) * run.unit, run.accuracy.pass_mark)
    return found if found.status == Status.OPTIMAL else None


def _reason(status: Status, outcome: Outcome, problem: Problem) -> str:
    if status == Status.NOT_ROBUST:
        return NOT_ROBUST
    if status == Status.INFEASIBLE or (status == Status.BOUND and outcome.weights is not None):
        return _why_infeasible(problem.uncertainty)
    if status in (Status.OPTIMAL, Status.FEASIBLE):
        return ""
    if outcome.claim.says_solved:
        what = "gave no usable weights"
    elif outcome.claim == Claim.FAILED:
        what = "gave up"
    else:
        what = f"said {outcome.claim}, which is false"
    return f"The solver {what}" + (f" ({outcome.message})." if outcome.message else ".")


def _why_infeasible(uncertainty: UncertaintySet) -> str:
    """Why a set that is known to have no robust beamformer has none, and what to change."""
    ball, sector = uncertainty.ball, uncertainty.sector
    start = "No robust beamformer exists: any weights are orthogonal to some vector of the set."
    cures = []
    if ball:
        enough = uncertainty.norm_min + ball.kappa + ball.epsilon
        cures.append(f"lower epsilon from {ball.epsilon:g} to below {enough:g}, or lower eta1")
    if sector:
        slope = cut_slope(uncertainty)
        enough = slope * uncertainty.norms[slope < 0]
        is_ceiling = uncertainty.name in COMPLEMENT_SETS
        change = f"below {enough:g}" if is_ceiling else f"above {-enough:g}"
        cures.append(
            "narrow the sector to about a beam's width, lower eta, or move the threshold from "
            f"{uncertainty.threshold:g} to {change}"
        )
    return f"{start} To get one, {'; or '.join(cures)}."
