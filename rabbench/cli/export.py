"""`rabbench export`."""

from pathlib import Path
from typing import Annotated

import typer

from rabbench.cli.plugin_option import PluginFiles, load_plugins
from rabbench.cli.terminal import console, progress_bar


def export(
    context: typer.Context,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where the files go.")],
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="PROBLEM.npz", help="Problem files.")
    ] = None,
    suite: Annotated[
        str | None,
        typer.Option("--suite", metavar="SUITE", help="As for compare; quick is the default."),
    ] = None,
    sets: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME", help="Only this set. Repeatable.")
    ] = None,
    problems: Annotated[
        list[str] | None,
        typer.Option("--problem", metavar="NAME", help="Only this problem. Repeatable."),
    ] = None,
    formulations: Annotated[
        list[str] | None,
        typer.Option("--formulation", metavar="NAME", help="Only lmi, or only tightened-lmi."),
    ] = None,
    plugins: PluginFiles = None,
    raw: Annotated[bool, typer.Option("--raw", help="Do not normalise the covariance.")] = False,
) -> None:
    """Write relaxations as SDPA sparse files, with their known values.

    \b
    Examples:
      rabbench export --suite hard --out sdpa
      rabbench export radar.npz --formulation tightened-lmi --out sdpa

    Each file states its optimal value and the sign convention, and values.csv lists them all.
    """
    from rabbench.base.text import counted
    from rabbench.harness.audit import export as exporting
    from rabbench.harness.running.solvers.selection import select

    load_plugins(context, plugins)
    targets = exporting.choose_relaxations(formulations or ())
    cases = [item.case for item in select(files or (), suite, sets or (), problems or ())]
    with progress_bar() as bar:
        task = bar.add_task("", total=len(cases) * len(targets))
        written = exporting.export(cases, targets, out, raw=raw, advance=lambda: bar.advance(task))
    console().print(
        f"Wrote {counted(len(written), 'SDPA file')}, with the known values in "
        f"{out / exporting.VALUES}",
        soft_wrap=True,
    )
