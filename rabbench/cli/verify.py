"""`rabbench verify`."""

from pathlib import Path
from typing import Annotated

import typer

from rabbench.cli.checking import verified_with_progress
from rabbench.cli.terminal import FINDING, console


def verify(
    folders: Annotated[list[Path], typer.Argument(metavar="RESULTS", help="Results folders.")],
) -> None:
    """Check results against their problems, with no solver.

    \b
    Example:
      rabbench verify results/paper

    Gains, objectives and known values are computed again, and each verdict must follow from them.
    The exit status is 1 if a row is edited, missing or repeated.
    """
    from rabbench.base.text import counted
    from rabbench.harness.audit.rows import TOLERANCE
    from rabbench.harness.results.folder import ResultsFolder

    screen, has_passed = console(), True
    for results in [ResultsFolder.open(folder) for folder in folders]:
        outcome = verified_with_progress(results)
        for finding in outcome.findings:
            screen.print(str(finding), soft_wrap=True)
        found = counted(len(outcome.findings), "finding") if outcome.findings else "all sound"
        screen.print(f"{results.path}: {counted(outcome.rows, 'row')}, {found}.", soft_wrap=True)
        has_passed &= not outcome.findings
    screen.print(
        f"Checked to a relative {TOLERANCE:.0e}, or to rounding on an ill-conditioned problem. "
        "Times and memory are held against the limits. They and the residuals cannot be measured "
        "again without running the solvers."
    )
    if not has_passed:
        raise typer.Exit(FINDING)
