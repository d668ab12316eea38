"""What `solve` and `certify` share: the options that design a problem, and how they print it."""

import functools
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rabbench.base.text import printable, round_down, round_up
from rabbench.cli.terminal import console

if TYPE_CHECKING:
    from rabbench.base.linalg import Complex

DataFile = Annotated[
    Path,
    typer.Argument(
        metavar="FILE", help="A problem file, or data: npy, npz, mat, text, SigMF, WAV or FLAC."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
AccuracyName = Annotated[
    str, typer.Option(metavar="LEVEL", help="low, medium or high: optimal to 1e-3, 1e-5 or 1e-7.")
]

# Name: type, placeholder, help.
_OPTIONS: dict[str, tuple[type, str | None, str]] = {
    "look": (str, "ANGLE", "Degrees from broadside, or AZIMUTH,ELEVATION with positions."),
    "set": (str, "NAME", "The uncertainty set, A1 to A5.  [default: A1]"),
    "sector": (str, "FROM,TO", "Degrees; AZ,AZ,EL,EL with positions.  [default: look ± 5]"),
    "pointing_error": (float, "DEG", "How far the signal may be from --look. Sets epsilon."),
    "gain_error": (float, "DB", "Each sensor's largest error of gain. Sets epsilon and eta."),
    "phase_error": (float, "DEG", "Each sensor's largest error of phase. Sets epsilon."),
    "epsilon": (str, "SIZE", "The ball's squared radius: 3.6, or 0.3N.  [default: 0.3N]"),
    "eta": (str, "SIZE", "How far the squared norm may be from N.  [default: 0.2N]"),
    "loading": (float, "POWER", "Added to the diagonal.  [default: 0.1 × least eigenvalue]"),
    "spacing": (float, "NUMBER", "A line array's spacing in wavelengths.  [default: 0.5]"),
    "positions": (Path, "FILE", "The sensors' east, north and up, a row each."),
    "unit": (str, "UNIT", "Of the positions: m, cm or mm.  [default: as their header says]"),
    "wavelength": (float, "NUMBER", "In the unit of the positions."),
    "distance": (float, "NUMBER", "Of a near source, in the wavelength's unit; metres for sound."),
    "steering": (Path, "FILE", "Measured, in place of --look: a vector, or one for each bin."),
    "noise": (Path, "FILE", "Data without the signal, from which to take the covariance."),
    "conjugate": (bool, None, "Steering vectors are exp(-j...), not exp(+j...)."),
    "variable": (str, "NAME", "The variable that holds the data, where several could."),
    "sensors": (int, "N", "The number of sensors.  [default: the shorter axis]"),
    "iq": (bool, None, "Real and imaginary parts take turns in the data."),
}


def with_design_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the design options, and pass it their values as its `options`."""

    @functools.wraps(command)
    def run(**values: Any) -> None:
        from rabbench.beamforming.files.design_file import DataOptions

        options = DataOptions.of({name: values.pop(name) for name in _OPTIONS})
        command(options=options, **values)

    own = list(inspect.signature(command).parameters.values())
    place = [parameter.name for parameter in own].index("options")
    parameters = [*own[:place], *map(_parameter, _OPTIONS), *own[place + 1 :]]
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _parameter(name: str) -> inspect.Parameter:
    kind, placeholder, text = _OPTIONS[name]
    option = typer.Option(f"--{name.replace('_', '-')}", metavar=placeholder, help=text)
    return inspect.Parameter(
        name,
        inspect.Parameter.POSITIONAL_OR_KEYWORD,
        default=False if kind is bool else None,
        annotation=Annotated[kind if kind is bool else kind | None, option],
    )


def print_facts(facts: Mapping[str, str]) -> None:
    """Names and values in two columns that wrap to the terminal, and then an empty line."""
    import textwrap

    screen = console()
    for name, value in facts.items():
        lines = textwrap.wrap(printable(value), max(screen.width - 17, 20), break_long_words=False)
        typer.echo(f"{name:<16} " + ("\n" + " " * 17).join(lines))
    typer.echo()


def result_facts(objective: float | None, lower_bound: float | None) -> dict[str, str]:
    """The objective, the bound and the gap between them, as far as they exist."""
    facts = {}
    if objective is not None:
        facts["objective"] = f"{objective:.8g} (output power at worst-case gain 1)"
    if lower_bound is not None:
        facts["lower bound"] = f"{round_down(lower_bound, 8):.8g}"
    if objective is not None and lower_bound:
        facts["proved gap"] = f"{round_up(max(objective / lower_bound - 1, 0), 2):.2g}"
    return facts


def as_pairs(vector: "Complex | None") -> list[list[float]] | None:
    """Complex numbers as JSON holds them."""
    return None if vector is None else [[entry.real, entry.imag] for entry in vector.tolist()]
