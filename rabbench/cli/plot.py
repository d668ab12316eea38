"""`rabbench plot`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rabbench.base.errors import InputError
from rabbench.base.text import printable
from rabbench.cli.plugin_option import PluginFiles
from rabbench.cli.running_options import names


def _option(placeholder: str, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=placeholder, help=text)


def plot(
    context: typer.Context,
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="A folder of evaluate.")],
    out: Annotated[Path, _option("FILE", "A PDF, SVG, PNG or EPS. Its numbers go beside it.")],
    x: Annotated[
        str | None, _option("KEY", "snr, snapshots or a varied key; else one that was swept.")
    ] = None,
    y: Annotated[str, _option("WHAT", "sinr, loss, seconds or pattern.")] = "sinr",
    methods: Annotated[
        list[str] | None, names("--method", "A curve, in the legend's order; else all.")
    ] = None,
    labels: Annotated[
        list[str] | None,
        _option("TEXT", "The legend's text for the --method before it.", "--label"),
    ] = None,
    scenario: Annotated[
        str | None, _option("NAME", "If the folder has several. Options narrow a sweep.")
    ] = None,
    snr: Annotated[float | None, _option("DB", "The SNR to hold; else the middle one.")] = None,
    snapshots: Annotated[int | None, _option("T", "The number of snapshots to hold.")] = None,
    average: Annotated[str, _option("HOW", "db, or linear as in most papers.")] = "db",
    run: Annotated[int, _option("N", "Which draw a pattern is of.")] = 0,
    style: Annotated[
        str, _option("NAME", "screen, or ieee for a column of 3.5 inches.")
    ] = "screen",
    x_label: Annotated[str | None, _option("TEXT", "The text beneath the axis.")] = None,
    plugins: PluginFiles = None,
) -> None:
    """Draw a figure from the results of evaluate.

    \b
    Examples:
      rabbench plot run --scenario look --out snr.png
      rabbench plot run --x inr_db --snr 10 --method glc --label GLC --style ieee --out inr.pdf
      rabbench plot run --y pattern --method mine.m --method mvdr --out beams.pdf

    A method has the same colour and marker in every figure. The numbers go in a CSV file of the
    figure's stem. Only a pattern runs the methods again, and so needs the files of your own.
    """
    from rabbench.harness.plot import plot as draw

    figure = draw(
        results,
        x=x,
        y=y,
        methods=_labelled(methods or [], labels or [], context.meta["order"]),
        scenario=scenario,
        snr=snr,
        snapshots=snapshots,
        average=average,
        run=run,
        style=style,
        x_label=x_label,
        plugins=plugins or (),
        out=out,
    )
    typer.echo(printable(f"Wrote {out} and {out.with_suffix('.csv')}: {figure.get_label()}."))


def _labelled(methods: list[str], labels: list[str], order: list[str]) -> dict[str, str | None]:
    """A label belongs to the method before it, so some methods may have none."""
    if len(set(methods)) < len(methods):
        raise InputError("Give each --method once.")
    # With a label for each, the order alone pairs them.
    if len(labels) == len(methods):
        return dict(zip(methods, labels, strict=True))
    found: dict[str, str | None] = {}
    method, waiting, texts = None, iter(methods), iter(labels)
    for name in order:
        if name == "methods":
            found[method := next(waiting)] = None
        elif name == "labels":
            if method is None or found[method] is not None:
                raise InputError("Each --label must follow a --method of its own.")
            found[method] = next(texts)
    return found
