"""The options that `compare` and `evaluate` share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def names(flag: str, summary: str) -> "typer.models.OptionInfo":
    """An option that takes a name, and may be given again."""
    return typer.Option(flag, metavar="NAME", help=f"{summary} Repeatable.")


TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="For each job.")]
MemoryLimit = Annotated[
    str, typer.Option(metavar="SIZE", help="Resident, for each job, as 2G or 512M.")
]
Jobs = Annotated[int, typer.Option(metavar="N", help="Jobs at once. More than 1 disturbs timings.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run the jobs on this Dask cluster.")
]
Out = Annotated[
    Path | None,
    typer.Option(
        metavar="FOLDER", help="The results folder to make or resume; else a new one in results/."
    ),
]
Rerun = Annotated[
    list[str] | None,
    typer.Option(
        metavar="VERDICT",
        help="Run again the folder's jobs that have this verdict, such as timeout or error; or "
        "those that are stale, from an older version; or all. Other flags narrow the selection. "
        "The old rows are kept. Repeatable.",
    ),
]
DryRun = Annotated[
    bool, typer.Option("--dry-run", help="Show the plan, and run and write nothing.")
]


def typed(context: typer.Context) -> dict[str, Any]:
    """The arguments that the user gave. A rerun takes the others from its folder."""
    sources = {name: context.get_parameter_source(name) for name in context.params}
    return {
        name: context.params[name] for name, it in sources.items() if it and it.name != "DEFAULT"
    }
