"""`manifest.json`: what was asked for, under which conditions, and on what."""

import json
from collections.abc import Container, Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from itertools import product
from pathlib import Path

from rabbench.base.atomic import replacing
from rabbench.base.errors import InputError
from rabbench.base.plain import from_plain
from rabbench.base.text import format_size
from rabbench.harness.results.cells import Cell, MethodEntry
from rabbench.harness.results.fingerprints import digest
from rabbench.harness.results.record import MOST_REPEATS, CellRow, JobKey, Pair, Row, parse_json
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.contracts.suite import Recipe

# The newest format. A folder stays at format 1 for as long as a reader of that can understand it.
FORMAT = 2
MANIFEST = "manifest.json"
# Checking a folder holds all its jobs in memory.
MOST_JOBS = 5_000_000


class OtherVersionError(InputError):
    """Only another version of rabbench can check this, which is no sign of an edit."""


@dataclass(frozen=True)
class Conditions:
    """What a folder's rows share, unless they record other limits, in seconds and bytes."""

    accuracy: Accuracy = Accuracy.MEDIUM
    raw: bool = False
    time_limit: float = 60.0
    memory_limit: int = 4 * 2**30
    threads: int = 1

    def in_words(self) -> dict[str, str]:
        """Each condition as a user gives it, by its keyword."""
        return {
            "accuracy": str(self.accuracy),
            "raw": "on" if self.raw else "off",
            "time_limit": f"{self.time_limit:.15g}",
            "memory_limit": format_size(self.memory_limit),
            "threads": str(self.threads),
        }


@dataclass(frozen=True)
class Machine:
    """Hardware and software, with nothing that tells identical nodes apart."""

    processor: str
    cores: int
    memory_gib: int
    system: str
    python: str
    blas: str

    @cached_property
    def fingerprint(self) -> str:
        """What rows call it."""
        return digest(asdict(self))

    @cached_property
    def kind(self) -> tuple[object, ...]:
        """What is left of it without the updates that a kept machine gets all the time."""
        system = [word for word in self.system.split() if not word[0].isdigit()]
        python, blas = self.python.split(".")[:2], self.blas.split()[:1]
        return self.processor, self.cores, self.memory_gib, *system, *python, *blas


@dataclass(frozen=True)
class Entry:
    """A problem of the folder. It has a `recipe` and its `generator`, or else a stored file.

    `suite_version` is None unless the suite is a plugin's, which `--suite` finds by name.
    """

    name: str
    suite: str
    set: str
    sensors: int
    suite_version: int | None = None
    recipe: Recipe | None = None
    generator: int | None = None


@dataclass(frozen=True)
class BackendEntry:
    """What a board says of a backend: see the fields of `Backend` that have these names."""

    solver: str = ""
    layer: str = ""
    reference: bool = False
    reproducible: bool = False


@dataclass(frozen=True)
class Run:
    """One command's plan: problems or cells, by fingerprint, × contestants × repeats.

    Its limits are None where they are the folder's. `rerun` has the verdicts that it ran again,
    `swept` the backends that `--sweep` added, and `suites` the version of each suite that it used.
    """

    command: str
    problems: tuple[str, ...]
    pairs: tuple[Pair, ...]
    repeats: int = 1
    seed: int = 0
    jobs: int = 1
    cluster: bool = False
    started: str = field(default="", compare=False)
    time_limit: float | None = None
    memory_limit: int | None = None
    rerun: tuple[str, ...] = ()
    swept: tuple[str, ...] = ()
    suites: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not 0 <= self.repeats <= MOST_REPEATS:
            raise InputError(f"{self.repeats:,} repeats are out of range, 1 to {MOST_REPEATS:,}")

    def keys(self) -> Iterator[JobKey]:
        """Every job of the plan."""
        for problem, pair, repeat in product(self.problems, self.pairs, range(self.repeats)):
            yield JobKey(problem, *pair, repeat)


