"""Where text and progress are shown. Rich is imported late, so that commands start fast."""

import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console
    from rich.progress import Progress


def console(*, stderr: bool = False) -> "Console":
    """A console on which a user's text, square brackets included, stays text."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def progress_bar() -> "Progress":
    """A bar on standard error that vanishes when done, and is silent in a pipe."""
    from rich import progress

    screen = console(stderr=True)
    return progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=screen,
        transient=True,
        disable=not screen.is_terminal,
    )


def warn(message: str) -> None:
    """A line on standard error."""
    print(message, file=sys.stderr, flush=True)
