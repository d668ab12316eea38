"""Reading a results folder."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

from rabbench.base.errors import InputError
from rabbench.harness.results import commands
from rabbench.harness.results.fingerprints import GENERATOR, fingerprint
from rabbench.harness.results.history import History, in_words
from rabbench.harness.results.manifest import MANIFEST, Manifest, OtherVersionError
from rabbench.harness.results.record import JobRow, Row, is_torn
from rabbench.model.contracts.suite import Case
from rabbench.model.problems.problem import Problem
from rabbench.model.problems.problem_file import load_problem
from rabbench.workers.supervisor import Limits

ROWS = "results.jsonl"


@dataclass(frozen=True)
class ResultsFolder:
    """A results folder. Reading takes no lock, so a run may still be adding to it."""

    path: Path
    manifest: Manifest

    @classmethod
    def open(cls, path: Path) -> "ResultsFolder":
        """The folder at `path`, or an InputError if it is absent, damaged or too new."""
        return cls(path, Manifest.read(path))

    def lines(self) -> Iterator[tuple[int, bytes]]:
        """Each line that is not blank, with its number, whether lines end in LF, CRLF or CR."""
        yield from (item for item in enumerate(raw_lines(self.path / ROWS), 1) if item[1].strip())

    def all_rows(self) -> Iterator[Any]:
        """Every row, superseded or not, one at a time.

        A torn last line is passed over, and other damage is an InputError.
        """
        for (number, line), (_, following) in pairwise(chain(self.lines(), [(0, b"")])):
            try:
                yield self.manifest.row_type.from_line(line)
            except InputError as error:
                if following or not is_torn(line):
                    place = f"Line {number} of {self.path / ROWS}"
                    raise InputError(f"{place} is damaged: {error}.") from None

    @cached_property
    def history(self) -> History[Any]:
        """All its rows, read once, with what supersedes what."""
        return History(list(self.all_rows()), self.manifest)

    def rows(self) -> Iterator[Any]:
        """The current rows: each job's last attempt, at its contestant's newest version."""
        return iter(self.history.current())

    def superseded(self) -> list[Any]:
        """The rows that a later attempt replaced with no change of version."""
        return self.history.superseded()

    def newest_packages(self) -> dict[str, str]:
        """The version of each package that the latest row to use it had."""
        used = {name: version for row in self.rows() for name, version in row.packages.items()}
        return self.manifest.packages | used

    def version(self, row: JobRow) -> str:
        """The version of the row's contestant, as "scs 3.4.0, rabbench 0.2.0", if it is known."""
        return in_words(self.history.version(row))

    def limits(self, row: JobRow) -> Limits:
        """The limits that a row's job ran under."""
        shared = self.manifest.conditions
        seconds = shared.time_limit if row.time_limit is None else row.time_limit
        return Limits(
            seconds, shared.memory_limit if row.memory_limit is None else row.memory_limit
        )

    def case(self, wanted: str) -> Case:
        """The case with this fingerprint, checked against it."""
        entry = self.manifest.problems.get(wanted)
        if entry is None or not wanted.isalnum():
            raise InputError(f"{self.path / MANIFEST} lists no problem {wanted!r}.")
        if entry.recipe and entry.generator != GENERATOR:
            raise OtherVersionError(
                f"{entry.name!r} was made by generator {entry.generator}, and this rabbench has "
                f"generator {GENERATOR}. Use the rabbench that {self.path / MANIFEST} names."
            )
        source = entry.recipe or load_problem(stored_problem(self.path, wanted))
        if fingerprint(source) != wanted:
            raise InputError(f"The problem {entry.name!r} in {self.path} has been changed.")
        return Case(entry.name, source)

    def problem(self, row: Row) -> Problem:
        """The row's problem, loaded or built anew at each call."""
        return self.case(row.fingerprint).build()

    def files(self) -> list[Path]:
        """The files that make it a results folder, and nothing else that lies in it."""
        stored = (stored_problem(self.path, it) for it in self.manifest.subjects if it.isalnum())
        return [
            path for path in (self.path / MANIFEST, self.path / ROWS, *stored) if path.is_file()
        ]

    def run_commands(self, folder: str) -> dict[str, str]:
        """Each command that made it, once, with the day on which it was first given."""
        days: dict[str, str] = {}
        for run in self.manifest.runs:
            days.setdefault(commands.recorded(self.manifest, run, folder), run.started[:10])
        return days

    def command(self, row: JobRow, folder: str = "RESULTS") -> str:
        """The command that repeats a job. `folder` is what it calls this folder, if it needs it."""
        return commands.repeating(self.manifest, row, self.limits(row), folder)

    def reproducer_command(
        self, row: JobRow, folder: str = "RESULTS", files: Sequence[Path] = ()
    ) -> str:
        """The command that writes a job's reproducer, or "" if its backend offers none."""
        return commands.reproducing(self.manifest, row, self.limits(row), folder, files)

    def retry_command(
        self,
        rows: Sequence[JobRow],
        verdict: str,
        folder: str,
        files: Sequence[Path] = (),
    ) -> str:
        """The command that runs again, in this folder, those of the rows that have the verdict.

        The rows are one contestant's. `folder` is what the command calls this folder.
        """
        return commands.retrying(self.manifest, rows, verdict, folder, files)


def open_folders(paths: Iterable[Path]) -> list[ResultsFolder]:
    """Each folder once, however its path is spelt."""
    distinct: dict[Path, Path] = {}
    for path in paths:
        distinct.setdefault(path.resolve(), path)
    return [ResultsFolder.open(path) for path in distinct.values()]


def stored_problem(folder: Path, problem_fingerprint: str) -> Path:
    """Where a folder keeps a user's problem, or the truth of a cell."""
    return folder / "problems" / f"{problem_fingerprint}.npz"


def raw_lines(path: Path) -> Iterator[bytes]:
    """A file's lines, each with the end that it has. A file that is absent has none."""
    if path.exists():
        # Latin-1 gives every byte back as it was.
        with path.open(encoding="latin-1", newline="") as stream:
            yield from (line.encode("latin-1") for line in stream)
