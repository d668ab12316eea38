"""Which jobs a command asks for: what `compare` and `evaluate` have in common."""

import random
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar, Generic, Self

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
    extras: Extras = field(default_factory=current_extras)

    def __len__(self) -> int:
        return len(self.problems) * len(self.pairs) * self.repeats

    def order(self, problem: AnySubject) -> Iterator[JobKey]:
        """A problem's jobs. Each round is shuffled anew, so a slow spell falls on all alike."""
        shuffler = random.Random(f"{self.seed} {problem.fingerprint}")
        for repeat in range(self.repeats):
            for pair in shuffler.sample(self.pairs, len(self.pairs)):
                yield JobKey(problem.fingerprint, *pair, repeat)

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
    def fitted_to(self, manifest: Manifest) -> Self:
        """Itself under the names that a folder has, or an InputError if it does not go there."""

    @abstractmethod
    def entered_in(self, manifest: Manifest, run: Run) -> Manifest:
        """The manifest with this run, and with all that its rows will refer to."""

    @abstractmethod
    def store(self, folder: Path) -> None:
        """Write the files that `verify` needs and could not make again."""
