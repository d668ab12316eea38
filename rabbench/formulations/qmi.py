"""The QMI, to proved global optimality. On a conic solver, by branch and bound over compact.py.

Multipliers (s, y, μ) give a beamformer only if λ₂(M) ≤ 0, which is not a convex condition. The
first program, the root, has the paper's cut y ≤ s·g₂ in its place. On A1 to A3 the two are the
same, and the search ends there. Otherwise the plane of (s, μ) is split into wedges. In each, y is
kept under two lines that lie above the curve λ₂(M) = 0, so the wedge's program bounds n from above.
Lowering its y to that curve gives a true beamformer, which bounds n from below.
"""

import heapq
import math
from dataclasses import dataclass, field, replace

from rabbench.base.linalg import Complex
from rabbench.formulations.compact import (
    CANNOT_RESOLVE,
    compact_program,
    magnification,
    most_magnification,
    multipliers_of,
    restricted,
    true_magnification,
)
from rabbench.model.conic.program import Claim, ConicAnswer, ConicProgram
from rabbench.model.contracts.backend import QmiProgram
from rabbench.model.contracts.formulation import Formulation, Outcome, Solver, Target
from rabbench.model.problems.multipliers import Linear
from rabbench.model.problems.problem import Problem
from rabbench.spectral.boundary import Boundary, Edge, cut_slope
from rabbench.spectral.frame import Frame

# The search closes its gap to this share of the pass mark, and leaves the rest to the solver.
_GAP_SHARE = 0.1
# Rounding decides the lines of a wedge that is narrower than this in θ. With exact answers the gap
# shrinks as the width squared, so only a solver's noise leads the search so far.
_NARROWEST = 1e-12


def run(problem: Problem, solver: Solver) -> Outcome:
    """Hand over the whole problem if the backend takes it, and otherwise branch and bound."""
    if solver.kind is ConicProgram:
        return _branch_and_bound(problem, solver)
    answer = solver.solve(QmiProgram(problem), for_target=True)
    if answer.weights is None or not answer.claim.says_solved:
        return Outcome(answer.claim, target=Target.QMI, message=answer.message)
    return Outcome(
        answer.claim,
        answer.weights,
        Target.QMI,
        value=problem.output_power(answer.weights),
        bound=answer.lower_bound,
        message=answer.message,
    )


@dataclass(order=True)
class _Node:
    """`cost` is −n as the solver gave it, and `theta` where in the wedge it was found."""

    cost: float
    theta: float
    ends: tuple[Edge, Edge] | None = field(compare=False)

    @property
    def width(self) -> float:
        return self.ends[1].theta - self.ends[0].theta if self.ends else 1.0


class _NoAnswerError(Exception):
    def __init__(self, answer: ConicAnswer) -> None:
        self.answer = answer


class _Search:
    def __init__(self, problem: Problem, solver: Solver) -> None:
        self.frame, self.solver = Frame.of(problem), solver
        self.boundary = Boundary(self.frame.uncertainty)
        self.program = compact_program(self.frame)
        self.cut = {"cut": (cut_slope(self.frame.uncertainty), -1.0, 0.0)}
        self.claim, self.message = Claim.SOLVED, ""
        self.weights: Complex | None = None
        self.objective = self.magnification = math.inf
        # The best n that is left after lowering y, in the solver's own, perhaps inexact, terms.
        self.attained = 0.0

    def solve(self, ends: tuple[Edge, Edge] | None) -> _Node:
        program = restricted(self.program, self.cut | (_wedge(*ends) if ends else {}))
        answer = self.solver.solve(program, for_target=True)
        if not answer.has_point:
            raise _NoAnswerError(answer)
        if answer.claim != Claim.SOLVED:
            self.claim, self.message = answer.claim, answer.message
        uncertainty, point = self.frame.uncertainty, multipliers_of(answer.primal)
        cost = program.objective.at(answer.primal)
        lowered = point._replace(y=min(point.y, self.boundary.ceiling(point.s, point.mu)))
        gain = lowered.floor(uncertainty)
        if gain > lowered.floor_noise(uncertainty):
            self.attained = max(self.attained, -cost * gain / max(point.floor(uncertainty), gain))
            weights = self.frame.weights(lowered, self.frame.cheapest(lowered))
            if weights is not None and self.frame.output_power(weights) < self.objective:
                self.weights, self.objective = weights, self.frame.output_power(weights)
                self.magnification = magnification(self.frame, lowered, self.objective)
        can_branch = uncertainty.ball and uncertainty.sector
        return _Node(cost, self.boundary.theta(point.s, point.mu) if can_branch else math.nan, ends)

    def split(self, node: _Node) -> list[_Node]:
        left, right = node.ends or (self.boundary.at(0.0), self.boundary.at(1.0))
        margin = (right.theta - left.theta) / 5
        middle = self.boundary.at(min(max(node.theta, left.theta + margin), right.theta - margin))
        return [self.solve((left, middle)), self.solve((middle, right))]


