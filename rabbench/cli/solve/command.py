"""`rabbench solve`: weights for one problem, or for a user's own data."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rabbench.base.errors import InputError
from rabbench.cli.design import AccuracyName, AsJson, DataFile, with_design_options
from rabbench.cli.plugin_option import PluginFiles, load_plugins
from rabbench.cli.terminal import FINDING

if TYPE_CHECKING:
    from rabbench.beamforming.files.design_file import DataOptions


def _file_option(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text)


@with_design_options
def solve(
    context: typer.Context,
    file: DataFile,
    options: "DataOptions",
    more: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[MORE.wav...]", help="The other microphones, if each has a file."),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A method, such as guarded, or a file mine.m."),
    ] = None,
    formulation: Annotated[str, typer.Option(metavar="NAME", help="How to solve it.")] = "qmi",
    backend: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The solver.  [default: the first that suits]"),
    ] = None,
    accuracy: AccuracyName = "medium",
    snapshots: Annotated[
        int | None,
        typer.Option(metavar="T", help="The snapshots behind a covariance, for a --method."),
    ] = None,
    stack_axis: Annotated[
        int | None, typer.Option(metavar="AXIS", help="The axis, 0 to 2, that counts matrices.")
    ] = None,
    channels: Annotated[
        str | None,
        typer.Option(metavar="LIST", help="The channels to use, counted from 0: 1-4 or 0,2,3."),
    ] = None,
    frame: Annotated[
        int | None, typer.Option(metavar="N", help="Samples in a frame of sound.  [default: 512]")
    ] = None,
    speed: Annotated[
        float | None, typer.Option(metavar="M/S", help="The speed of sound.  [default: 343]")
    ] = None,
    out: Annotated[Path | None, _file_option("Write the weights: .npy, .mat or .csv.")] = None,
    signal_out: Annotated[
        Path | None, _file_option("Write the output: .wav or .flac; else as --out, or .sigmf.")
    ] = None,
    plot: Annotated[Path | None, _file_option("Draw the beam: .png, .pdf or .svg.")] = None,
    save_problem: Annotated[Path | None, _file_option("Write the problem as an .npz.")] = None,
    plugins: PluginFiles = None,
    as_json: AsJson = False,
) -> None:
    """Find robust weights for a covariance, snapshots, a stack of either, or sound.

    \b
    Examples:
      rabbench solve data.mat --look 5 --pointing-error 2 --gain-error 0.3 --json
      rabbench solve x.npy --look 5 --method split-qmi --out w.mat
      rabbench solve station.npz --look 300,68.9 --plot beam.png
      rabbench solve talk.wav --positions mics.csv --look 270,20 --signal-out clean.wav
      rabbench solve talk.wav --positions mics.xml --look 60,10 --channels 1-4 --noise room.wav

    The beamformer's output is wᴴx. Exits 1 where there are no weights, or a stack's row has none.
    """
    from rabbench.beamforming.files.audio import is_audio
    from rabbench.beamforming.solving.approach import Approach
    from rabbench.cli.solve.jobs import job_for
    from rabbench.cli.solve.run import Choice, Outputs, run

    load_plugins(context, plugins, [method])
    choice = Choice(formulation, backend, method, accuracy)
    approach = Approach.of(*choice)
    if backend and approach.backend is None:
        raise InputError(f"{formulation} is a baseline, which takes no --backend.")
    if not file.stat().st_size and file.is_file():
        raise InputError(f"{file}: The file is empty.")
    files = [file, *(more or ())]
    reading = replace(options.reading, snapshots=snapshots, stack_axis=stack_axis)
    options = replace(options, reading=reading, channels=channels)
    outputs = Outputs(out, signal_out, plot, save_problem, as_json)
    outputs.require_writable([*files, *options.files], is_sound=is_audio(file))
    framing = {name: it for name, it in {"frame": frame, "speed": speed}.items() if it is not None}
    if not run(job_for(files, options, approach, framing), choice, approach, outputs):
        raise typer.Exit(FINDING)
