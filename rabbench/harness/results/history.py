"""Which of a folder's rows are current, and at which version of its contestant each was made."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Generic, TypeVar

from rabbench.base.errors import InputError
from rabbench.harness.results.manifest import Manifest
from rabbench.harness.results.numeric_fingerprints import draws_difference
from rabbench.harness.results.record import JobKey, JobRow, Pair

AnyRow = TypeVar("AnyRow", bound=JobRow)

# A contestant's own packages, each with its version.
Version = tuple[tuple[str, str], ...]


def version_of(own_packages: Iterable[str], packages: Mapping[str, str]) -> Version:
    """The versions of a contestant's own packages, as far as `packages` has them."""
    return tuple((name, packages[name]) for name in sorted(own_packages) if name in packages)


def in_words(version: Version) -> str:
    """As in "scs 3.4.0, rabbench 0.2.0". rabbench comes last, as nearly every version has it."""
    parts = sorted(version, key=lambda part: part[0] == "rabbench")
    return ", ".join(f"{name} {number}" for name, number in parts)


class History(Generic[AnyRow]):
    """A folder's `rows` in the file's order. A contestant's last row is of its newest version."""

    def __init__(self, rows: Sequence[AnyRow], manifest: Manifest) -> None:
        self.rows = rows
        self._packages = manifest.packages
        # A row of rabbench 0.1 does not name its own packages, but its contestant's later rows do.
        self._own = {row.contestant: row.own_packages for row in rows[::-1] if row.own_packages}
        last = {row.contestant: row for row in rows}
        self.newest: dict[Pair, Version] = {pair: self.version(row) for pair, row in last.items()}
        self.attempts: dict[JobKey, list[AnyRow]] = {}
        for row in rows:
            self.attempts.setdefault(row.key, []).append(row)

    def version(self, row: JobRow) -> Version:
        """The version of the row's contestant that made it. It is empty if that is not known."""
        own = row.own_packages or self._own.get(row.contestant, ())
        return version_of(own, row.packages or self._packages)

    def current(self) -> list[AnyRow]:
        """Each job's last attempt, unless its contestant has rows of a newer version."""
        return [
            row
            for row in self.rows
            if row.attempt >= self.attempts[row.key][-1].attempt
            and self.version(row) == self.newest[row.contestant]
        ]

    def superseded(self) -> list[AnyRow]:
        """The rows whose job was run again later, at the same version."""
        return [
            row
            for attempts in self.attempts.values()
            for index, row in enumerate(attempts)
            if any(
                later.attempt > row.attempt and self.version(later) == self.version(row)
                for later in attempts[index + 1 :]
            )
        ]


class KnownDraws:
    """The draws that each cell's rows were made on. No cell may rank rows of two different ones."""

    def __init__(self, rows: Iterable[JobRow] = ()) -> None:
        self._by_cell: dict[str, Sequence[float]] = {}
        for row in rows:
            self.add(row)

    def add(self, row: JobRow) -> None:
        """Take in a row, or raise an InputError if it saw other draws than its cell's."""
        if row.draws:
            self._by_cell.setdefault(row.fingerprint, row.draws)
            self.require(row.fingerprint, row.suite, row.draws)

    def require(self, fingerprint: str, scenario: str, draws: Sequence[float]) -> None:
        """Raise an InputError unless these are the cell's draws, or it has none yet."""
        if difference := draws_difference(self._by_cell.get(fingerprint, ()), draws):
            raise changed_scenario(scenario, difference)


def changed_scenario(scenario: str, difference: str) -> InputError:
    """The refusal of a scenario that does not draw as it did."""
    return InputError(
        f"The scenario {scenario!r} has changed: its draws differ in {difference}. Methods are "
        "ranked only on the same draws, so undo the change, give the scenario a new name, or use "
        "another folder."
    )
