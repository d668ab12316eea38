"""`rabbench export`."""

from collections.abc import Callable, Sized
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from rabbench.cli import running_options as shared
from rabbench.cli.plugin_option import PluginFiles, load_plugins
from rabbench.cli.terminal import console, progress_bar


def export(
    context: typer.Context,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Where to write. --backend has a default: reproducer."),
    ] = None,
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="PROBLEM.npz", help="Problem files.")
    ] = None,
    suite: Annotated[
        str | None,
        typer.Option(
            "--suite",
            metavar="SUITE",
            help="As for compare. By default quick, or that of --problem.",
        ),
    ] = None,
    sets: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME", help="Only this set. Repeatable.")
    ] = None,
    problems: Annotated[
        list[str] | None,
        typer.Option("--problem", metavar="NAME", help="Only this problem. Repeatable."),
    ] = None,
    formulations: Annotated[
        list[str] | None,
        shared.names("--formulation", "Only lmi or tightened-lmi; with --backend, any conic one."),
    ] = None,
    backend: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Run this backend, and write what its solver was given, with reproduce.py.",
        ),
    ] = None,
    plugins: PluginFiles = None,
    raw: Annotated[bool, typer.Option("--raw", help="Do not normalise the covariance.")] = False,
    proofs: Annotated[
        bool, typer.Option("--proofs", help="Add exact proofs of the values, and their checker.")
    ] = False,
    accuracy: Annotated[
        str, typer.Option(metavar="LEVEL", help="With --backend: low, medium or high.")
    ] = "medium",
    time_limit: shared.TimeLimit = 60,
    memory_limit: shared.MemoryLimit = "4G",
) -> None:
    """Write relaxations as SDPA files with their known values, or a solver's reproducer.

    \b
    Examples:
      rabbench export --suite hard --out sdpa
      rabbench export radar.npz --formulation tightened-lmi --out sdpa
      rabbench export --suite paper --proofs --out proofs
      rabbench export --backend direct:scs --formulation qmi --problem quick-A5

    Each SDPA file states its optimal value and the sign convention, and values.csv lists them all.
    --proofs also proves the QMI's value; check them with `python check_proof.py *.proof.json`.
    reproduce.py calls the solver again without rabbench, and prints its answer and the known value.
    """
    from rabbench.base.errors import InputError
    from rabbench.base.text import counted, printable
    from rabbench.harness.arguments import conditions_of
    from rabbench.harness.audit import exact
    from rabbench.harness.audit import export as exporting
    from rabbench.harness.audit.reproducer import export_reproducer
    from rabbench.harness.results.manifest import Conditions

    conditions = conditions_of(time_limit, memory_limit, accuracy, raw)
    if backend is None and conditions != Conditions(raw=raw):
        raise InputError("--accuracy, --time-limit and --memory-limit need --backend.")
    if backend is None and out is None:
        raise InputError("Missing option '--out': say which folder the files go to.")
    out = out or Path("reproducer")
    load_plugins(context, plugins)
    cases = exporting.choose_cases(files or (), suite, sets or (), problems or ())
    lines = []
    with progress_bar() as bar:

        def stage(title: str, each_case: Sized) -> Callable[[], None]:
            return partial(bar.advance, bar.add_task(title, total=len(cases) * len(each_case)))

        if backend is None:
            targets = exporting.choose_targets(formulations or (), with_qmi=proofs)
            if plain := [target for target in targets if target in exporting.RELAXATIONS]:
                written = exporting.export(cases, plain, out, raw=raw, advance=stage("", plain))
                count, values = counted(len(written), "SDPA file"), out / exporting.VALUES
                lines.append(f"Wrote {count}, with the known values in {values}")
        else:
            targets = exporting.choose_targets((), with_qmi=True)
            labels = [*dict.fromkeys(formulations or map(str, exporting.RELAXATIONS))]
            lines += export_reproducer(cases, labels, backend, out, conditions, stage("", labels))
        if proofs:
            attempts = exact.write_proofs(cases, targets, out, stage("Proving", targets))
            lines += exact.in_words(attempts)
            lines.append(f"The proofs are in {out}, and {out / exact.CHECKER} checks them.")
    for line in lines:
        console().print(printable(line), soft_wrap=True, markup=False)
