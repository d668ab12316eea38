"""`rabbench.compare`."""

import math
from collections.abc import Iterable
from pathlib import Path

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
from rabbench.harness.rerun import folder_to_rerun, pairs_again, rerun_of, with_the_folders_settings
from rabbench.harness.results.commands import Flags, command_line
from rabbench.harness.results.record import MOST_REPEATS, Pair
from rabbench.harness.running.labels import backend_named
from rabbench.harness.running.solvers.plan import SolverPlan, choose_pairs, sweep_pairs
from rabbench.harness.running.solvers.selection import select
from rabbench.model.contracts.backend import Backend
from rabbench.model.contracts.formulation import Formulation
from rabbench.model.contracts.suite import Suite
from rabbench.plugins.choice import choose_backend, choose_formulation
from rabbench.plugins.extras import using, with_plugins


@with_the_folders_settings
def compare(
    files: PathLike | Iterable[PathLike] = (),
    *,
    suite: PathLike | Suite | None = None,
    sets: Iterable[str] = (),
    problems: Iterable[str] = (),
    formulations: Iterable[str | Formulation] = (),
    backends: Iterable[str | Backend] = (),
    plugins: PathLike | Iterable[PathLike] = (),
    accuracy: str = "medium",
    raw: bool = False,
    sweep: bool = False,
    repeats: int = 1,
    seed: int = 0,
    time_limit: float = 60,
    memory_limit: str = "4G",
    jobs: int = 1,
    scheduler: str | None = None,
    out: PathLike | None = None,
    rerun: str | Iterable[str] = (),
    dry_run: bool = False,
) -> Results:
    """Run formulations on backends, judge every answer, and store the rows in a folder.

    Each job runs in a worker process, under limits. The same call with the same `out` runs only
    what is missing. It needs no ``__main__`` guard, and works in a notebook.

    Parameters
    ----------
    files : list of paths, optional
        Problem files, as `save_problem` writes them.
    suite : str, path or Suite, optional
        A suite's name, a TOML file, a folder of problem files or a results folder. The default is
        "quick", unless there are `files`.
    sets : list of str, optional
        Keep only the problems on these sets, "A1" to "A5".
    problems : list of str, optional
        Keep only the problems of these names.
    formulations : list of str or Formulation, optional
        The default is every formulation but the baselines. A name may have options, as in
        "blmi[max_solves=5]".
    backends : list of str or Backend, optional
        The default is every backend. A name may have options, as in "direct:scs[tolerance=1e-6]".
    plugins : list of paths, optional
        Python files whose hooks add formulations, backends and suites.
    accuracy : {"low", "medium", "high"}, default "medium"
        The relative error that passes: 1e-3, 1e-5 or 1e-7.
    raw : bool, default False
        Give solvers the covariance in its own units, and not scaled to suit them.
    sweep : bool, default False
        Also run each backend at the tolerances 1e-3 to 1e-10, for the chart of error against time.
    repeats : int, default 1
        How often each job runs.
    seed : int, default 0
        Seeds the order of the jobs.
    time_limit : float, default 60
        The seconds that each job may take.
    memory_limit : str, default "4G"
        The resident memory that each job may hold, as "2G" or "512M".
    jobs : int, default 1
        How many jobs run at once. More than one disturbs the timings.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then run the jobs.
    out : str or path, optional
        The results folder to make or resume. The default is a new one in ``results/``.
    rerun : str or list of str, optional
        Run again the selected jobs that have these verdicts. "stale" means those that an older
        version of their contestant made, and "all" means every one. The old rows are kept. Only a
        rerun may have longer limits than its folder. The selection and the settings are the
        folder's, and whatever is named narrows them. An interrupted rerun goes on where it stopped.
    dry_run : bool, default False
        Print the plan, and run and write nothing.

    Returns
    -------
    Results
        The folder, with the current row of every job in it.

    Raises
    ------
    InputError
        If an argument is wrong, or `out` was made under other conditions. A job that fails raises
        nothing: its row has the verdict and the reason.

    Examples
    --------
    >>> results = rabbench.compare(formulations=["qmi"], backends=["native"], out="run")
    >>> {row["verdict"] for row in results.rows}
    {'verified'}
    """
    conditions = conditions_of(time_limit, memory_limit, accuracy, raw)
    paths = [path_of("files", each) for each in listed(files)]
    sets, problems = listed(sets), listed(problems)
    formulations, backends = listed(formulations), listed(backends)
    plugin_files = [path_of("plugins", each) for each in listed(plugins)]
    with using(with_plugins(plugin_files, [*formulations, *backends, suite])):
        earlier = folder_to_rerun(rerun, out)
        is_all_named = formulations and backends and (paths or suite is not None)
        if earlier and earlier.problems:
            pairs = pairs_again(
                earlier,
                [choose_formulation(each).label for each in formulations],
                named := [choose_backend(each).label for each in backends],
            )
            was_swept = [it for _, it in pairs if it in earlier.swept and it not in named]
            suite = path_of("out", out) if suite is None and not paths else suite
        else:
            pairs, was_swept = choose_pairs(formulations, backends), []
        swept = sweep_pairs(pairs) if sweep else []
        for name in _without_tolerance(pairs) if sweep else ():
            caution(f"{name} has no option called tolerance, so it is not swept.")
        suite_name = _suite_name(suite)
        plan = SolverPlan(
            select(paths, suite_name, sets, problems),
            [*pairs, *swept],
            conditions,
            repeats=whole_number("repeats", repeats, most=MOST_REPEATS),
            seed=whole_number("seed", seed, least=-math.inf),
            jobs=whole_number("jobs", jobs, most=MOST_JOBS_AT_ONCE),
            rerun=rerun_of(rerun, out),
            within=earlier.runs if earlier and not is_all_named else (),
            swept=tuple(dict.fromkeys([*was_swept, *(backend for _, backend in swept)])),
        )
        for item in plan.problems:
            for twin in item.twins:
                caution(f"{twin!r} is the same problem as {item.name!r}, so it runs once.")
        flags: Flags = {
            "--suite": [] if suite_name is None else [Path(suite_name).name or "."],
            "--set": sets,
            "--problem": problems,
            "--formulation": [getattr(each, "name", each) for each in formulations],
            "--backend": [getattr(each, "name", each) for each in backends],
            "--sweep": [True] if sweep else [],
            "--repeats": [] if repeats == 1 else [repeats],
            "--seed": [seed] if seed else [],
            **shared_flags(plan, scheduler),
        }
        command = command_line("compare", flags, conditions, [path.name for path in paths])
        return execute(plan, out, command, scheduler, dry_run=dry_run)


def _without_tolerance(pairs: list[Pair]) -> list[str]:
    backends = filter(None, (backend_named(label) for _, label in pairs))
    return sorted({backend.name for backend in backends if "tolerance" not in backend.options})


def _suite_name(suite: PathLike | Suite | None) -> str | None:
    if suite is None or isinstance(suite, str):
        return suite
    # With its folder in front, a path is never taken for a registered suite of the same name.
    return suite.name if isinstance(suite, Suite) else str(path_of("suite", suite).absolute())
