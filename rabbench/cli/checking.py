"""Verifying results folders, which `verify`, `publish` and `merge` all do."""

from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import typer

from rabbench.base.errors import InputError
from rabbench.base.text import counted, printable
from rabbench.cli.terminal import FINDING, progress_bar, warn

if TYPE_CHECKING:
    from rabbench.harness.results.folder import ResultsFolder
    from rabbench.harness.verify import Verification

_MOST_FINDINGS = 10


def verified_with_progress(results: "ResultsFolder", **options: Any) -> "Verification":
    """Check one folder, with a bar. The `options` are those of `verify`."""
    from threadpoolctl import threadpool_limits

    from rabbench.harness.verify import verify

    # Threads only slow the small matrices that most problems have.
    with progress_bar() as bar, threadpool_limits(1):
        task = bar.add_task(printable(str(results.path)))
        return verify(
            results, lambda done, total: bar.update(task, completed=done, total=total), **options
        )


def require_unedited(folders: Iterable["ResultsFolder"], otherwise: str) -> None:
    """Exit with a finding if any row is edited, repeated or damaged, and say `otherwise`."""
    has_passed = True
    for results in folders:
        # Read before the check, so that a run which is still writing adds no unchecked row.
        with suppress(InputError):
            results.rows()
        outcome, name = verified_with_progress(results), printable(str(results.path))
        if outcome.faults:
            has_passed = False
            warn(f"{name} has {counted(len(outcome.faults), 'finding')}:")
            warn("\n".join(f"  {finding}" for finding in outcome.faults[:_MOST_FINDINGS]))
        elif outcome.unfinished:
            warn(f"Note: the run in {name} is unfinished. Its whole rows are taken.")
    if not has_passed:
        warn(f"{otherwise} `rabbench verify FOLDER` lists every finding.")
        raise typer.Exit(FINDING)
