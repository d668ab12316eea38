"""What `merge` says that it did."""

from collections.abc import Iterator

from rabbench.base.text import counted, format_size
from rabbench.harness.audit.merge import Merge
from rabbench.harness.audit.merged_rows import Taken
from rabbench.harness.results.history import in_words
from rabbench.harness.results.record import pair_in_words

# Jobs that ended alike in both folders are named up to this many. The others always are.
_MOST_AGREEING = 5


def merge_report(merged: Merge) -> Iterator[str]:
    """A line for each conflict, each change of name or version, and then the totals."""
    joined = merged.joined
    for new, old in merged.renamed.items():
        yield f"Renamed: {old} is called {new}, so that each problem has one name of its own."
    for newest, other in joined.upgrades:
        yield (
            f"Versions: {pair_in_words(newest.row.contestant)} stands at {_version(newest)}. "
            f"Its rows at {_version(other)} become its history."
        )
    agreeing = [rows for rows in joined.conflicts if len({it.row.verdict for it in rows}) == 1]
    differing = [rows for rows in joined.conflicts if len({it.row.verdict for it in rows}) > 1]
    yield from map(_conflict, [*differing, *agreeing[:_MOST_AGREEING]])
    if (more := len(agreeing) - _MOST_AGREEING) > 0:
        yield f"Conflict: {counted(more, 'more job')} ran in two folders, with the same verdict."
    if joined.conflicts:
        yield "In a conflict the worse verdict stands, or else the first folder's. Both are kept."
    if len({machine.kind for machine in merged.manifest.machines.values()}) > 1:
        yield "The machines differ. Their verdicts stand together, and their seconds do not."
    limits = {(it.time_limit or 0.0, it.memory_limit or 0) for it in joined.rows}
    if len(limits) > 1:
        seconds, memory = (min(part) for part in zip(*limits, strict=True))
        yield (
            "The limits differ. A board ranks at the shortest among its contestants, and here "
            f"those are {seconds:g} s and {format_size(int(memory))}."
        )
    shared = f", of which {joined.shared:,} met again and counted once" if joined.shared else ""
    folders = counted(len(merged.sources), "folder")
    yield f"{counted(len(joined.rows), 'row')} from {folders}{shared}."


def _version(taken: Taken) -> str:
    return f"{in_words(taken.version) or 'an unknown version'} (from {taken.source})"


def _conflict(rows: list[Taken]) -> str:
    job = rows[0].row
    verdicts = ", and ".join(f"{it.row.verdict} in {it.source}" for it in rows)
    repeat = f", repeat {job.repeat}" if job.repeat else ""
    return f"Conflict: {job.problem}, {pair_in_words(job.contestant)}{repeat}: {verdicts}."
