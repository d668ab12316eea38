"""`rabbench diff`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from rabbench.base.errors import InputError
from rabbench.cli.terminal import FINDING, console


def diff(
    context: typer.Context,
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The results to compare against.")],
    new: Annotated[
        Path | None,
        typer.Argument(metavar="[NEW]", help="The results to judge. With --pair they may be OLD."),
    ] = None,
    threshold: Annotated[
        float, typer.Option(metavar="RATIO", help="The slowdown that counts as a regression.")
    ] = 1.25,
    pair: Annotated[
        list[str] | None,
        typer.Option(
            metavar="OLD NEW",
            help="Compare two methods, formulations or backends of different names. Repeatable.",
        ),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Also fail if anything has no partner.")
    ] = False,
) -> None:
    """Show what changed between two runs, and fail on a regression.

    \b
    Examples:
      rabbench diff results/main results/branch --threshold 1.5
      rabbench diff results/run --pair direct:scs 'direct:scs[max_iters=50]'

    The exit status is 1 if a verified answer is lost, or if the whole 95% interval of a pair's time
    ratio lies above the threshold on the same kind of machine. It is 1 too if a method's loss on
    the same draws has clearly risen, by 0.1 dB over all cells or by 1 dB on any one.
    """
    from rabbench.harness.report.terminal.changes import print_changes
    from rabbench.harness.results.folder import ResultsFolder
    from rabbench.harness.scoring.changes import find_changes

    if not 1 <= threshold < math.inf:
        raise InputError(f"--threshold is a ratio of times, 1 or more, not {threshold:g}.")
    if not (new or pair):
        raise InputError("Give two folders, or one and --pair OLD NEW.")
    # Typer turns each pair into one text, so they are taken as they were parsed.
    renamed = context.meta["parsed"].get("pair") or ()
    changes = find_changes(
        ResultsFolder.open(old), ResultsFolder.open(new or old), threshold, renamed
    )
    print_changes(changes, console())
    if changes.is_regression or (strict and (changes.unpartnered or not changes.jobs)):
        raise typer.Exit(FINDING)