def _branch_and_bound(problem: Problem, solver: Solver) -> Outcome:
    """Best first, until the bound meets a beamformer or shows that n cannot be positive."""
    search, gap = _Search(problem, solver), _GAP_SHARE * solver.accuracy.pass_mark
    # A solver cannot tell an n this small from 0.
    nothing = solver.accuracy.pass_mark / problem.mean_power / problem.sensors
    try:
        queue = [search.solve(None)]
        while not math.isnan(queue[0].theta) and -queue[0].cost > (
            search.attained * (1 + gap) or nothing
        ):
            if len(solver.exchanges) + 2 > solver.options["max_solves"]:
                search.claim, search.message = Claim.INEXACT, "max_solves was reached"
                break
            if queue[0].width < _NARROWEST:
                search.claim, search.message = Claim.INEXACT, "its bounds do not close on any wedge"
                break
            for child in search.split(heapq.heappop(queue)):
                heapq.heappush(queue, child)
    except _NoAnswerError as stop:
        return _hedged(_without_answer(stop.answer), search, true_magnification(search.frame))
    most = max(-queue[0].cost, search.attained)
    if search.weights is None:
        return _without_weights(search, most, is_nothing=most <= nothing)
    value = 1 / most if most > 0 else None
    weights = search.frame.basis @ search.weights
    outcome = Outcome(search.claim, weights, Target.QMI, value, value, message=search.message)
    agrees = abs(most * search.objective - 1) <= solver.accuracy.pass_mark
    if agrees and search.magnification <= most_magnification(solver.accuracy):
        return outcome
    return _hedged(outcome, search, true_magnification(search.frame))


def _without_weights(search: _Search, most: float, *, is_nothing: bool) -> Outcome:
    """No node gave a beamformer, and the solver puts n at `most` at most."""
    magnified = true_magnification(search.frame)
    if magnified is None and is_nothing:
        claim = Claim.INFEASIBLE if search.claim == Claim.SOLVED else Claim.INEXACT_INFEASIBLE
        return Outcome(claim, target=Target.QMI, message=search.message)
    if magnified is None:
        magnified = 1 / (most * float(search.frame.powers.mean()))
    message = search.message or "its multipliers give no beamformer"
    bound = None if is_nothing else 1 / most
    outcome = Outcome(search.claim, target=Target.QMI, bound=bound, message=message)
    return _hedged(outcome, search, magnified)


def _hedged(outcome: Outcome, search: _Search, magnified: float | None) -> Outcome:
    """The outcome, marked as inexact if no solver could be expected to get it right."""
    if magnified is None or magnified <= most_magnification(search.solver.accuracy):
        return outcome
    if outcome.claim == Claim.FAILED:
        return replace(outcome, message=f"{outcome.message}; {CANNOT_RESOLVE}".lstrip("; "))
    return replace(outcome, claim=Claim.INEXACT, message=CANNOT_RESOLVE)


def _wedge(left: Edge, right: Edge) -> dict[str, Linear]:
    """Keeps (s, μ) between two rays, and y under the line that each end gives."""
    (s0, y0, mu0), (s1, y1, mu1) = left.multipliers, right.multipliers
    area = s0 * mu1 - s1 * mu0

    def under(at_left: float, at_right: float) -> Linear:
        return (at_left * mu1 - at_right * mu0) / area, -1.0, (at_right * s0 - at_left * s1) / area

    limits = {
        "left_line": under(y0, left.enclosure(right)[1]),
        "right_line": under(right.enclosure(left)[1], y1),
    }
    # At the two ends of the curve, the variables' own signs are the limit.
    limits |= {"left_ray": (-mu0, 0.0, s0)} if mu0 else {}
    limits |= {"right_ray": (mu1, 0.0, -s1)} if s1 else {}
    return limits


def _without_answer(answer: ConicAnswer) -> Outcome:
    """A node always has the solution 0, so "infeasible" is false and proves nothing."""
    if answer.claim.says_infeasible:
        claim = Claim.SOLVED if answer.claim == Claim.INFEASIBLE else Claim.INEXACT
        return Outcome(claim, target=Target.QMI, message="it called the compact LMI infeasible")
    return Outcome(answer.claim, target=Target.QMI, message=answer.message)


QMI = Formulation(
    "qmi",
    run,
    "The QMI, to proved global optimality.",
    kinds=(QmiProgram, ConicProgram),
    options={"max_solves": 200},
)
