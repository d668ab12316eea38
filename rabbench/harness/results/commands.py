"""The command lines that a results folder records, and those that run its jobs again."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import dropwhile, pairwise
from pathlib import Path

from rabbench.base.labels import Label
from rabbench.harness.results.manifest import Conditions, Manifest, Run
from rabbench.harness.results.record import NO_BACKEND, JobRow
from rabbench.judge.assessment import Verdict
from rabbench.workers.supervisor import Limits

# Each flag with its values: none leaves it out, and True stands for a flag that takes no value.
Flags = Mapping[str, Iterable[object]]

# A job that met a limit is offered this many times as much.
_LONGER = 4
_SCRIPTS = (".py", ".m")


def command_line(name: str, flags: Flags, conditions: Conditions, files: Sequence[str] = ()) -> str:
    """`rabbench NAME` with these flags, and those of the conditions that are not the default."""
    return _spelt([name, *files], {**flags, **_changed(Conditions(), conditions)})


def listed(numbers: Iterable[float]) -> list[str]:
    """Numbers as the one value of a flag that takes a list with commas, if there are any."""
    text = ",".join(f"{number:.15g}" for number in dict.fromkeys(numbers))
    return [text] if text else []


def repeating(manifest: Manifest, row: JobRow, limits: Limits, folder: str) -> str:
    """The command that runs one job of `compare` into a new folder. `folder` is the job's own."""
    return _for_job("compare", manifest, row, limits, folder, ())


def reproducing(
    manifest: Manifest, row: JobRow, limits: Limits, folder: str, files: Sequence[Path]
) -> str:
    """The command that writes a job's reproducer, or "" if its backend offers none."""
    entry = manifest.backends.get(Label.name_in(row.key.backend))
    if not (entry and entry.reproducible) or getattr(row, "formulation_failed", None):
        return ""
    return _for_job("export", manifest, row, limits, folder, files)


def retrying(
    manifest: Manifest, rows: Sequence[JobRow], verdict: str, folder: str, files: Sequence[Path]
) -> str:
    """The command that runs rows again in their own folder, with more of a limit that they met.

    A folder knows only the names of a user's files. `files` has the paths that the user typed.
    """
    conditions = manifest.conditions
    failed = [row for row in rows if row.verdict == verdict] or rows
    if verdict == Verdict.TIMEOUT:
        seconds = max(row.time_limit or conditions.time_limit for row in failed)
        conditions = replace(conditions, time_limit=_LONGER * seconds)
    if verdict == Verdict.OUT_OF_MEMORY:
        memory = max(row.memory_limit or conditions.memory_limit for row in failed)
        conditions = replace(conditions, memory_limit=_LONGER * memory)
    flags: Flags = {
        **_naming(manifest, failed, {file.name: str(file) for file in files}),
        "--rerun": [verdict],
        "--out": [folder],
        **_changed(manifest.conditions, conditions),
    }
    return _spelt([manifest.row_type.COMMAND], flags)


def recorded(manifest: Manifest, run: Run, folder: str) -> str:
    """A run's command, for somebody who has its `folder` but not its problem files or cluster."""
    try:
        words = _without(shlex.split(run.command)[1:], "--scheduler")
    except ValueError:
        return run.command
    typed = {value for flag, value in pairwise(words) if flag == "--suite"}
    suites = {_named_suite(manifest, problem) for problem in run.problems}
    flags: dict[str, list[str]] = {}
    if manifest.problems and (None in suites or not typed <= suites):
        after_files = dropwhile(lambda word: not word.startswith("--"), words)
        words = [*words[:1], *_without(list(after_files), "--suite", "--set", "--problem")]
        names = [it.name for key, it in manifest.problems.items() if key in run.problems]
        flags["--suite"] = [] if run.rerun else [folder]
        flags["--problem"] = names if len(names) < len(manifest.problems) else []
    return _spelt(words, flags | {"--out": [folder] if run.rerun else []})


def files_named(manifest: Manifest) -> list[str]:
    """The user's files that commands may name, of which a folder holds no copy."""
    scripts = (name for name in manifest.plugins if name.endswith(_SCRIPTS))
    return sorted({*scripts, *(cell.source for cell in manifest.cells.values() if cell.source)})


def _named_suite(manifest: Manifest, problem: str) -> str | None:
    """The problem's suite, if `--suite` finds it by name."""
    entry = manifest.problems.get(problem)
    return entry.suite if entry and entry.suite_version is not None else None


def _without(words: Sequence[str], *flags: str) -> list[str]:
    """A command's words, less these flags and their values."""
    return [word for before, word in pairwise(["", *words]) if not {before, word} & {*flags}]


def _for_job(
    name: str, manifest: Manifest, row: JobRow, limits: Limits, folder: str, files: Sequence[Path]
) -> str:
    conditions = replace(manifest.conditions, time_limit=limits.seconds, memory_limit=limits.memory)
    # The suite may be from a plugin file that the job itself does not need.
    suite = folder if manifest.plugins else _named_suite(manifest, row.fingerprint) or folder
    named = _naming(manifest, [row], {file.name: str(file) for file in files})
    return command_line(name, {"--suite": [suite], "--problem": [row.problem], **named}, conditions)


def _naming(manifest: Manifest, rows: Sequence[JobRow], paths: Mapping[str, str]) -> Flags:
    """The rows' contestants, and the files without which their jobs cannot run."""
    contestants = {
        flag: [row.contestant[side] for row in rows if row.contestant[side] != NO_BACKEND]
        for side, flag in enumerate(manifest.row_type.FLAGS)
    }
    cells = [cell for row in rows if (cell := manifest.cells.get(row.fingerprint))]
    used = [name for row in rows for name in row.packages if name in manifest.plugins]
    # A row does not say which file its scenario came from.
    if not all(cell.built_in or cell.source for cell in cells):
        used = list(manifest.plugins)
    scenarios = [Label(paths.get(it.source, it.source) or it.family, it.options) for it in cells]
    return {
        **contestants,
        "--scenario": map(str, scenarios) if any(cell.table for cell in cells) else [],
        "--plugin": [paths.get(name, name) for name in used if name.endswith(_SCRIPTS)],
    }


def _changed(before: Conditions, now: Conditions) -> Flags:
    old = before.in_words()
    return {
        f"--{name.replace('_', '-')}": [True if name == "raw" else value]
        for name, value in now.in_words().items()
        if value != old[name] and name != "threads"
    }


def _spelt(start: Sequence[str], flags: Flags) -> str:
    words = ["rabbench", *start]
    for flag, values in flags.items():
        for value in dict.fromkeys(values):
            words += [flag] if value is True else [flag, str(value)]
    return shlex.join(words)
