"""What `--dry-run` shows."""

from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Column, Table

from rabbench.base.text import format_size, printable
from rabbench.harness.results.record import pair_in_words
from rabbench.harness.results.writer import held_so_far
from rabbench.harness.running.admission import admit
from rabbench.harness.running.cells.plan import CellPlan
from rabbench.harness.running.machine import this_machine
from rabbench.harness.running.plan import Plan
from rabbench.plugins.versions import installed_versions


def preview(plan: Plan[Any], folder: Path | None, console: Console) -> None:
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
    console.print(problems, "", pairs, "")
    for warning in warnings:
        console.print(warning)
    is_cells = isinstance(plan, CellPlan)
    terms = "" if is_cells else f"Accuracy {conditions.accuracy}{', raw' * conditions.raw}; "
    console.print(
        f"{terms}{conditions.time_limit:g} s "
        f"and {format_size(conditions.memory_limit)} a job; jobs {plan.jobs}; seed {plan.seed}."
    )
    grid = f"Problems {len(plan.problems)} × contestants {len(plan.pairs)} × repeats {plan.repeats}"
    if is_cells:
        grid = f"Cells {len(plan.problems)} × methods {len(plan.pairs)}"
    console.print(f"{grid} = {len(plan)} jobs, {to_run} to run.")


def _table(*headers: str) -> Table:
    return Table(*(Column(header, overflow="fold") for header in headers), box=None, pad_edge=False)
