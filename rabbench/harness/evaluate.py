"""`rabbench.evaluate`."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from rabbench.base import validation
from rabbench.base.errors import InputError, option
from rabbench.harness.arguments import (
    MOST_JOBS_AT_ONCE,
    PathLike,
    conditions_of,
    listed,
    path_of,
    whole_number,
)
from rabbench.harness.execution import caution, execute, shared_flags
from rabbench.harness.load_results import Results
from rabbench.harness.rerun import (
    cells_again,
    folder_to_rerun,
    methods_again,
    rerun_of,
    with_the_folders_settings,
)
from rabbench.harness.results import commands
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.running.cells.draws import MOST_SNR_DB
from rabbench.harness.running.cells.plan import CellPlan, choose_methods
from rabbench.harness.running.cells.selection import doubts, select_cells
from rabbench.harness.running.cells.sweep import Sweep
from rabbench.harness.scoring.sinr.board import SinrBoard
from rabbench.model.contracts.method import Method
from rabbench.model.contracts.scenario import Scenario
from rabbench.plugins.extras import using, with_plugins

_USUAL_SNRS = (-10, 0, 10, 20, 30)


@with_the_folders_settings
def evaluate(
    *,
    methods: Iterable[PathLike | Method] = (),
    scenarios: Iterable[PathLike | Scenario] = (),
    plugins: PathLike | Iterable[PathLike] = (),
    vary: Mapping[str, Any] | Sequence[str] = (),
    snr: float | Iterable[float] = _USUAL_SNRS,
    snapshots: int | Iterable[int] = (),
    runs: int = 20,
    seed: int = 0,
    time_limit: float = 60,
    memory_limit: str = "4G",
    jobs: int = 1,
    scheduler: str | None = None,
    out: PathLike | None = None,
    rerun: str | Iterable[str] = (),
    dry_run: bool = False,
) -> Results:
    """Score beamforming methods by their output SINR, and store the rows in a folder.

    SINR is the ratio of the signal's power to that of the interference and noise. A run's loss is
    10·log₁₀(best possible SINR / the method's). A job is one method on one cell, which is a
    scenario at one SNR and one number of snapshots. Every method sees the same draws. The folder
    also gets ``sinr.csv``, the table as ``sinr.tex``, and the curves as PDF in ``sinr-figures``.

    Parameters
    ----------
    methods : list of str or Method, optional
        The default is every method. A name may have options, as in "qmi[set=A3]", and may be a
        formulation's, or the path of a .m file, which GNU Octave runs.
    scenarios : list of str, path or Scenario, optional
        Names, groups such as "hard", TOML files or objects. A name or a file may have options, as
        in "look[inr_db=20]". The default is the standard scenarios, and a plugin's of no group.
    plugins : list of paths, optional
        Python files whose hooks add methods and scenarios.
    vary : dict, optional
        The values of each key to sweep, as ``{"inr_db": [10, 20]}``. A key is one of a scenario's
        file, such as "errors.gain", or a method and its option, such as "worst-case.epsilon".
    snr : list of float, default (-10, 0, 10, 20, 30)
        The signal's powers over the noise's on one sensor, in dB.
    snapshots : list of int, optional
        The numbers of snapshots. The default is each scenario's own.
    runs : int, default 20
        The random draws of each cell. Use 200 or more for a paper.
    seed : int, default 0
        Seeds the draws.
    time_limit, memory_limit, jobs, scheduler, out, rerun, dry_run
        As for `compare`. The limits are for all the runs of one job together.

    Returns
    -------
    Results
        The folder, with a row for each method and cell. A row's "losses" has each run's loss in dB.

    Raises
    ------
    InputError
        If an argument is wrong, or `out` has other runs or another seed. A method that fails raises
        nothing: its row has the reason, and its runs are charged.

    Examples
    --------
    >>> results = rabbench.evaluate(methods=["glc", "split"], scenarios=["look"], snr=[0, 20])
    >>> len(results.rows)
    4
    """
    conditions = conditions_of(time_limit, memory_limit)
    methods, scenarios, snrs = listed(methods), listed(scenarios), _decibels(listed(snr))
    counts = [whole_number("snapshots", each) for each in listed(snapshots)]
    runs, seed = whole_number("runs", runs), whole_number("seed", seed, least=0)
    plugin_files = [path_of("plugins", each) for each in listed(plugins)]
    with using(with_plugins(plugin_files, [*methods, *scenarios])):
        labels = [label for label, _ in choose_methods(methods)]
        if (earlier := folder_to_rerun(rerun, out)) and earlier.cells:
            labels = methods_again(earlier, labels if methods else [])
            snrs = [] if snr is _USUAL_SNRS else snrs
            select = partial(cells_again, earlier)
        else:
            select = partial(select_cells)
        sweep = Sweep.of(vary, labels)
        plan = CellPlan(
            select(scenarios, snrs, counts, runs, seed, sweep),
            choose_methods(sweep.methods()),
            conditions,
            seed=seed,
            jobs=whole_number("jobs", jobs, most=MOST_JOBS_AT_ONCE),
            rerun=rerun_of(rerun, out),
            within=earlier.runs if earlier and not (methods and scenarios) else (),
        )
        for doubt in doubts(plan.problems):
            caution(doubt)
        flags: commands.Flags = {
            "--method": labels if methods else [],
            "--scenario": [it.choice for it in plan.problems] if scenarios else [],
            "--vary": sweep.flags,
            "--snr": commands.listed(snrs),
            "--snapshots": commands.listed(counts),
            "--runs": [runs],
            "--seed": [seed] if seed else [],
            **shared_flags(plan, scheduler),
        }
        command = commands.command_line("evaluate", flags, conditions)
        results = execute(plan, out, command, scheduler, dry_run=dry_run)
    if not dry_run:
        # Imported last, so that a long run does not hold the plotting library.
        from rabbench.harness.report.sinr.files import write_sinr_files

        write_sinr_files(SinrBoard(ResultsFolder.open(results.path)), results.path)
    return results


def _decibels(values: list[object]) -> list[float]:
    found = [validation.real_number(option("snr"), each) + 0.0 for each in values]
    if not found or max(map(abs, found)) > MOST_SNR_DB:
        raise InputError(f"{option('snr')} takes one or more values within ±{MOST_SNR_DB} dB.")
    return found
