"""`rabbench.plot`."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import astuple, replace
from functools import cache
from itertools import repeat
from pathlib import Path

from matplotlib.figure import Figure

from rabbench.base import validation
from rabbench.base.atomic import replacing
from rabbench.base.errors import InputError, option, unknown_name
from rabbench.base.labels import Label
from rabbench.base.linalg import Complex, Real
from rabbench.base.outputs import require_output
from rabbench.base.style import render
from rabbench.base.text import printable
from rabbench.base.text_output import require_own, write_text
from rabbench.harness.arguments import PathLike, listed, path_of, whole_number
from rabbench.harness.execution import caution
from rabbench.harness.load_results import Results
from rabbench.harness.report.figures.choice import (
    choose,
    legend,
    narrowed,
    single_cells,
    sweeps_along,
)
from rabbench.harness.report.figures.drawing import CSV_HEADINGS, SHEETS, Picture
from rabbench.harness.report.figures.patterns import pattern_picture
from rabbench.harness.report.figures.sweeps import board_looks, held_in_words, sweep_picture
from rabbench.harness.results.cells import Cell
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.record import CellRow
from rabbench.harness.running.cells.draws import checked_draw, scenario_of, stored_truth
from rabbench.harness.running.cells.selection import choose_scenarios
from rabbench.harness.running.cells.task import CellTask, finished_runs
from rabbench.harness.running.warm_workers import WARM_UP_LIMITS
from rabbench.harness.scoring.sinr.board import SinrBoard
from rabbench.harness.scoring.sinr.curves import Curves, Held
from rabbench.harness.scoring.sinr.tables import on_busiest_machines
from rabbench.judge.sinr import optimal_sinr
from rabbench.judge.truth import Truth
from rabbench.model.contracts.method import Method
from rabbench.model.contracts.scenario import Draw, Scenario
from rabbench.plugins.choice import method_label
from rabbench.plugins.extras import using, with_plugins
from rabbench.plugins.registry import registry
from rabbench.workers.messages import Fault, Request
from rabbench.workers.process import WorkerProcess
from rabbench.workers.supervisor import Limits, supervise

MethodChoice = PathLike | Method

_QUANTITIES = ("sinr", "loss", "seconds", "pattern")
_FILES = (".pdf", ".svg", ".png", ".eps")
# Another processor's rounding stays below this.
_SAME_LOSS_DB = 0.01


@validation.known_keywords
def plot(
    results: PathLike | Results,
    *,
    x: str | None = None,
    y: str = "sinr",
    methods: Iterable[MethodChoice] | Mapping[str, str | None] = (),
    scenario: PathLike | Scenario | None = None,
    snr: float | None = None,
    snapshots: int | None = None,
    average: str = "db",
    run: int = 0,
    style: str = "screen",
    x_label: str | None = None,
    plugins: PathLike | Iterable[PathLike] = (),
    out: PathLike | None = None,
) -> Figure:
    """Draw a figure from a results folder of `evaluate`. Only a pattern runs the methods again.

    A method has the same colour and marker in every figure. Whatever is neither the axis nor
    chosen here is held at the middle one of its values, and the title then says so.

    Parameters
    ----------
    results : path or Results
        The folder.
    x : str, optional
        "snr", "snapshots", or any key that was varied, such as "inr_db" or "worst-case.epsilon".
        The default is the first that has several values: a scenario's key, the SNR, the snapshots,
        or a method's option.
    y : str, default "sinr"
        "sinr" is the output SINR with the optimum, "loss" the gap between them, and "seconds" the
        time of one run, on the kind of machine that ran most. "pattern" is the gain in every
        direction, on one draw.
    methods : list or dict, optional
        The methods, in the legend's order. A dict gives each its label, as in
        ``{"glc": "GLC", "mine": "Proposed"}``. The default is all of them, best first.
    scenario : str, path or Scenario, optional
        It is needed if the folder has several. Options narrow a sweep, as in "look[inr_db=20]".
        For a pattern or a linear average of a measured scenario, give its TOML file.
    snr : float, optional
        The SNR to hold, in dB.
    snapshots : int, optional
        The number of snapshots to hold.
    average : str, default "db"
        "db" averages the runs in dB, as the boards do. "linear" averages the ratios of powers and
        puts the mean in dB, as most papers do, which hides a rare collapse.
    run : int, default 0
        Which draw a pattern is of.
    style : str, default "screen"
        "ieee" is 3.5 inches wide, with 8-point text, and has no title or bands of confidence.
    x_label : str, optional
        The text beneath the horizontal axis. The default is its usual name, or else its key.
    plugins : list of paths, optional
        The files of the methods and the scenario of a pattern, if they are not built in.
    out : path, optional
        A PDF, SVG, PNG or EPS file to write. The numbers go beside it, in a CSV file of the same
        stem with the columns ``method``, ``x`` and ``y``.

    Returns
    -------
    matplotlib.figure.Figure
        Its ``savefig`` embeds fonts as journals ask. Its ``get_label`` says what was held.

    Raises
    ------
    InputError
        If the folder does not have what is asked for. The message lists what it has.

    Examples
    --------
    >>> results = rabbench.evaluate(methods=["glc", "split"], scenarios=["look"], snr=[0, 20])
    >>> rabbench.plot(results, methods={"glc": "GLC", "split": "Split"}).get_label()
    'look: 30 snapshots, 20 runs'
    """
    _require_known("y", y, _QUANTITIES)
    _require_known("average", average, ("db", "linear"))
    _require_known("style", style, list(SHEETS))
    if y == "pattern" and x is not None:
        raise InputError(f"A pattern is drawn against the direction, so leave out {option('x')}.")
    path = None if out is None else _checked_output(path_of("out", out))
    board, (label, given) = _board(results), _scenario(scenario)
    scores = narrowed(
        board.scores,
        label,
        None if snr is None else validation.real_number(option("snr"), snr),
        None if snapshots is None else whole_number("snapshots", snapshots),
    )
    if y == "seconds":
        scores = on_busiest_machines(board.results.manifest, scores)
    texts = methods.items() if isinstance(methods, Mapping) else zip(listed(methods), repeat(None))
    pairs = list(texts)
    wanted = [(_name_of(method), text) for method, text in pairs]
    candidates = single_cells(scores) if y == "pattern" else sweeps_along(x, scores, board.scores)
    curves, is_one_of_several = choose(candidates, [name for name, _ in wanted])
    labels = legend(curves, wanted)
    if y == "pattern":
        files = [path_of("plugins", each) for each in listed(plugins)]
        with using(with_plugins(files, [scenario, *(method for method, _ in pairs)])):
            picture = _pattern(board, curves, labels, given, run)
    else:
        optima = _optima(board, given) if average == "linear" else None
        picture = sweep_picture(curves, labels, board_looks(board), y, optima)
    drawn = {line.label for line in picture.lines}
    missing = [method for method, text in labels.items() if text not in drawn]
    if missing and (wanted or not drawn):
        raise InputError(printable(f"Every run of {missing[0]} failed, so it has no curve."))

    sheet = SHEETS[style]
    if is_one_of_several:
        # In a paper the caption says what was held, but the user must first learn what that is.
        sheet = replace(sheet, has_title=True)
    if path and path.suffix.lower() == ".eps":
        # EPS has no transparency, so one band would hide another.
        sheet = replace(sheet, has_bands=False)
    figure = replace(picture, xlabel=str(x_label or picture.xlabel)).figure(sheet)
    figure.set_label(picture.title)
    if path:
        with replacing(path) as stream:
            stream.write(render(figure, path.suffix[1:].lower(), sheet.dots_an_inch))
        write_text(path.with_suffix(".csv"), [picture.csv()])
    return figure


def _require_known(name: str, value: str, known: Sequence[str]) -> None:
    if value not in known:
        raise unknown_name(f"value of {option(name)}", value, known)


def _checked_output(path: Path) -> Path:
    require_output(option("out").rstrip("="), path, _FILES, taken=())
    require_own(path.parent, {path.with_suffix(".csv").name: ",".join(CSV_HEADINGS)})
    return path


def _board(results: PathLike | Results) -> SinrBoard:
    path = results.path if isinstance(results, Results) else path_of("results", results)
    stored = ResultsFolder.open(path)
    if stored.manifest.row_type is not CellRow:
        raise InputError(f"{path} has no results of evaluate. For compare's, use rabbench publish.")
    board = SinrBoard(stored)
    if not board.scores:
        raise InputError(f"{path} has nothing to draw, as no method has run there.")
    return board


def _scenario(choice: PathLike | Scenario | None) -> tuple[Label | None, list[Scenario]]:
    """What the folder calls it, and the scenario itself if its file was given."""
    if choice is None:
        return None, []
    if isinstance(choice, Scenario):
        return Label(choice.name), []
    text = str(path_of("scenario", choice))
    if ".toml" not in text.lower():
        return Label.parse(text, "scenario"), []
    chosen = choose_scenarios(choice)[0]
    return Label(chosen.scenario.name, chosen.options), [chosen.scenario]


def _name_of(method: object) -> str:
    if isinstance(method, Method):
        return method.name
    if not isinstance(method, str | os.PathLike):
        raise InputError(f"A method is a name, a .m file or a Method, not {method!r}.")
    return method_label(method)


def _optima(board: SinrBoard, given: Sequence[Scenario]) -> Callable[[Cell], Real]:
    """Rows keep only the mean of the best SINR, so each run's comes from the cell's truth."""

    @cache
    def of(fingerprint: str) -> Real:
        truth = stored_truth(board.results.path, board.results.manifest.cells[fingerprint], given)
        return optimal_sinr(truth.signal, truth.interference)

    return lambda cell: of(cell.fingerprint)


def _pattern(
    board: SinrBoard, curves: Curves, labels: Mapping[str, str], given: Sequence[Scenario], run: int
) -> Picture:
    cell = curves.first_cell
    run = whole_number("run", run, least=0, most=cell.runs - 1)
    for name in map(Label.name_in, labels):
        # A folder's text is never taken for a file to run.
        if name not in registry().methods and name not in registry().formulations:
            raise InputError(
                f"A pattern runs {printable(name)} again, which is not built in. Name its .m file "
                "as the method or its Python file as a plugin, or leave it out."
            )
    draw = checked_draw(scenario_of(cell, given), cell.seed, run, cell.snr_db, cell.snapshots)
    looks, beams = board_looks(board), {}
    worker = WorkerProcess(board.results.manifest.conditions.threads)
    try:
        for method, label in labels.items():
            (score,) = curves.scores[method].values()
            weights = _weights(worker, board.results.limits(score.row), method, draw, run)
            _warn_if_other(score.row, run, Truth.of([draw]).losses({0: weights})[0])
            beams[label] = weights, looks[method]
    finally:
        worker.kill()
    held = held_in_words(Held(cell.scenario, cell.snr_db, cell.snapshots))
    return pattern_picture(draw, beams, f"{held}, draw {run}")


def _weights(worker: WorkerProcess, limits: Limits, method: str, draw: Draw, run: int) -> Complex:
    """One run as a board makes it. The worker is cold, so it has a warm-up's limits at least."""
    task = CellTask({run: draw.observation}, [run], method, screened=False)
    seconds, memory = map(max, astuple(limits), astuple(WARM_UP_LIMITS))
    report = supervise(worker, Request(task), Limits(seconds, memory))
    if isinstance(report.result, Fault):
        reason = report.result.reason
    else:
        (call,) = finished_runs(report)
        if call.weights is not None:
            return call.weights
        reason = call.error or f"It gave no weights. Try another {option('run')}."
    raise InputError(printable(f"{method} failed on draw {run}. {reason}"))


def _warn_if_other(row: CellRow, run: int, loss: float) -> None:
    """A paper's pattern should be of the same method as its curves."""
    stored = row.losses[run] if row.losses else None
    if stored is not None and abs(loss - stored) > _SAME_LOSS_DB:
        caution(
            f"{printable(row.method)} now loses {loss:.2f} dB on draw {run}, but {stored:.2f} dB "
            "in the folder. It is random, or it or its scenario has changed since."
        )
