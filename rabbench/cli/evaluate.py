"""`rabbench evaluate`."""

from pathlib import Path
from typing import Annotated

import typer

import rabbench
from rabbench.base.errors import option
from rabbench.cli import running_options as shared
from rabbench.cli.plugin_option import PluginFiles
from rabbench.cli.running_options import names
from rabbench.cli.terminal import console


def evaluate(
    context: typer.Context,
    methods: Annotated[
        list[str] | None,
        names(
            "--method", "A method or a .m file, in place of all. Options go as 'NAME[key=value]'."
        ),
    ] = None,
    scenarios: Annotated[
        list[str] | None,
        names(
            "--scenario",
            "A scenario, a group (standard, hard) or a TOML file, in place of the "
            "standard ones. Options go as 'NAME[key=value]'.",
        ),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUES",
            help="Sweep a number of the scenarios, as inr_db=0:10:40, or an option of a method, "
            "as loaded.level=1,10. Repeat it for a grid.",
        ),
    ] = None,
    plugins: PluginFiles = None,
    snr: Annotated[
        str,
        typer.Option(
            metavar="DB,DB", help="The signal-to-noise ratios at each sensor, or FROM:STEP:TO."
        ),
    ] = "-10,0,10,20,30",
    snapshots: Annotated[
        str | None,
        typer.Option(metavar="T,T", help="The numbers of snapshots; else each scenario's own."),
    ] = None,
    runs: Annotated[int, typer.Option(metavar="N", help="Random draws of each cell.")] = 20,
    seed: Annotated[int, typer.Option(metavar="N", help="Seeds the draws.")] = 0,
    time_limit: shared.TimeLimit = 60,
    memory_limit: shared.MemoryLimit = "4G",
    jobs: shared.Jobs = 1,
    scheduler: shared.Scheduler = None,
    out: shared.Out = None,
    rerun: shared.Rerun = None,
    dry_run: shared.DryRun = False,
) -> None:
    """Rank beamforming methods by their output SINR.

    \b
    Examples:
      rabbench evaluate
      rabbench evaluate --plugin mine.py --out results/mine
      rabbench evaluate --method glc --method split --scenario look --snr 0,20 --runs 200
      rabbench evaluate --scenario look --snr 10 --vary errors.look=0:1:5

    SINR is the ratio of signal to interference and noise. Every method sees the same draws. The
    folder also gets sinr.csv, a LaTeX table and the curves as PDF. The same command with the same
    --out runs only what is missing.
    """
    from rabbench.base.labels import Label
    from rabbench.base.validation import numbers

    arguments = shared.typed(context)
    if "snr" in arguments:
        arguments["snr"] = numbers(option("snr"), snr)
    if snapshots is not None:
        counts = numbers(option("snapshots"), snapshots)
        arguments["snapshots"] = [int(it) if it.is_integer() else it for it in counts]
    results = rabbench.evaluate(**arguments)
    if not dry_run:
        from rabbench.harness.report.terminal.sinr import print_sinr_summary

        choices = map(Label.name_in, [*(methods or ()), *(scenarios or ())])
        files = [*(plugins or ()), *map(Path, choices)]
        print_sinr_summary(results.path, console(), files)
