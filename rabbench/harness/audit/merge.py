"""Joining results folders into a new one, which appears whole or not at all."""

import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import filelock

from rabbench.base.errors import InputError, option
from rabbench.harness.audit.merged_rows import Joined, Taken, join
from rabbench.harness.results.cells import cell_objection
from rabbench.harness.results.folder import ROWS, ResultsFolder, stored_problem
from rabbench.harness.results.history import KnownDraws
from rabbench.harness.results.manifest import Manifest, name_apart
from rabbench.harness.results.record import JobRow
from rabbench.harness.running.labels import own_packages
from rabbench.harness.running.plan import ALWAYS_USED

_MUST_AGREE = {"accuracy": "accuracy", "raw": "scaling (raw)", "threads": "number of threads"}


@dataclass(frozen=True)
class Merge:
    """A merged folder that is not yet written. `renamed` maps a problem's new name to its old."""

    sources: Sequence[ResultsFolder]
    manifest: Manifest
    joined: Joined
    renamed: dict[str, str]

    def write(self, out: Path) -> None:
        """Build it beside `out`, and then give it that name in one step."""
        require_new(out, self.sources)
        out = out.resolve()
        out.parent.mkdir(parents=True, exist_ok=True)
        with _draft_of(out) as draft:
            for source in self.sources:
                _copy_stored(source, draft)
            with (draft / ROWS).open("wb") as stream:
                stream.writelines(row.to_line() for row in self.joined.rows)
                stream.flush()
                os.fsync(stream.fileno())
            self.manifest.write(draft)
            with suppress(FileNotFoundError):
                out.rmdir()
            draft.rename(out)


@contextmanager
def _draft_of(out: Path) -> Iterator[Path]:
    """An empty folder beside `out`. What a killed merge left of one is cleared away first."""
    work = out.with_name(f".{out.name}-unfinished")
    work.mkdir(exist_ok=True)
    try:
        lock = filelock.FileLock(work / ".lock").acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(f"Another rabbench is merging into {out}.") from None
    try:
        with lock:
            shutil.rmtree(draft := work / "merged", ignore_errors=True)
            draft.mkdir()
            yield draft
    finally:
        shutil.rmtree(work, ignore_errors=True)


def require_new(out: Path, sources: Iterable[ResultsFolder]) -> None:
    """Refuse a place where a merge would replace or change anything."""
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise InputError(f"{out} is already there. A merge makes a new folder: name another.")
    for source in sources:
        if out.resolve().is_relative_to(source.path.resolve()):
            raise InputError(f"{option('out')} is inside {source.path}, which must stay as it is.")


def merge(sources: Sequence[ResultsFolder]) -> Merge:
    """Join folders in memory. They are taken as they are, so verify them before writing."""
    manifest = merged_manifest(sources)
    disputed = {
        name
        for source in sources
        for name, version in source.manifest.packages.items()
        if version != manifest.packages[name] and name not in ALWAYS_USED
    }
    renamed = {
        manifest.problems[key].name: entry.name
        for source in sources
        for key, entry in source.manifest.problems.items()
        if entry.name != manifest.problems[key].name
    }
    KnownDraws(row for source in sources for row in source.history.rows)
    joined = join([list(_taken(source, manifest, disputed)) for source in sources])
    return Merge(sources, manifest, joined, renamed)


def merged_manifest(sources: Sequence[ResultsFolder]) -> Manifest:
    """Its limits are the shortest of any source, and each run states its own.

    A problem keeps its first name, and a name its first problem. Raises InputError for folders
    whose rows cannot stand together.
    """
    conditions = replace(
        sources[0].manifest.conditions,
        time_limit=min(it.manifest.conditions.time_limit for it in sources),
        memory_limit=min(it.manifest.conditions.memory_limit for it in sources),
    )
    names = tuple(source.path.resolve().name for source in sources)
    merged = Manifest(conditions, merged=names, format=2)
    for source in sources:
        if objection := _objection(sources[0].manifest, merged, source.manifest):
            raise InputError(f"{source.path} cannot be merged with {sources[0].path}: {objection}.")
        merged = _with(merged, source.manifest)
    return merged


def _objection(first: Manifest, merged: Manifest, other: Manifest) -> str | None:
    if first.row_type is not other.row_type:
        return "one holds results of compare, and the other of evaluate"
    wanted, found = first.conditions.in_words(), other.conditions.in_words()
    for name, noun in _MUST_AGREE.items():
        if wanted[name] != found[name]:
            return f"its {noun} is {found[name]}, and not {wanted[name]}"
    return cell_objection(merged.cells.values(), other.cells.values())


def _with(merged: Manifest, other: Manifest) -> Manifest:
    shared = other.conditions
    for run in other.runs:
        seconds, memory = (
            run.time_limit or shared.time_limit,
            run.memory_limit or shared.memory_limit,
        )
        merged = merged.with_run(replace(run, time_limit=seconds, memory_limit=memory))
    problems = {
        key: replace(entry, name=name_apart(entry.name, key, merged.names))
        for key, entry in other.problems.items()
    }
    return replace(
        merged,
        machines=merged.machines | other.machines,
        packages=other.packages | merged.packages,
        problems=merged.problems | {k: v for k, v in problems.items() if k not in merged.problems},
        plugins=merged.plugins | other.plugins,
        backends=merged.backends | other.backends,
        cells=merged.cells | other.cells,
        methods=merged.methods | other.methods,
    )


def _taken(source: ResultsFolder, manifest: Manifest, disputed: set[str]) -> Iterator[Taken]:
    """Each row, made to say whatever it left to the manifest of its own folder."""
    for row in source.history.rows:
        limits = source.limits(row)
        row = replace(row, time_limit=limits.seconds, memory_limit=limits.memory)
        if entry := manifest.problems.get(row.fingerprint):
            row = replace(row, problem=entry.name, suite=entry.suite)
        if not row.packages:
            own = {name for name, _ in source.history.version(row)} or _likely_own(row, disputed)
            used = own.union(ALWAYS_USED)
            packages = {name: it for name, it in source.manifest.packages.items() if name in used}
            row = replace(row, packages=packages, own_packages=tuple(sorted(own)))
        yield Taken(row, str(source.path))


def _likely_own(row: JobRow, disputed: set[str]) -> set[str]:
    """A row of rabbench 0.1 does not name its own packages, but an installed plugin does.

    Without the plugin, any package on which the folders disagree could be the contestant's.
    """
    try:
        return own_packages(*row.contestant)
    except KeyError:
        return {"rabbench", *disputed}


def _copy_stored(source: ResultsFolder, draft: Path) -> None:
    for fingerprint in filter(str.isalnum, source.manifest.subjects):
        path, copy = stored_problem(source.path, fingerprint), stored_problem(draft, fingerprint)
        if path.is_file() and not copy.exists():
            copy.parent.mkdir(exist_ok=True)
            shutil.copyfile(path, copy)
