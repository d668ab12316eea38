"""Whether a plan may be added to a folder, and what its user should know before it is."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from rabbench.base.errors import InputError, option
from rabbench.base.text import counted, printable
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.history import Version
from rabbench.harness.results.manifest import Machine, Manifest
from rabbench.harness.results.record import Pair, pair_in_words
from rabbench.harness.running.plan import Plan
from rabbench.harness.running.progress import STALE, Bookmark, Progress
from rabbench.harness.running.schedule import Schedule

_LIMITS = ("time_limit", "memory_limit")
_MOST_NAMED = 4


@dataclass(frozen=True)
class Admitted:
    """A plan as it will run in one folder."""

    plan: Plan[Any]
    progress: Progress
    schedule: Schedule
    bookmark: Bookmark
    warnings: list[str]


def admit(
    plan: Plan[Any],
    results: ResultsFolder,
    machines: Iterable[Machine],
    versions: Mapping[str, str],
) -> Admitted:
    """The plan for these machines and versions, or an InputError. Nothing is written."""
    manifest = results.manifest
    try:
        _require_comparable(manifest, plan)
        plan = plan.fitted_to(results)
    except InputError as error:
        raise InputError(f"Cannot add to {results.path}: {error}") from None
    bookmark = Bookmark(results.path, plan)
    progress = Progress(plan, manifest, results.all_rows(), versions, began := bookmark.read())
    plan = replace(plan, pairs=[pair for pair in plan.pairs if pair not in progress.held])
    schedule = Schedule(plan, progress)
    warnings = list(_about_versions(progress))
    if began is not None:
        warnings.append("This rerun was interrupted, and goes on where it stopped.")
    if schedule:
        warnings += _about_machines(manifest, machines)
    return Admitted(plan, progress, schedule, bookmark, list(map(printable, warnings)))


def _require_comparable(manifest: Manifest, plan: Plan[Any]) -> None:
    """Only a rerun may have other limits than the folder, and only longer ones."""
    if manifest.subjects and manifest.row_type is not plan.ROW:
        command = manifest.row_type.COMMAND
        raise InputError(f"it holds results of {command}. Use another {option('out')}.")
    shared = manifest.conditions
    before, now = shared.in_words(), plan.conditions.in_words()
    longer = {it for it in _LIMITS if getattr(plan.conditions, it) > getattr(shared, it)}
    wrong = [it for it in now if now[it] != before[it] and not (plan.rerun and it in longer)]
    if wrong:
        changes = [
            f"{option(it).rstrip('=')} was {before[it]} and is now {now[it]}" for it in wrong
        ]
        hint = f" A longer limit is for {option('rerun', 'timeout')}." if longer & {*wrong} else ""
        raise InputError(
            f"{'; '.join(changes)}. Its rows would not be comparable, so go back to what it had, "
            f"or use another {option('out')}.{hint}"
        )


def _about_versions(progress: Progress) -> Iterator[str]:
    waiting: dict[str, list[Pair]] = defaultdict(list)
    for pair in sorted((progress.held | progress.stale_left.keys()) - progress.absent):
        waiting[_change(progress.newest[pair], progress.installed[pair])].append(pair)
    for change, pairs in waiting.items():
        jobs = counted(sum(progress.stale_left[pair] for pair in pairs), "selected job")
        yield (
            f"Stale: {_named(pairs)} ({jobs}), as {change}. A board never mixes versions, so "
            f"these wait. Add {option('rerun', STALE)} to run them at the new version."
        )
    if behind := progress.left_behind:
        yield (
            f"The new version of {_named(sorted(behind))} replaces the old one on the board. That "
            f"leaves out {counted(behind.total(), 'job')} that this run does not select, until "
            f"{option('rerun', STALE)} runs them too."
        )


def _change(old: Version, new: Version) -> str:
    before, now = dict(old), dict(new)
    changes = [
        f"{name} was {before.get(name, 'absent')} and is now {now.get(name, 'absent')}"
        for name in sorted(before | now)
        if before.get(name) != now.get(name)
    ]
    return " and ".join(changes) or "an upgrade was left unfinished"


def _named(pairs: list[Pair]) -> str:
    names = list(map(pair_in_words, pairs))
    more = len(names) - _MOST_NAMED
    shown = ", ".join(names[:_MOST_NAMED])
    return f"{shown} and {more} more" if more > 0 else shown


def _about_machines(manifest: Manifest, machines: Iterable[Machine]) -> Iterator[str]:
    known = {machine.kind: machine for machine in manifest.machines.values()}
    new = next((machine for machine in machines if machine.kind not in known), None)
    if known and new:
        old = vars(next(iter(known.values())))
        parts = [part for part in Machine.__annotations__ if old[part] != getattr(new, part)]
        changes = "; ".join(f"{it} was {old[it]} and is now {getattr(new, it)}" for it in parts)
        yield (
            f"This is another kind of machine than the folder's rows came from ({changes}). The "
            "new verdicts will stand with the old ones, but their seconds will not be compared. To "
            f"keep the folder to one machine, stop now and use another {option('out')}."
        )
