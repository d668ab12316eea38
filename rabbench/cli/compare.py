"""`rabbench compare`."""

from pathlib import Path
from typing import Annotated

import typer

import rabbench
from rabbench.cli import running_options as shared
from rabbench.cli.plugin_option import PluginFiles
from rabbench.cli.running_options import names
from rabbench.cli.terminal import console


def compare(
    context: typer.Context,
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="PROBLEM.npz", help="Problem files.")
    ] = None,
    suite: Annotated[
        str | None,
        typer.Option(
            "--suite",
            metavar="SUITE",
            help="quick (the default), paper, hard, scaling, conditioning or a plugin's; or a "
            "TOML file, a folder of problem files or a results folder.",
        ),
    ] = None,
    sets: Annotated[list[str] | None, names("--set", "Only this set, A1 to A5.")] = None,
    problems: Annotated[list[str] | None, names("--problem", "Only this problem.")] = None,
    formulations: Annotated[
        list[str] | None,
        names("--formulation", "A formulation or baseline, in place of all formulations."),
    ] = None,
    backends: Annotated[
        list[str] | None,
        names("--backend", "A backend, in place of all. Options go as 'NAME[key=value,...]'."),
    ] = None,
    plugins: PluginFiles = None,
    accuracy: Annotated[
        str, typer.Option(metavar="LEVEL", help="The pass mark: low 1e-3, medium 1e-5, high 1e-7.")
    ] = "medium",
    raw: Annotated[bool, typer.Option("--raw", help="Do not normalise the covariance.")] = False,
    sweep: Annotated[
        bool,
        typer.Option("--sweep", help="Also run each backend at the tolerances 1e-3 to 1e-10."),
    ] = False,
    repeats: Annotated[int, typer.Option(metavar="N", help="Runs of each job.")] = 1,
    seed: Annotated[int, typer.Option(metavar="N", help="Seeds the order of the jobs.")] = 0,
    time_limit: shared.TimeLimit = 60,
    memory_limit: shared.MemoryLimit = "4G",
    jobs: shared.Jobs = 1,
    scheduler: shared.Scheduler = None,
    out: shared.Out = None,
    rerun: shared.Rerun = None,
    dry_run: shared.DryRun = False,
) -> None:
    """Run formulations on backends, and judge every answer.

    \b
    Examples:
      rabbench compare
      rabbench compare --suite paper --repeats 3 --out results/paper
      rabbench compare radar.npz --formulation qmi --backend native
      rabbench compare --rerun timeout --time-limit 300 --out results/first

    The same command with the same --out runs only what is missing. The exit status is 0 once every
    job has a verdict, whatever the verdicts.
    """
    results = rabbench.compare(**shared.typed(context))
    if not dry_run:
        from rabbench.harness.report.terminal.solvers import print_summary

        print_summary(results.path, console(), plugins or ())
