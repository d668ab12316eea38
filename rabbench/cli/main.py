"""The `rabbench` command. To start fast, commands import the library inside their functions."""

import os
import signal
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperOption

import rabbench
from rabbench.base.errors import InputError, as_command
from rabbench.cli.certify import certify
from rabbench.cli.check import check
from rabbench.cli.compare import compare
from rabbench.cli.diff import diff
from rabbench.cli.evaluate import evaluate
from rabbench.cli.example import example
from rabbench.cli.export import export
from rabbench.cli.merge import merge
from rabbench.cli.plot import plot
from rabbench.cli.plugins import plugins
from rabbench.cli.publish import publish
from rabbench.cli.simulate import simulate
from rabbench.cli.solve.command import solve
from rabbench.cli.terminal import INTERRUPTED, PIPE_CLOSED, WRONG_INPUT, warn
from rabbench.cli.verify import verify


class _Command(TyperCommand):
    """Warns of an option that takes one value and is given several, of which the last counts."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        # Typer has no way to declare a repeatable option of several values, as `--pair OLD NEW`.
        for each in self.params:
            if isinstance(each, TyperOption) and each.multiple and each.metavar:
                each.nargs = len(each.metavar.split())

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta["parsed"], _, given = self.make_parser(ctx).parse_args(list(args))
        # For options that belong to the one before them.
        ctx.meta["order"] = [each.name for each in given]
        for each, count in Counter(given).items():
            if count > 1 and isinstance(each, TyperOption) and not (each.multiple or each.is_flag):
                flag = each.opts[0]
                warn(
                    f"Warning: {flag} takes one value and was given {count}. The last one is used."
                )
        return super().parse_args(ctx, args)


app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    *(example, solve, certify, compare, evaluate, plot, check, simulate),
    *(publish, verify, merge, diff, export, plugins),
):
    app.command(cls=_Command)(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"rabbench {rabbench.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Benchmark solvers and methods of robust adaptive beamforming, and check every answer.

    \b
    Examples:
      rabbench compare
      rabbench evaluate
      rabbench solve data.mat --look 5

    Exit status: 0 done; 1 a finding; 2 wrong input or usage.
    """


@contextmanager
def _tidying_when_terminated() -> Iterator[None]:
    """Let SIGTERM unwind the command as Ctrl-C does, so that it leaves no draft behind."""
    received = []

    def unwind(number: int, frame: object) -> None:
        received.append(number)
        signal.signal(number, signal.SIG_DFL)
        raise KeyboardInterrupt

    before = signal.signal(signal.SIGTERM, unwind)
    try:
        yield
    finally:
        if received:
            signal.raise_signal(signal.SIGTERM)
        signal.signal(signal.SIGTERM, before)


def main() -> None:
    """Run a command. What a user can mend is one message, with no traceback."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        with as_command(), _tidying_when_terminated():
            app(prog_name="rabbench")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except SystemExit as stop:
        # Typer and Rich answer a closed pipe with 1, which here would mean a finding.
        sys.exit(PIPE_CLOSED if isinstance(stop.__context__, BrokenPipeError) else stop.code)
    except MemoryError:
        warn("Error: There is not enough memory. Use fewer sensors or snapshots.")
        sys.exit(WRONG_INPUT)
    except InputError as error:
        warn(f"Error: {error}")
        sys.exit(WRONG_INPUT)
    except OSError as error:
        place = (
            f"{os.fsdecode(error.filename)}: " if isinstance(error.filename, str | bytes) else ""
        )
        warn(f"Error: {place}{error.strerror or error}")
        sys.exit(WRONG_INPUT)
