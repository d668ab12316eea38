"""Which jobs a command asks for: what `compare` and `evaluate` have in common."""

import random
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import ClassVar, Generic, Self

from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.manifest import Conditions, Manifest, Run
from rabbench.harness.results.record import JobKey, JobRow, Pair
from rabbench.harness.running.job import AnySubject, Job
from rabbench.plugins.extras import Extras, current_extras

# Their versions are recorded with every row, and never make one stale.
ALWAYS_USED = ("numpy", "scipy")


@dataclass(frozen=True)
class Plan(ABC, Generic[AnySubject]):
    """Problems or cells × contestants × repeats, with `jobs` at a time on a machine.

    `rerun` has the verdicts whose jobs run again, and `extras` the plugins that are not installed.
    A rerun keeps `within` its folder's runs: it never brings together a problem and a contestant
    that they kept apart.
    """

    JOB: ClassVar[type[Job]]  # type: ignore[type-arg]
    ROW: ClassVar[type[JobRow]]

    problems: Sequence[AnySubject]
    pairs: Sequence[Pair]
    conditions: Conditions
    repeats: int = 1
    seed: int = 0
    jobs: int = 1
    rerun: tuple[str, ...] = ()
    within: tuple[Run, ...] = ()
    extras: Extras = field(default_factory=current_extras)

    def __len__(self) -> int:
        if len(self.grids) == 1:
            return len(self.grids[0].problems) * len(self.grids[0].pairs) * self.grids[0].repeats
        return sum(sum(self._repeats(problem).values()) for problem in self.problems)

    @cached_property
    def grids(self) -> list[Run]:
        """Its jobs, as products that a manifest can hold. Only a rerun may need several."""
        whole = Run("", tuple(it.fingerprint for it in self.problems), (*self.pairs,), self.repeats)
        return _parts_within(whole, self.within) if self.within else [whole]

    def order(self, problem: AnySubject) -> Iterator[JobKey]:
        """A problem's jobs. Each round is shuffled anew, so a slow spell falls on all alike."""
        shuffler, repeats = (
            random.Random(f"{self.seed} {problem.fingerprint}"),
            self._repeats(problem),
        )
        for repeat in range(self.repeats):
            for pair in shuffler.sample(self.pairs, len(self.pairs)):
                if repeat < repeats[pair]:
                    yield JobKey(problem.fingerprint, *pair, repeat)

    def _repeats(self, problem: AnySubject) -> Counter[Pair]:
        most = Counter[Pair]()
        for grid in self.grids:
            if len(grid.problems) == len(self.problems) or problem.fingerprint in grid.problems:
                most |= Counter(dict.fromkeys(grid.pairs, grid.repeats))
        return most

    def packages(self, pair: Pair) -> set[str]:
        """The distributions and plugin files whose versions a contestant's rows record."""
        return {*ALWAYS_USED, *self.own_packages(pair)}

    def needed_packages(self) -> set[str]:
        """Those of all the contestants that can run."""
        runnable = [pair for pair in self.pairs if not self.unavailable(pair)]
        return {name for pair in runnable for name in self.packages(pair)}

    def unavailable(self, pair: Pair) -> str | None:
        """Why a contestant cannot run here at all, if that is so."""
        return None

    def never_suits(self, pair: Pair) -> str | None:
        """Why a contestant will be skipped on every problem, if that can be told now."""
        return self.unavailable(pair)

    @property
    def terms(self) -> str:
        """The conditions that only this kind of job has, as the start of a sentence."""
        return ""

    @property
    @abstractmethod
    def grid_in_words(self) -> str:
        """As in "Cells 75 × methods 21"."""

    @abstractmethod
    def own_packages(self, pair: Pair) -> set[str]:
        """The distributions and plugin files of which a new version is a new contestant."""

    @abstractmethod
    def fitted_to(self, results: ResultsFolder) -> Self:
        """Itself under the names that a folder has, or an InputError if it does not go there."""

    @abstractmethod
    def entered_in(self, manifest: Manifest, run: Run) -> Manifest:
        """The manifest with this run, and with all that its rows will refer to."""

    @abstractmethod
    def store(self, folder: Path) -> None:
        """Write the files that `verify` needs and could not make again."""


def _parts_within(whole: Run, runs: Sequence[Run]) -> list[Run]:
    """What it shares with each run, and the jobs of whatever is new to them all."""

    def part(problems: set[str], pairs: set[Pair], repeats: int) -> Run:
        kept = tuple(it for it in whole.problems if it in problems)
        return Run("", kept, tuple(it for it in whole.pairs if it in pairs), repeats)

    def holds(outer: Run, inner: Run) -> bool:
        has_all = {*outer.problems} >= {*inner.problems} and {*outer.pairs} >= {*inner.pairs}
        return has_all and outer.repeats >= inner.repeats

    problems, pairs, repeats = {*whole.problems}, {*whole.pairs}, whole.repeats
    has_more = repeats > max(run.repeats for run in runs)
    parts = [
        *(
            part({*it.problems}, {*it.pairs}, repeats if has_more else min(repeats, it.repeats))
            for it in runs
        ),
        part(problems.difference(*(run.problems for run in runs)), pairs, repeats),
        part(problems, pairs.difference(*(run.pairs for run in runs)), repeats),
    ]
    found: list[Run] = []
    for each in parts:
        if each.problems and each.pairs and not any(holds(it, each) for it in found):
            found = [*(it for it in found if not holds(each, it)), each]
    return found
