"""`rabbench solve`: weights for one problem, or for a user's own data."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rabbench.base.errors import InputError, option
from rabbench.cli.design import AccuracyName, AsJson, DataFile, with_design_options
from rabbench.cli.plugin_option import PluginFiles, load_plugins
from rabbench.cli.terminal import FINDING


def _file_option(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text)


@with_design_options
def solve(
    context: typer.Context,
    file: DataFile,
    given: dict[str, Any],
    more: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[MORE.wav...]", help="The other microphones, if each has a file."),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A method of the SINR board, such as split-qmi."),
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

    The beamformer's output is wᴴx. Exits 1 where there are no weights, or a stack's row has none.
    """
    from rabbench.beamforming.files.audio import is_audio
    from rabbench.beamforming.files.design_file import StackDesign, is_problem_file, read_design
    from rabbench.beamforming.solving.approach import Approach
    from rabbench.beamforming.solving.with_method import options_of_method
    from rabbench.cli.solve.outputs import Outputs

    load_plugins(context, plugins)
    approach = Approach.of(formulation, backend, method, accuracy)
    if backend and approach.backend is None:
        raise InputError(f"{formulation} is a baseline, which takes no --backend.")
    if not file.stat().st_size and file.is_file():
        raise InputError(f"{file}: The file is empty.")
    files, is_sound = [file, *(more or ())], is_audio(file)
    inputs = [*files, *(it for it in given.values() if isinstance(it, Path))]
    outputs = Outputs(out, signal_out, plot, save_problem, as_json)
    outputs.require_writable(inputs, is_sound=is_sound)
    if "variable" in given or not is_problem_file(file):
        given = options_of_method(approach.method, given) | given
    given |= _used(snapshots=snapshots, stack_axis=stack_axis)

    if is_sound:
        from rabbench.cli.solve.sound import solve_sound

        solve_sound(files, given, approach, outputs, **_used(frame=frame, speed=speed))
        return
    if for_sound := [
        *map(option, _used(frame=frame, speed=speed)),
        *["A second file"] * bool(more),
    ]:
        raise InputError(f"{for_sound[0]} is for sound, and {file} is no WAV or FLAC file.")
    if isinstance(design := read_design(file, given), StackDesign):
        from rabbench.cli.solve.stack import solve_rows

        is_solved = solve_rows(design, approach, outputs)
    else:
        from rabbench.cli.solve.matrix import solve_matrix

        is_solved = solve_matrix(file, design, approach, outputs)
    if not is_solved:
        raise typer.Exit(FINDING)


def _used(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
