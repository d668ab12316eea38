"""Runs a plugin as a benchmark would, and says what the judge's verdict means for conformance."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from rabbench.beamforming.solving.solve import attempt
from rabbench.judge.assess import assess
from rabbench.judge.assessment import Assessment, Verdict
from rabbench.judge.attempt import Attempt
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.contracts.backend import Backend
from rabbench.model.contracts.formulation import Formulation, Target
from rabbench.model.problems.problem import Problem
from rabbench.plugins.choice import Contestant
from rabbench.properties.example import Example
from rabbench.properties.findings import ClauseResult, ClauseResults, Result, premise, true
from rabbench.properties.paper.cases import slack_cut
from rabbench.properties.sets import with_limit

ACCURACY = Accuracy.MEDIUM
# About 1e-12 and 1e12. Powers of four change no digit of R or of its square root.
SCALES = (4.0**-20, 4.0**20)
# Beyond this factor between the optimum and R's mean eigenvalue, the absolute tolerances that
# solvers have are no longer within the pass mark.
_RANGE = Accuracy.MEDIUM.pass_mark / Accuracy.MEDIUM.tolerance


@dataclass(frozen=True, eq=False)
class Trial:
    """An attempt, and what the judge makes of it."""

    run: Attempt
    judged: Assessment

    @classmethod
    def of(
        cls,
        example: Example,
        formulation: Contestant[Formulation],
        backend: Contestant[Backend] | None,
        *,
        raw: bool = False,
    ) -> "Trial":
        """Run and judge one job."""
        run = attempt(example.problem, formulation, backend, ACCURACY, raw=raw)
        return cls(run, assess(run, example.known))

    def finding(self, clause: str) -> ClauseResult:
        """Only a false claim is a violation. An answer that admits to being poor shows nothing."""
        results = {Verdict.VERIFIED: Result.HELD, Verdict.WRONG: Result.VIOLATED}
        result = results.get(self.judged.verdict, Result.INCONCLUSIVE)
        return ClauseResult(
            result if self.judged.ranked else Result.INCONCLUSIVE, clause, self.judged.reason
        )


def on_easy_problem(examine: Callable[[Example], ClauseResults]) -> Iterator[ClauseResult]:
    """Giving up shows nothing elsewhere, so a plugin that always does would pass without this."""
    found = list(examine(slack_cut("A1")))
    yield from found
    is_solved = any(finding.result == Result.HELD for finding in found)
    yield true("it solves an easy problem", is_solved, found[0].detail if found else "")


def require_fair(example: Example) -> None:
    """Leave out problems on which a correct solver may fail."""
    share = example.known[Target.QMI].upper / example.problem.mean_power
    premise(1 / _RANGE <= share <= _RANGE, "the optimum is within range of a solver's tolerances")


def at_scale(example: Example, scale: float) -> Example:
    """The example with this mean eigenvalue of R."""
    unit = example.problem.in_units_of(example.problem.mean_power)
    return Example(Problem(unit.covariance * scale, unit.uncertainty, unit.loading * scale))


def without_beamformer(problem: Problem) -> Problem:
    """The problem with its set widened far past the edge of feasibility."""
    uncertainty = problem.uncertainty
    if ball := uncertainty.ball:
        epsilon = 1.5 * (uncertainty.norm_min + ball.kappa + ball.epsilon)
        uncertainty = replace(uncertainty, epsilon=epsilon)
    if sector := uncertainty.sector:
        largest = float(np.linalg.eigvalsh(sector.form)[-1])
        limit = largest * uncertainty.norms[largest > 0] + sector.size * uncertainty.norm_max / 4
        uncertainty = with_limit(uncertainty, limit)
    return replace(problem, uncertainty=uncertainty)


def is_unchanged(copy: Any, original: Any) -> bool:
    """Whether two dataclasses hold the same values."""
    try:
        np.testing.assert_equal(asdict(copy), asdict(original))
    except AssertionError:
        return False
    return True
