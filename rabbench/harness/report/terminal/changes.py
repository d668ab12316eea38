"""What `diff` prints."""

from collections.abc import Sequence
from dataclasses import replace

from rich.console import Console
from rich.text import Text

from rabbench.base.text import counted, printable
from rabbench.harness.report.columns import name_column, number_column
from rabbench.harness.report.terminal.tables import print_table
from rabbench.harness.report.words import NOTHING, decibels, factor, span
from rabbench.harness.results.record import NO_BACKEND
from rabbench.harness.scoring.board import grouped
from rabbench.harness.scoring.changes import Changes, TimeChange

_TIME_COLUMNS = (
    name_column("contestant", "backend"),
    number_column("problems", "problems", str, spare=2),
    number_column("new/old", "ratio", factor),
    number_column("95% interval", "interval", span),
    number_column("", "finding", str),
)
_LOSS_COLUMNS = (
    name_column("method", "method"),
    number_column("cells", "cells", str, spare=3),
    number_column("old", "old", decibels),
    number_column("new", "new", decibels),
    number_column(
        "95% interval of the rise",
        "interval",
        lambda it: f"{decibels(it.low)} to {decibels(it.high)}" if it else NOTHING,
    ),
    number_column("worst rise", "worst_rise", decibels, spare=1),
    replace(name_column("where", "worst"), spare=2),
    number_column("", "finding", str),
)


def print_changes(changes: Changes, console: Console) -> None:
    """Print the changed verdicts, losses and times, and whether they amount to a regression."""
    for change in sorted(changes.verdicts, key=lambda change: not change.is_lost):
        job = f"{change.problem} / {change.formulation} / {change.backend}"
        reason = f" ({change.reason})" if change.reason else ""
        label = ("lost: ", "bold red") if change.is_lost else "changed: "
        line = printable(f"{job}: {change.old} -> {change.new}{reason}")
        console.print(Text.assemble(label, line), soft_wrap=True)
    if changes.verdicts:
        console.print()
    if changes.losses:
        console.print(Text("Mean loss in dB, on the same draws", "bold"))
        print_table(console, _LOSS_COLUMNS, {"": changes.losses})
        console.print()
    if changes.times:
        console.print(Text("Time on verified answers", "bold"))
        print_table(console, _TIME_COLUMNS, _time_sections(changes.times))
        console.print()
    for note in [*changes.unpartnered, *changes.notes]:
        console.print(Text(f"Note: {printable(note)}"), soft_wrap=True)
    if not changes.jobs:
        console.print(Text("Nothing was compared.", "bold"))
        return
    tally = [
        f"of {counted(changes.jobs, 'job')}, {len(changes.verdicts)} changed verdict and "
        f"{changes.lost} lost it",
        f"{counted(changes.slower, 'pair')} slowed beyond the threshold",
    ]
    if changes.losses:
        tally.append(f"{counted(changes.worse, 'method')} lost SINR")
    outcome = "Regression" if changes.is_regression else "No regression"
    if changes.unpartnered:
        outcome += " in what had a partner"
    console.print(Text.assemble((outcome, "bold"), f": {'; '.join(tally)}."))


def _time_sections(times: Sequence[TimeChange]) -> dict[str, list[TimeChange]]:
    """A method or a baseline has no backend, so its own name stands in that column."""
    named = (
        replace(it, formulation="", backend=it.formulation) if it.backend == NO_BACKEND else it
        for it in sorted(times, key=lambda it: it.backend != NO_BACKEND)
    )
    return grouped(named, lambda change: change.formulation)
