"""`rabbench example`: simulated data to try the other commands on."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from rabbench.base.text import printable
from rabbench.cli.design import print_facts

COMMANDS = (
    "rabbench solve snapshots.npy --look 5 --pointing-error 2 --out w.npy --plot beam.png",
    "rabbench solve talk.wav --positions mics.csv --look 270,20 --signal-out clean.wav",
)


def example(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Where to write. It is made if need be.")
    ],
) -> None:
    """Write small simulated data files, and show the commands to try on them.

    \b
    Examples:
      rabbench example demo
      rabbench example .

    The files are the same every time. No file of yours is overwritten.
    """
    from rabbench.beamforming.example import write_example

    written = write_example(folder)
    typer.echo(f"Wrote simulated data to {printable(str(folder.resolve()))}\n")
    print_facts({path.name: summary for path, summary in written.items()})
    typer.echo("Try:")
    if folder.resolve() != Path.cwd():
        # A name that starts with a dash would be taken for an option of `cd`.
        name = f"./{folder}" if str(folder).startswith("-") else str(folder)
        typer.echo(f"  cd {printable(shlex.quote(name))}")
    for command in COMMANDS:
        typer.echo(f"  {command}")
