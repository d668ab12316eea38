"""What `diff` prints."""

from rich.console import Console
from rich.text import Text

from rabbench.base.text import counted, printable
from rabbench.harness.report.columns import TIME_CHANGE_COLUMNS
from rabbench.harness.report.terminal.tables import print_table
from rabbench.harness.scoring.board import grouped
from rabbench.harness.scoring.changes import Changes


def print_changes(changes: Changes, console: Console) -> None:
    """Print the changed verdicts, the time ratios, and whether they amount to a regression."""
    for change in sorted(changes.verdicts, key=lambda change: not change.is_lost):
        job = f"{change.problem} / {change.formulation} / {change.backend}"
        line = f"{job}: {change.old} -> {change.new}" + f" ({change.reason})" * bool(change.reason)
        label = ("lost: ", "bold red") if change.is_lost else "changed: "
        console.print(Text.assemble(label, printable(line)), soft_wrap=True)
    if changes.times:
        console.print(Text("\n" * bool(changes.verdicts) + "Time on verified answers", "bold"))
        sections = grouped(changes.times, lambda change: change.formulation)
        print_table(console, TIME_CHANGE_COLUMNS, sections)
        console.print()
    for note in changes.notes:
        console.print(Text(f"Note: {printable(note)}"))
    outcome = "Regression" if changes.lost or changes.slower else "No regression"
    tally = (
        f": of {counted(changes.jobs, 'job')}, {len(changes.verdicts)} changed verdict and "
        f"{changes.lost} lost it; {counted(changes.slower, 'pair')} slowed beyond the threshold."
    )
    console.print(Text.assemble((outcome, "bold"), tally))
