"""What failed and why, and the commands that try it again."""

import shlex
import textwrap
from collections.abc import Sequence
from pathlib import Path

from rich.console import Console
from rich.text import Text

from rabbench.base.text import printable
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.record import JobRow
from rabbench.harness.scoring.board import grouped
from rabbench.harness.scoring.failures import failures
from rabbench.judge.assessment import Verdict

# The same code gives the same answer again, so a rerun of these helps only after a change.
_JUDGED = (Verdict.INACCURATE, Verdict.WRONG)
_MOST_REASON = 160


def print_failures(
    results: ResultsFolder, rows: Sequence[JobRow], console: Console, files: Sequence[Path]
) -> None:
    """A line for each failing contestant, with its commonest reason, and how to retry."""
    found = [failure for failure in failures(rows) if failure.failed]
    if not found:
        return
    console.print(Text("\nNot verified, with the commonest reason", "bold"))
    for failure in found:
        reason = failure.reason.partition(", and the pass mark")[0]
        reason = textwrap.shorten(reason, _MOST_REASON, placeholder=" …")
        counts = f"{failure.failed} of {failure.ran}, {failure.verdict}"
        console.print(Text(printable(f"{failure.name}: {counts}: {reason}")))
    by_verdict = grouped(found, lambda failure: failure.verdict)
    for verdict in [it for it in by_verdict if it not in _JUDGED] or [*by_verdict][:1]:
        own = [row for failure in by_verdict[verdict] for row in failure.rows]
        command = results.retry_command(own, verdict, str(results.path), files)
        console.print(Text(f"To retry: {printable(command)}", "dim"), soft_wrap=True)
    offers = (results.reproducer_command(it.example, str(results.path), files) for it in found)
    if offer := next(filter(None, offers), None):
        console.print(Text(f"To reproduce one: {printable(offer)}", "dim"), soft_wrap=True)


def print_whereabouts(results: ResultsFolder, console: Console) -> None:
    """Where the folder is, and how to see all of it."""
    folder = printable(shlex.quote(str(results.path)))
    console.print(Text(f"Results: {printable(str(results.path))}"), soft_wrap=True)
    console.print(Text(f"Full tables: rabbench publish {folder} [--out site]"), soft_wrap=True)
