"""`rabbench simulate`: the paper's figures."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rabbench.base.errors import InputError
from rabbench.cli.plugin_option import PluginFiles, load_plugins
from rabbench.cli.terminal import FINDING, progress_bar, warn

if TYPE_CHECKING:
    from rabbench.harness.simulation import Curve, CurvePoint, Experiment


def _option(placeholder: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=placeholder, help=text)


def simulate(
    context: typer.Context,
    out: Annotated[Path, _option("FOLDER", "Where the figures and curves.csv go.")] = Path(
        "figures"
    ),
    runs: Annotated[int, _option("N", "Monte Carlo runs a point.")] = 200,
    seed: Annotated[int, _option("N", "The same seed gives the same curves.")] = 0,
    sets: Annotated[
        list[str] | None, _option("NAME", "A1 to A5; repeatable.  [default: A1, A2, A3]", "--set")
    ] = None,
    formulation: Annotated[
        list[str] | None, _option("NAME", "Add a formulation's curves; repeatable.")
    ] = None,
    backend: Annotated[str | None, _option("NAME", "The added formulations' solver.")] = None,
    plugins: PluginFiles = None,
    snr: Annotated[str | None, _option("LIST", "The SNRs in dB.  [default: -10 to 40]")] = None,
    snapshots: Annotated[str | None, _option("LIST", "Their counts.  [default: 20 to 100]")] = None,
    sensors: Annotated[int, _option("N", "On a line, half a wavelength apart.")] = 12,
    signal: Annotated[float, _option("ANGLE", "The signal's true direction.")] = 7,
    look: Annotated[float, _option("ANGLE", "Its presumed direction.")] = 5,
    sector: Annotated[str | None, _option("FROM,TO", "For A2 to A5.  [default: look ± 5]")] = None,
    interferers: Annotated[str, _option("LIST", "Their directions; '' for none.")] = "-15,15",
    inr: Annotated[float, _option("DB", "Each interferer's power over the noise.")] = 30,
    distortion: Annotated[float, _option("RADIANS", "The deviation of a phase step.")] = 0.02,
    epsilon: Annotated[str, _option("SIZE", "The ball's squared radius.")] = "0.3N",
    eta: Annotated[str, _option("SIZE", "How far the squared norm may be from N.")] = "0.2N",
) -> None:
    """Draw the paper's four figures of output SINR, with any formulation added.

    \b
    Examples:
      rabbench simulate --runs 200 --seed 1 --out figures
      rabbench simulate --set A1 --formulation loaded-mvdr --inr 20

    Angles are degrees. Exits 1 where a formulation gave no weights in some run.
    """
    from rabbench.base.outputs import require_folder
    from rabbench.base.validation import amount, norm_slack, numbers
    from rabbench.harness import simulation
    from rabbench.model.arrays.sectors import parse_sector, sector_around
    from rabbench.model.simulation.scene import Scene

    load_plugins(context, plugins)
    require_folder("--out", out)
    jammers = numbers("--interferers", interferers) if interferers else ()
    angles = {"--signal": [signal], "--look": [look], "--interferers": list(jammers)}
    simulation.require_scene(sensors, inr, distortion, angles)
    start, stop = parse_sector(sector, on_line=True) if sector else sector_around((look,))
    scene = Scene(
        sensors=sensors,
        signal=signal,
        look=look,
        interferers=jammers,
        inr_db=inr,
        distortion=distortion,
        sector=(start, stop),
        epsilon=amount("--epsilon", epsilon, sensors) / sensors,
        eta=norm_slack(eta, sensors) / sensors,
    )
    counts = simulation.SNAPSHOTS if snapshots is None else numbers("--snapshots", snapshots)
    if any(count % 1 for count in counts):
        raise InputError(f"--snapshots must be whole numbers, not {snapshots}.")
    experiment = simulation.Experiment(
        scene,
        simulation.choose_curves(sets or simulation.PAPER_SETS, formulation or [], backend),
        simulation.SNRS_DB if snr is None else numbers("--snr", snr),
        tuple(map(int, counts)),
        runs,
        seed,
    )
    points, reasons = _run(experiment, formulation or [])
    _write(out, experiment, points)

    if reasons:
        warn(
            "Some runs gave no weights. The means are of the rest, which the column `runs` counts."
        )
        for curve, reason in reasons.items():
            warn(f"{curve.name} over {curve.set}: {reason}")
        raise typer.Exit(FINDING)


def _run(
    experiment: "Experiment", added: list[str]
) -> tuple[list["CurvePoint"], dict["Curve", str]]:
    """The points, and why curves got no weights. An added solver has a process of its own."""
    from rabbench.harness.simulation import simulate
    from rabbench.plugins.choice import choose_formulation
    from rabbench.workers.isolation import ProcessEndedError, isolated

    in_child = not all(choose_formulation(text).plugin.is_baseline for text in added)
    reasons: dict[Curve, str] = {}
    with progress_bar() as bar:
        task = bar.add_task("runs", total=len(experiment.settings) * experiment.runs)
        work = partial(simulate, experiment)
        listeners: dict[str, Any] = {
            "advance": partial(bar.advance, task),
            "explain": reasons.setdefault,
        }
        try:
            points = isolated(work, **listeners) if in_child else work(**listeners)
        except ProcessEndedError as error:
            warn(f"Error: {error} Nothing was written. Try another --backend.")
            raise typer.Exit(FINDING) from None
    return points, reasons


def _write(folder: Path, experiment: "Experiment", points: list["CurvePoint"]) -> None:
    from rabbench.base.atomic import replacing
    from rabbench.base.style import render
    from rabbench.harness.report.figures.paper_figures import paper_figures
    from rabbench.harness.simulation import curves_csv

    files = {"curves.csv": curves_csv(points)}
    for name, figure in paper_figures(experiment, points).items():
        files |= {f"{name}.{kind}": render(figure, kind) for kind in ("png", "pdf")}
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        with replacing(folder / name) as stream:
            stream.write(content)
    # Only now, because a closed pipe ends the command.
    typer.echo("\n".join(f"Wrote {folder / name}" for name in files))
