"""What a rerun means: the folder's own jobs and settings, narrowed by whatever is named."""

import inspect
from collections.abc import Callable, Collection, Container, Iterable, Sequence
from functools import wraps
from itertools import product
from typing import ParamSpec

from rabbench.base.errors import InputError, option, unknown_name
from rabbench.base.labels import Label
from rabbench.base.text import format_size
from rabbench.harness.arguments import listed, path_of
from rabbench.harness.execution import caution
from rabbench.harness.load_results import Results
from rabbench.harness.results.cells import Cell, cell_objection
from rabbench.harness.results.manifest import MANIFEST, Manifest
from rabbench.harness.results.record import NO_BACKEND, Pair
from rabbench.harness.running.cells.selection import ScenarioChoice, SelectedCell, select_cells
from rabbench.harness.running.cells.sweep import Sweep
from rabbench.harness.running.progress import ALL, STALE
from rabbench.judge.assessment import Verdict
from rabbench.plugins.registry import registry

_Given = ParamSpec("_Given")


def rerun_of(rerun: str | Iterable[str], out: object) -> tuple[str, ...]:
    """The verdicts to run again. There must be a folder to run them in."""
    words, known = listed(rerun), [*map(str, Verdict), STALE, ALL]
    for word in words:
        if word not in known:
            raise unknown_name(f"value of {option('rerun')}", word, known)
    if words and out is None:
        raise InputError(f"{option('rerun')} needs {option('out')}, the folder that has the rows.")
    return tuple(sorted(set(map(str, words))))


def folder_to_rerun(rerun: object, out: object) -> Manifest | None:
    """What the folder of a rerun holds, if this is a rerun and it has run anything."""
    if not rerun or out is None or not ((path := path_of("out", out)) / MANIFEST).is_file():
        return None
    return manifest if (manifest := Manifest.read(path)).runs else None


def with_the_folders_settings(command: Callable[_Given, Results]) -> Callable[_Given, Results]:
    """In a rerun, a setting that the caller leaves out is the folder's, and not the default."""
    takes = inspect.signature(command).parameters

    @wraps(command)
    def call(*files: _Given.args, **given: _Given.kwargs) -> Results:
        if earlier := folder_to_rerun(given.get("rerun"), given.get("out")):
            settings = vars(earlier.conditions) | {
                "memory_limit": format_size(earlier.conditions.memory_limit),
                "repeats": max(run.repeats for run in earlier.runs),
                "seed": earlier.runs[0].seed,
                "runs": max((cell.runs for cell in earlier.cells.values()), default=1),
            }
            for name in settings.keys() & takes.keys():
                given.setdefault(name, settings[name])
        return command(*files, **given)

    return call


def methods_again(earlier: Manifest, named: Sequence[str]) -> list[str]:
    """The labels of the folder's methods, or of those named."""
    offered = registry().methods.keys() | registry().formulations.keys()
    return _again("method", _stored(earlier, 0), named, offered)


def pairs_again(
    earlier: Manifest, formulations: Sequence[str], backends: Sequence[str]
) -> list[Pair]:
    """The folder's contestants that have these labels, and those that the labels add to it."""
    plugins, stored = registry(), {pair for run in earlier.runs for pair in run.pairs}
    known = _stored(earlier, 0), [it for it in _stored(earlier, 1) if it != NO_BACKEND]
    found = []
    for formulation, backend in product(
        _again("formulation", known[0], formulations, plugins.formulations),
        [*_again("backend", known[1], backends, plugins.backends), NO_BACKEND],
    ):
        is_baseline = plugins.formulations[Label.name_in(formulation)].is_baseline
        if is_baseline != (backend == NO_BACKEND) or (
            is_baseline and backends and not formulations
        ):
            continue
        is_new = formulation not in known[0] or backend not in [*known[1], NO_BACKEND]
        is_asked = (is_new and backend not in earlier.swept) or (formulations and backends)
        if is_asked or (formulation, backend) in stored:
            found.append((formulation, backend))
    if not found:
        raise InputError(
            f"Say what to run again, with {option('formulation')} and {option('backend')}."
        )
    return found


def cells_again(
    earlier: Manifest,
    named: Sequence[ScenarioChoice],
    snrs_db: Sequence[float],
    snapshots: Sequence[int],
    runs: int,
    seed: int,
    sweep: Sweep,
) -> list[SelectedCell]:
    """The folder's cells that fit what is named. What is named and fits none is a new cell."""
    stored = list(earlier.cells.values())
    from_files = [] if named else [it for it in stored if it.recipe and not it.table]
    families = dict.fromkeys(it.family for it in stored if it not in from_files)
    offered = registry().scenarios.keys() - {it.family for it in stored if it.source}
    scenarios = named or _loadable("scenario", families, offered, or_none=bool(from_files))
    snrs = snrs_db or [cell.snr_db for cell in stored]
    asked = select_cells(scenarios, snrs, snapshots, runs, seed, sweep) if scenarios else []
    labels = {cell.scenario for cell in stored} if named else set()

    def fits(cell: Cell, wanted: Cell) -> bool:
        is_exact = wanted.options or wanted.scenario in labels
        return (
            (cell.scenario if is_exact else cell.family) == wanted.scenario
            and all(
                getattr(cell, it) == getattr(wanted, it) for it in ("definition", "runs", "seed")
            )
            and (not snrs_db or cell.snr_db == wanted.snr_db)
            and (not snapshots or cell.snapshots == wanted.snapshots)
        )

    def is_new(cell: Cell) -> bool:
        """A value that only some of the folder's scenarios have narrows it, and adds nothing."""
        return bool(
            named
            or cell.options
            or all(it.snr_db != cell.snr_db for it in stored)
            or (snapshots and all(it.snapshots != cell.snapshots for it in stored))
            # It is kept so that it is refused.
            or cell_objection(stored, [cell])
        )

    found = [
        SelectedCell.of(cell)
        for cell in from_files
        if cell.snr_db in snrs and cell.snapshots in (snapshots or [cell.snapshots])
    ]
    for each in asked:
        fitting = [cell for cell in stored if fits(cell, each.cell)]
        found += [SelectedCell.of(cell, each.given) for cell in fitting]
        if not fitting and is_new(each.cell):
            found.append(each)
    return list({it.fingerprint: it for it in found}.values())


def _stored(earlier: Manifest, side: int) -> list[str]:
    labels = list(dict.fromkeys(pair[side] for run in earlier.runs for pair in run.pairs))
    # What only begins as a label does could be the path of a .m file, which must not be run.
    for label in labels:
        Label.parse(label, "folder's contestant")
    return labels


def _again(
    kind: str, stored: Sequence[str], named: Sequence[str], offered: Container[str]
) -> list[str]:
    """A name that the folder has only with options stands for all of those."""
    if not named:
        return _loadable(kind, stored, offered, or_none=not stored)
    found = []
    for label in named:
        variants = [it for it in stored if Label.name_in(it) == label and label not in stored]
        found += variants or [label]
    return list(dict.fromkeys(found))


def _loadable(
    kind: str, labels: Collection[str], offered: Container[str], *, or_none: bool
) -> list[str]:
    """A folder never makes rabbench open a file, so what came from one waits until it is named."""
    found = [it for it in labels if Label.name_in(it) in offered]
    if absent := ", ".join(dict.fromkeys(Label.name_in(it) for it in labels if it not in found)):
        flag = option("plugin") + (f" or {option('scenario')}" if kind == "scenario" else "")
        message = f"The {kind} {absent} cannot be run again until its file is named with {flag}."
        if not found and not or_none:
            raise InputError(message)
        caution(message)
    return found
