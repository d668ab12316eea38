"""The command lines that a results folder records, and those that run its jobs again."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from rabbench.base.text import format_size
from rabbench.harness.results.manifest import Conditions, Manifest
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
    default, words = Conditions(), ["rabbench", name, *files]
    changed: Flags = {
        "--accuracy": [conditions.accuracy] * (conditions.accuracy != default.accuracy),
        "--raw": [True] * conditions.raw,
        "--time-limit": [f"{conditions.time_limit:.15g}"]
        * (conditions.time_limit != default.time_limit),
        "--memory-limit": [format_size(conditions.memory_limit)]
        * (conditions.memory_limit != default.memory_limit),
    }
    for flag, values in {**flags, **changed}.items():
        for value in dict.fromkeys(values):
            words += [flag] if value is True else [flag, str(value)]
    return shlex.join(words)


def listed(numbers: Iterable[float]) -> list[str]:
    """Numbers as the one value of a flag that takes a list with commas, if there are any."""
    text = ",".join(f"{number:.15g}" for number in dict.fromkeys(numbers))
    return [text] if text else []


def repeating(manifest: Manifest, row: JobRow, limits: Limits) -> str:
    """The command that runs one job into a new folder."""
    conditions = replace(manifest.conditions, time_limit=limits.seconds, memory_limit=limits.memory)
    if manifest.is_evaluation:
        return command_line("evaluate", _cell_flags(manifest, [row]), conditions)
    entry = manifest.problems.get(row.fingerprint)
    suite = entry.suite if entry and entry.suite_version is not None else "RESULTS"
    flags = {"--suite": [suite], "--problem": [row.problem], **_pair_flags(manifest, [row])}
    return command_line("compare", flags, conditions)


def retrying(manifest: Manifest, rows: Sequence[JobRow], verdict: str, folder: str) -> str:
    """The command that runs rows again in their own folder, with more of a limit that they met."""
    conditions = manifest.conditions
    failed = [row for row in rows if row.verdict == verdict] or rows
    if verdict == Verdict.TIMEOUT:
        seconds = max(row.time_limit or conditions.time_limit for row in failed)
        conditions = replace(conditions, time_limit=_LONGER * seconds)
    if verdict == Verdict.OUT_OF_MEMORY:
        memory = max(row.memory_limit or conditions.memory_limit for row in failed)
        conditions = replace(conditions, memory_limit=_LONGER * memory)
    again = {"--rerun": [verdict], "--out": [folder]}
    if manifest.is_evaluation:
        return command_line("evaluate", {**_cell_flags(manifest, failed), **again}, conditions)
    # The whole folder as a suite would also run what this contestant was kept out of.
    ran_all = {row.fingerprint for row in rows} >= manifest.problems.keys()
    repeats = 1 + max(row.repeat for row in failed)
    flags: Flags = {
        "--suite": [folder],
        "--problem": [] if ran_all else [row.problem for row in failed],
        **_pair_flags(manifest, failed),
        "--repeats": [repeats] if repeats > 1 else [],
    }
    return command_line("compare", {**flags, **again}, conditions)


def _pair_flags(manifest: Manifest, rows: Sequence[JobRow]) -> Flags:
    return {
        "--formulation": [row.key.approach for row in rows],
        "--backend": [row.key.backend for row in rows if row.key.backend != NO_BACKEND],
        "--plugin": _plugin_files(manifest, rows),
    }


def _cell_flags(manifest: Manifest, rows: Sequence[JobRow]) -> Flags:
    cells = [manifest.cells[row.fingerprint] for row in rows]
    return {
        "--scenario": [cell.choice for cell in cells],
        "--snr": listed(cell.snr_db for cell in cells),
        "--snapshots": []
        if all(cell.usual_snapshots for cell in cells)
        else listed(cell.snapshots for cell in cells),
        "--runs": [cells[0].runs],
        "--seed": [cells[0].seed] if cells[0].seed else [],
        "--method": [row.key.approach for row in rows],
        # A row does not say which file its scenario came from.
        "--plugin": _plugin_files(manifest, rows)
        if all(cell.built_in or cell.source for cell in cells)
        else [name for name in manifest.plugins if name.endswith(_SCRIPTS)],
    }


def _plugin_files(manifest: Manifest, rows: Sequence[JobRow]) -> list[str]:
    used = [name for row in rows for name in row.packages if name in manifest.plugins]
    return [name for name in used if name.endswith(_SCRIPTS)]
