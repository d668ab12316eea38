"""Carrying out a plan while its user watches."""

import shlex
import warnings
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Column, Table

from rabbench.base.errors import InputError, in_command, option
from rabbench.base.text import counted, format_size, printable
from rabbench.harness.arguments import path_of
from rabbench.harness.load_results import Results, load_results
from rabbench.harness.report.terminal.screen import console, progress_bar, warn
from rabbench.harness.results.commands import Flags
from rabbench.harness.results.manifest import MANIFEST, MOST_JOBS
from rabbench.harness.results.record import pair_in_words
from rabbench.harness.results.writer import held_so_far
from rabbench.harness.running.admission import admit
from rabbench.harness.running.machine import this_machine
from rabbench.harness.running.plan import Plan
from rabbench.harness.running.run import RESULTS, run_plan
from rabbench.plugins.registry import registry
from rabbench.plugins.versions import installed_versions


def execute(
    plan: Plan[Any], out: object, command: str, scheduler: str | None, *, dry_run: bool
) -> Results:
    """Run a plan into `out`, or into a new folder, and read that back."""
    folder = None if out is None else path_of("out", out)
    if len(plan) > MOST_JOBS:
        raise InputError(
            f"That is {len(plan):,} jobs, and a results folder holds at most {MOST_JOBS:,}."
        )
    if not len(plan):
        raise InputError(f"None of the jobs in {folder} fits that selection.")
    has_rows = folder is not None and (folder / MANIFEST).exists()
    if plan.rerun and not has_rows:
        raise InputError(f"{option('rerun')} needs results to run again, and {folder} has none.")
    for failure in registry().failures:
        caution(str(failure))
    if dry_run:
        _preview(plan, folder, console())
        return load_results(folder) if folder and has_rows else Results(folder or RESULTS, [])
    return load_results(_run(plan, folder, command, scheduler))


def shared_flags(plan: Plan[Any], scheduler: str | None) -> Flags:
    """The flags that both commands record. They hold no folder of this machine, and no address."""
    return {
        "--plugin": [file.name for file in plan.extras.files],
        "--rerun": plan.rerun,
        "--jobs": [] if plan.jobs == 1 else [plan.jobs],
        "--scheduler": [] if scheduler is None else ["ADDRESS"],
    }


def caution(message: str) -> None:
    """A line on standard error in a command, and a warning in Python."""
    if in_command():
        warn(f"Warning: {message}")
    else:
        warnings.warn(message, stacklevel=2)


def _run(plan: Plan[Any], folder: Path | None, command: str, scheduler: str | None) -> Path:
    with run_plan(plan, folder, command, scheduler, caution) as running:
        done, name = running.planned - running.to_run, printable(str(running.folder))
        if plan.rerun and in_command():
            warn(f"{counted(running.to_run, 'job')} to run. {name} keeps the rows they supersede.")
        elif done and in_command():
            warn(f"{name} already has {done} of the {running.planned} jobs.")
        try:
            with progress_bar() as bar:
                task = bar.add_task("", total=running.planned, completed=done)
                for row in running.rows:
                    bar.update(task, advance=1, description=printable(row.problem))
        except BaseException:
            again = option("out", shlex.quote(name) if in_command() else name)
            warn(f"Stopped, with every finished job kept. To resume, run it again with {again}")
            raise
    return running.folder


def _preview(plan: Plan[Any], folder: Path | None, screen: Console) -> None:
    """Print the problems, the contestants and the count of jobs.

    A folder that would refuse the plan refuses it here too, and its warnings are printed.
    """
    to_run, warnings = len(plan), []
    if folder is not None:
        versions = installed_versions(plan.needed_packages())
        admitted = admit(plan, held_so_far(folder, plan.conditions), [this_machine()], versions)
        to_run, warnings = len(admitted.schedule), admitted.warnings

    problems = _table("problem", "from", "N", "fingerprint")
    for item in plan.problems:
        cells = (item.name, item.suite, str(item.sensors), item.fingerprint)
        problems.add_row(*map(printable, cells))
    pairs = _table("contestant", "")
    for pair in plan.pairs:
        reason = plan.never_suits(pair)
        pairs.add_row(
            printable(pair_in_words(pair)), printable(f"skipped: {reason}" if reason else "")
        )
    conditions = plan.conditions
    screen.print(problems, "", pairs, "")
    for warning in warnings:
        screen.print(warning)
    screen.print(
        f"{plan.terms}{conditions.time_limit:g} s "
        f"and {format_size(conditions.memory_limit)} a job; jobs {plan.jobs}; seed {plan.seed}."
    )
    is_whole = len(plan) == len(plan.problems) * len(plan.pairs) * plan.repeats
    link = " =" if is_whole else ", of which the folder has"
    screen.print(f"{plan.grid_in_words}{link} {len(plan)} jobs, {to_run} to run.")


def _table(*headers: str) -> Table:
    return Table(*(Column(header, overflow="fold") for header in headers), box=None, pad_edge=False)
