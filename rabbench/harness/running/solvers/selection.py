"""From `--suite`, `--set`, `--problem` and file names to the problems that they mean."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from rabbench.base.errors import InputError, option, unknown_name
from rabbench.harness.results.fingerprints import GENERATOR, digest, fingerprint
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.manifest import MANIFEST, Entry, name_apart
from rabbench.model.contracts.suite import Case, Recipe, Suite
from rabbench.model.problems.problem import Problem
from rabbench.model.problems.uncertainty import SET_NAMES
from rabbench.plugins.registry import registry
from rabbench.plugins.suites.suite_file import file_cases, read_suite

DEFAULT_SUITE = "quick"
# The suite of problem files that are named one by one.
FILES_SUITE = "files"


@dataclass(frozen=True)
class Selected:
    """A case, its fingerprint, and the suite that it came from."""

    case: Case = field(compare=False)
    fingerprint: str
    suite: str
    suite_version: int | None = None
    growing: bool = False
    # Which version of the suite it came from: its number if it has one, else a hash of its content.
    edition: str = field(default="", compare=False)
    # The names of other cases that are this same problem, and so were dropped.
    twins: list[str] = field(default_factory=list, compare=False)

    @property
    def name(self) -> str:
        return self.case.name

    @property
    def sensors(self) -> int:
        """The size of its array."""
        return self.case.sensors

    @property
    def series(self) -> tuple[str, str] | None:
        """In a growing suite, the suite and the set."""
        return (self.suite, self.case.set) if self.growing else None

    @property
    def entry(self) -> Entry:
        """What a manifest says of it."""
        case = self.case
        entry = Entry(case.name, self.suite, case.set, case.sensors, self.suite_version)
        if isinstance(case.source, Recipe):
            return replace(entry, recipe=case.source, generator=GENERATOR)
        return entry

    def named_apart(self, taken: Container[str]) -> "Selected":
        """Itself, under a name that no other problem has."""
        name = name_apart(self.name, self.fingerprint, taken)
        return replace(self, case=Case(name, self.case.source))


def select(
    files: Sequence[Path] = (),
    suite: str | None = None,
    sets: Sequence[str] = (),
    names: Sequence[str] = (),
) -> list[Selected]:
    """The problems of the files and the suite, or of `quick` if neither is given.

    `suite` is a registered name, a TOML file, a folder of problem files or a results folder. `sets`
    and `names` filter. No two of the result share a name or a fingerprint, and it is never empty.
    """
    for name in sets:
        if name not in SET_NAMES:
            raise unknown_name("set", name, SET_NAMES)
    found = _members(Suite(FILES_SUITE, lambda: file_cases(files))) if files else []
    if suite is not None or not files:
        found += _suite_members(DEFAULT_SUITE if suite is None else suite)
    chosen = _distinct(found)
    available = [name for item in chosen for name in (item.case.name, *item.twins)]
    for name in names:
        if name not in available:
            raise unknown_name("problem", name, available)
    chosen = [
        item
        for item in chosen
        if (not sets or item.case.set in sets)
        and (not names or {item.case.name, *item.twins}.intersection(names))
    ]
    if not chosen:
        raise InputError(f"None of the problems is on set {' or '.join(sets)}.")
    return chosen


def _suite_members(text: str) -> list[Selected]:
    suites, path = registry().suites, Path(text)
    if text in suites:
        return _members(suites[text], suites[text].version)
    if text and (path / MANIFEST).is_file():
        results = ResultsFolder.open(path)
        growing = {name for name, suite in suites.items() if suite.growing}
        members = [
            Selected(
                results.case(key), key, entry.suite, entry.suite_version, entry.suite in growing
            )
            for key, entry in results.manifest.problems.items()
        ]
        if members:
            return members
        raise InputError(f"The results folder {path} holds no problems: is it from evaluate?")
    if text and path.is_dir():
        files = sorted(path.glob("[!.]*.npz"))
        if not files:
            raise InputError(f"The folder {path} has no problem files (*.npz).")
        return _members(Suite(path.resolve().name, lambda: file_cases(files)))
    if path.suffix == ".npz":
        raise InputError(
            f"{path} is a problem file, not a suite: give it without {option('suite')}."
        )
    if path.is_file() or path.suffix == ".toml":
        return _members(read_suite(path))
    raise InputError(f"{unknown_name('suite', text, suites)} Or give a folder or a TOML file.")


def _members(suite: Suite, version: int | None = None) -> list[Selected]:
    try:
        cases = list(suite.cases())
    except (InputError, OSError):
        raise
    except Exception as error:
        raise InputError(f"The suite {suite.name!r} failed: {error!r}") from error
    if not cases:
        raise InputError(f"The suite {suite.name!r} has no problems.")
    if not all(map(_is_case, cases)):
        raise InputError(f"The suite {suite.name!r} must give Case(name, problem or recipe) items.")
    if suite.growing:
        cases.sort(key=lambda case: case.sensors)
    keys = [fingerprint(case.source) for case in cases]
    content = "" if suite.name == FILES_SUITE else digest(sorted(keys))[:6]
    edition = content if version is None else str(version)
    return [
        Selected(case, key, suite.name, version, suite.growing, edition)
        for case, key in zip(cases, keys, strict=True)
    ]


def _is_case(case: object) -> bool:
    return (
        isinstance(case, Case)
        and isinstance(case.name, str)
        and isinstance(case.source, Problem | Recipe)
    )


def _distinct(found: Iterable[Selected]) -> list[Selected]:
    by_fingerprint: dict[str, Selected] = {}
    names: set[str] = set()
    for item in found:
        if first := by_fingerprint.get(item.fingerprint):
            first.twins.append(item.case.name)
        else:
            by_fingerprint[item.fingerprint] = renamed = item.named_apart(names)
            names.add(renamed.case.name)
    return list(by_fingerprint.values())
