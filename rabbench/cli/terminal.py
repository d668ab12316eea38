"""How every command prints and exits."""

import json

import typer

from rabbench.harness.report.terminal.screen import console, progress_bar, warn

__all__ = ["console", "print_json", "progress_bar", "warn"]

FINDING = 1
WRONG_INPUT = 2
# As a shell reports SIGINT and SIGPIPE.
INTERRUPTED = 130
PIPE_CLOSED = 141


def print_json(value: object) -> None:
    """Strict JSON on standard output."""
    typer.echo(json.dumps(value, allow_nan=False))
