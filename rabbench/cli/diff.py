"""`rabbench diff`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from rabbench.base.errors import InputError
from rabbench.cli.terminal import FINDING, console


def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The results to compare against.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The results to judge.")],
    threshold: Annotated[
        float, typer.Option(metavar="RATIO", help="The slowdown that counts as a regression.")
    ] = 1.25,
) -> None:
    """Show what changed between two runs, and fail on a regression.

    \b
    Example:
      rabbench diff results/main results/branch --threshold 1.5

    The exit status is 1 if a verified answer is lost, or if the whole 95% interval of a pair's time
    ratio lies above the threshold on the same kind of machine.
    """
    from rabbench.harness.report.terminal.changes import print_changes
    from rabbench.harness.results.folder import ResultsFolder
    from rabbench.harness.scoring.changes import find_changes

    if not 1 <= threshold < math.inf:
        raise InputError(f"--threshold is a ratio of times, 1 or more, not {threshold:g}.")
    changes = find_changes(ResultsFolder.open(old), ResultsFolder.open(new), threshold)
    print_changes(changes, console())
    if changes.lost or changes.slower:
        raise typer.Exit(FINDING)
