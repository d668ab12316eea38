"""The manifests of several folders as the manifest of one."""

from collections.abc import Sequence
from dataclasses import replace

from rabbench.base.errors import InputError
from rabbench.harness.results.cells import cell_objection
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.manifest import Manifest, name_apart

_MUST_AGREE = {"accuracy": "accuracy", "raw": "scaling (raw)", "threads": "number of threads"}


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
    if first.is_evaluation != other.is_evaluation:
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
