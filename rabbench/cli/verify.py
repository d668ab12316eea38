"""`rabbench verify`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rabbench.base.errors import InputError
from rabbench.base.text import counted, printable
from rabbench.cli.checking import verified_with_progress
from rabbench.cli.plugin_option import PluginFiles, load_plugins
from rabbench.cli.terminal import FINDING, console, progress_bar

if TYPE_CHECKING:
    from rabbench.harness.results.folder import ResultsFolder
    from rabbench.harness.verify import Verification


def verify(
    context: typer.Context,
    folders: Annotated[list[Path], typer.Argument(metavar="RESULTS", help="Results folders.")],
    replay: Annotated[
        bool, typer.Option("--replay", help="Also run the methods and solvers again, on a sample.")
    ] = False,
    plugins: PluginFiles = None,
    methods: Annotated[
        list[str] | None,
        typer.Option("--method", metavar="FILE.m", help="A method to replay. Repeatable."),
    ] = None,
    scenarios: Annotated[
        list[Path] | None,
        typer.Option(
            "--scenario",
            metavar="FILE.toml",
            help="A scenario with measured responses, whose rows are replayed. Repeatable.",
        ),
    ] = None,
    exact: Annotated[
        bool, typer.Option("--exact", help="Also prove the known values, in exact arithmetic.")
    ] = False,
) -> None:
    """Check results against their problems.

    \b
    Examples:
      rabbench verify results/paper
      rabbench verify results/paper --exact
      rabbench verify results/theirs --replay --plugin theirs.py

    Gains, objectives and known values are computed again, and each verdict must follow from them.
    The exit status is 1 if a row is edited, missing or repeated. --exact names the known values
    that it cannot prove, and fails only for one that it proves false. --replay runs only the
    built-in code and the files that you name, and lists the rows that it could not replay.
    """
    from rabbench.harness.audit.cells import scenarios_for
    from rabbench.harness.audit.rows import TOLERANCE
    from rabbench.harness.results.folder import ResultsFolder

    if (plugins or methods) and not (replay or scenarios):
        raise InputError("--plugin and --method are for --replay or --scenario, which run code.")
    if wrong := [it for it in methods or () if not it.endswith(".m")]:
        raise InputError(f"--method takes a .m file here, not {wrong[0]!r}. Every row is replayed.")
    opened = [ResultsFolder.open(folder) for folder in folders]
    given = scenarios_for([it.manifest for it in opened], scenarios or ())
    load_plugins(context, plugins, methods)
    has_passed = True
    for results in opened:
        outcome = verified_with_progress(results, scenarios=given, replay=replay)
        for line in _in_words(outcome, results.path):
            console().print(printable(line), soft_wrap=True)
        has_passed &= not outcome.findings
        if exact:
            has_passed &= _prove(results)
    console().print(
        f"Checked to a relative {TOLERANCE:.0e}, or to rounding on an ill-conditioned problem. "
        "Times and memory are held against the limits. They and the residuals cannot be measured "
        "again without running the solvers."
    )
    if not replay:
        console().print("Only --replay shows that the rows are the work of those they name.")
    if not has_passed:
        raise typer.Exit(FINDING)


def _in_words(outcome: "Verification", folder: Path) -> Iterator[str]:
    """A line for each finding and for each reason that rows were passed over, and the totals."""
    from rabbench.harness.results.record import pair_in_words

    yield from map(str, outcome.findings)
    totals = [counted(outcome.rows, "row")]
    for label, by_reason in (
        ("unchecked", outcome.unchecked),
        ("not replayed", outcome.not_replayed),
    ):
        for reason, rows in by_reason.items():
            names = ", ".join(dict.fromkeys(pair_in_words(row.contestant) for row in rows))
            places = ", ".join(dict.fromkeys(row.suite for row in rows))
            yield f"{label}: {counted(len(rows), 'row')} of {names} on {places}: {reason}"
        if by_reason:
            totals.append(f"{sum(map(len, by_reason.values())):,} {label}")
    is_whole = not (outcome.findings or outcome.unchecked or outcome.not_replayed)
    found = "all sound" if is_whole else counted(len(outcome.findings), "finding")
    yield f"{folder}: {', '.join(totals)}, {found}."


def _prove(results: "ResultsFolder") -> bool:
    """Print which known values are proved exactly. False if one is proved to be wrong."""
    from rabbench.harness.audit import exact

    with progress_bar() as bar:
        task = bar.add_task("Proving")
        attempts = exact.prove_folder(
            results, lambda done, total: bar.update(task, completed=done, total=total)
        )
    for sentence in exact.in_words(attempts):
        console().print(sentence, soft_wrap=True)
    return not any(it.is_refuted for it in attempts)