@dataclass(frozen=True)
class Manifest:
    """`machines`, `problems` and `cells` are by fingerprint, and `backends` and `methods` by name.

    `packages` has the first version of each package that a row used, and `plugins` the latest hash
    of each plugin file. A folder of `compare` has problems, and one of `evaluate` has cells.
    """

    conditions: Conditions
    runs: tuple[Run, ...] = ()
    machines: dict[str, Machine] = field(default_factory=dict)
    packages: dict[str, str] = field(default_factory=dict)
    problems: dict[str, Entry] = field(default_factory=dict)
    plugins: dict[str, str] = field(default_factory=dict)
    backends: dict[str, BackendEntry] = field(default_factory=dict)
    cells: dict[str, Cell] = field(default_factory=dict)
    methods: dict[str, MethodEntry] = field(default_factory=dict)
    # The names of the folders that `merge` made it from.
    merged: tuple[str, ...] = ()
    format: int = 1

    @property
    def row_type(self) -> type[Row] | type[CellRow]:
        """The kind of row that the folder holds."""
        return CellRow if self.cells else Row

    @property
    def subjects(self) -> Mapping[str, Entry | Cell]:
        """What its jobs are about, by fingerprint."""
        return self.cells or self.problems

    @cached_property
    def swept(self) -> set[str]:
        """The backends that `--sweep` added and no user named. They take no place on a board."""
        named = {pair[1] for run in self.runs for pair in run.pairs if pair[1] not in run.swept}
        return {label for run in self.runs for label in run.swept} - named

    def kind_of(self, machine: str) -> str:
        """The fingerprint of the first machine here that is of the same kind as this one."""
        return self._kinds.get(machine, machine)

    @cached_property
    def _kinds(self) -> dict[str, str]:
        first: dict[object, str] = {}
        return {key: first.setdefault(it.kind, key) for key, it in self.machines.items()}

    @cached_property
    def names(self) -> set[str]:
        """The names of the problems and the cells."""
        return {it.name for it in self.subjects.values()}

    def with_run(self, run: Run) -> "Manifest":
        """Itself with one more run, unless that only resumes one that it has."""
        return self if run in self.runs else replace(self, runs=(*self.runs, run))

    def planned(self) -> set[JobKey]:
        """The jobs of all runs. A finished folder has a row for each, and for no other."""
        for run in self.runs:
            if (count := len(run.problems) * len(run.pairs) * run.repeats) > MOST_JOBS:
                raise InputError(
                    f"The manifest plans {count:,} jobs in one run, with {run.repeats:,} repeats. "
                    f"A results folder holds at most {MOST_JOBS:,}."
                )
        return {key for run in self.runs for key in run.keys()}  # noqa: SIM118

    def write(self, folder: Path) -> None:
        """Replace the folder's manifest, whole or not at all."""
        text = json.dumps({"format": self.format} | asdict(self), indent=1, allow_nan=False)
        with replacing(folder / MANIFEST) as stream:
            stream.write(text.encode() + b"\n")

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        """The folder's manifest, or an InputError if it is absent, damaged or too new."""
        path = folder / MANIFEST
        if not path.is_file():
            cause = f"it has no {MANIFEST}" if folder.exists() else "there is no such folder"
            if folder.is_file():
                cause = "it is a file"
            raise InputError(f"{folder} is not a results folder: {cause}.")
        try:
            data = parse_json(path.read_bytes())
            version = from_plain(_Header, data).format
            if version <= FORMAT:
                return from_plain(cls, data)
        except InputError as error:
            raise InputError(f"{path} is damaged, or not rabbench's: {error}.") from None
        raise InputError(
            f"{folder} is in a newer format, {version}, and this rabbench knows format {FORMAT}. "
            "Upgrade rabbench."
        )


@dataclass(frozen=True)
class _Header:
    format: int


def name_apart(name: str, fingerprint: str, taken: Container[str]) -> str:
    """A problem's name, with a part of its fingerprint after it if another problem has that."""
    return f"{name}~{fingerprint[:6]}" if name in taken else name
