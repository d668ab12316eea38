"""Runs a property on its constructed cases and on examples, and shrinks what violates it."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import hypothesis

from rabbench.model.problems.problem import Problem
from rabbench.model.problems.uncertainty import SET_NAMES
from rabbench.properties.example import Example
from rabbench.properties.findings import ClauseResult, ClauseResults, Result, collect, true, worst
from rabbench.properties.strategies import problems

Case = Callable[[], ClauseResults]

_MOST_SHRINKS = 150
_MOST_KEPT = 2000


@dataclass(frozen=True)
class Property:
    """A statement that `examine` tests on problems over `sets`, each passed through `prepare`.

    `extreme` problems are for properties that need no conic solver. The `constructed` cases always
    run, and so do the `counterexamples`, each of which must refute a clause as it is printed.
    """

    name: str
    summary: str
    examine: Callable[[Example], ClauseResults]
    sets: tuple[str, ...] = SET_NAMES
    extreme: bool = False
    prepare: Callable[[Problem], Problem] = lambda problem: problem
    constructed: tuple[Case, ...] = ()
    counterexamples: tuple[Case, ...] = ()


@dataclass
class Tally:
    """How a property fared. A `violation` has its `problem`, unless a constructed case gave it."""

    name: str
    summary: str
    counts: Counter[Result] = field(default_factory=Counter)
    counterexamples: int = 0
    violation: ClauseResult | None = None
    problem: Problem | None = None

    def add(self, finding: ClauseResult, problem: Problem | None = None) -> None:
        """Count an example."""
        self.counts[max(finding.result, Result.PREMISE_NOT_MET)] += 1
        if finding.result == Result.VIOLATED and self.problem is None:
            self.violation, self.problem = finding, problem


@dataclass
class Runner:
    """Draws `examples` problems for each property, or takes the `given` ones in their place.

    Properties over the same sets get the same problems, and so share their solutions. `on_example`
    hears of each problem before it is examined.
    """

    examples: int
    seed: int = 0
    given: Sequence[Problem] = ()
    on_example: Callable[[Problem], None] | None = None
    _kept: dict[int, Example] = field(default_factory=dict)

    def run(self, statement: Property) -> Tally:
        """Test a property, as far as its first violation by a drawn problem."""
        row = Tally(statement.name, statement.summary)
        for problem in self.given:
            row.add(self._examine(statement, self._example(problem)), problem)
        if self.given:
            return row
        for case in statement.constructed:
            row.add(worst(collect(case)))
        for case in statement.counterexamples:
            if (finding := _refutes(collect(case))).result == Result.HELD:
                row.counterexamples += 1
            else:
                row.add(finding)
        self._search(statement, row)
        return row

    def _search(self, statement: Property, row: Tally) -> None:
        strategy = problems(
            statement.sets, max_sensors=10 if statement.extreme else 6, extreme=statement.extreme
        )
        violations: dict[int, ClauseResult] = {}
        seen: set[int] = set()
        shrinks = iter(range(_MOST_SHRINKS))

        @hypothesis.seed(self.seed)
        @hypothesis.settings(
            max_examples=self.examples,
            phases=(hypothesis.Phase.generate, hypothesis.Phase.shrink),
            database=None,
            deadline=None,
            report_multiple_bugs=False,
            suppress_health_check=list(hypothesis.HealthCheck),
            verbosity=hypothesis.Verbosity.quiet,
        )
        @hypothesis.given(strategy.map(statement.prepare))
        def test(problem: Problem) -> None:
            example = self._example(problem)
            key, is_shrinking = example.fingerprint, bool(violations)
            if key not in violations:
                if is_shrinking and next(shrinks, None) is None:
                    return
                # Hypothesis often varies a choice that changes only the scale, or nothing.
                hypothesis.assume(is_shrinking or example.likeness not in seen)
                seen.add(example.likeness)
                finding = self._examine(statement, example)
                if not is_shrinking:
                    row.add(finding, problem)
                if finding.result != Result.VIOLATED:
                    return
                violations[key] = finding
            # Hypothesis ends by running the smallest one again.
            row.violation, row.problem = violations[key], problem
            raise _ViolationError

        with suppress(_ViolationError):
            test()

    def _example(self, problem: Problem) -> Example:
        example = Example(problem, self.seed)
        if len(self._kept) < _MOST_KEPT:
            self._kept.setdefault(example.fingerprint, example)
        return self._kept.get(example.fingerprint, example)

    def _examine(self, statement: Property, example: Example) -> ClauseResult:
        if self.on_example:
            self.on_example(example.problem)
        if example.uncertainty.name not in statement.sets:
            return ClauseResult(Result.PREMISE_NOT_MET, "it is about other sets")
        return worst(collect(partial(statement.examine, example)))


class _ViolationError(Exception):
    pass


def _refutes(findings: list[ClauseResult]) -> ClauseResult:
    if (found := worst(findings)).result == Result.VIOLATED:
        return found
    is_refuted = any(finding.result == Result.REFUTED for finding in findings)
    return true("the known counterexample refutes the printed clause", is_refuted)
