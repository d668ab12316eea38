"""`rabbench verify`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rabbench.cli.checking import verified_with_progress
from rabbench.cli.terminal import FINDING, console, progress_bar

if TYPE_CHECKING:
    from rabbench.harness.results.folder import ResultsFolder


def verify(
    folders: Annotated[list[Path], typer.Argument(metavar="RESULTS", help="Results folders.")],
    exact: Annotated[
        bool, typer.Option("--exact", help="Also prove the known values, in exact arithmetic.")
    ] = False,
) -> None:
    """Check results against their problems, with no solver.

    \b
    Examples:
      rabbench verify results/paper
      rabbench verify results/paper --exact

    Gains, objectives and known values are computed again, and each verdict must follow from them.
    The exit status is 1 if a row is edited, missing or repeated. --exact names the known values
    that it cannot prove, and fails only for one that it proves false.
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
        if exact:
            has_passed &= _prove(results)
    screen.print(
        f"Checked to a relative {TOLERANCE:.0e}, or to rounding on an ill-conditioned problem. "
        "Times and memory are held against the limits. They and the residuals cannot be measured "
        "again without running the solvers."
    )
    if not has_passed:
        raise typer.Exit(FINDING)


def _prove(results: "ResultsFolder") -> bool:
    """Print which known values are proved exactly. False if one is proved to be wrong."""
    from rabbench.harness.audit import exact

    with progress_bar() as bar:
        task = bar.add_task("Proving")
        attempts = exact.prove_folder(
            results, lambda done, total: bar.update(task, completed=done, total=total)
        )
    for sentence in exact.in_words(attempts):
        console().print(sentence, soft_wrap=True)
    return not any(it.is_refuted for it in attempts)
