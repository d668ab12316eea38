"""`rabbench check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rabbench.cli.plugin_option import PluginFiles, load_plugins
from rabbench.cli.terminal import FINDING, console, print_json, progress_bar, warn

if TYPE_CHECKING:
    from rabbench.properties.catalogue import Choice
    from rabbench.properties.runner import Runner, Tally

_COUNTS = ("held", "premise_not_met", "inconclusive", "violated")


def _names(option: str, text: str) -> Any:
    return typer.Option(option, metavar="NAME", help=f"{text} Repeatable.")


def check(
    context: typer.Context,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="PROBLEM.npz", help="Test these in place of random problems."),
    ] = None,
    backends: Annotated[list[str] | None, _names("--backend", "Test a backend.")] = None,
    formulations: Annotated[
        list[str] | None, _names("--formulation", "Test a formulation.")
    ] = None,
    methods: Annotated[list[str] | None, _names("--method", "Test a method or FILE.m.")] = None,
    plugins: PluginFiles = None,
    only: Annotated[
        list[str] | None, _names("--only", "A row's name, or a group: paper, native or conic.")
    ] = None,
    examples: Annotated[int, typer.Option(min=1, help="Random problems for each row.")] = 15,
    seed: Annotated[int, typer.Option(min=0, help="Chooses the random problems.")] = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Test the paper's statements and this project's claims, or a plugin, on random problems.

    A violation exits 1, saves its problem, shrunk, and prints the command that replays it.

    \b
    Examples:
      rabbench check
      rabbench check --only "Theorem III.5" --examples 200
      rabbench check --backend cvxpy:scs
      rabbench check --plugin mine.py --method shrink
      rabbench check --method mine.m
    """
    from rabbench.model.problems.problem_file import load_problem
    from rabbench.properties.catalogue import Choice
    from rabbench.properties.replay import replay_command
    from rabbench.properties.runner import Runner

    load_plugins(context, plugins, methods)
    choice = Choice(
        *(tuple(dict.fromkeys(names or ())) for names in (backends, formulations, only, methods))
    )
    rows = _run(choice, Runner(examples, seed, [load_problem(path) for path in files or ()]))
    entries = [
        _entry(row, replay_command(row, choice, seed, files or ()) if row.violation else None)
        for row in rows
    ]
    if as_json:
        print_json(entries)
    else:
        _print_table(entries)
    for entry in entries:
        if entry["violation"]:
            warn(f"\n{entry['name']} is violated. {entry['violation']}")
            warn(f"To see it again:\n  {entry['replay']}")
    if untested := [entry["name"] for entry in entries if not entry["held"] + entry["violated"]]:
        warn(f"\nNo example shows anything about: {', '.join(untested)}.")
    if any(entry["violated"] for entry in entries):
        raise typer.Exit(FINDING)


def _run(choice: "Choice", runner: "Runner") -> list["Tally"]:
    from rabbench.properties.isolation import run_isolated

    names, each = [each.name for each in choice.properties()], len(runner.given) or runner.examples
    with progress_bar() as bar:
        task = bar.add_task(names[0], total=each * len(names))

        def advance(row: int) -> None:
            # A row may end early, and shrinking looks at more problems than were asked for.
            done = min(max(bar.tasks[0].completed, each * row) + 1, each * (row + 1))
            bar.update(task, completed=done, description=names[row])

        return run_isolated(choice, runner, advance)


def _entry(row: "Tally", replay: str | None) -> dict[str, Any]:
    from rabbench.properties.findings import Result

    return {
        "name": row.name,
        "summary": row.summary,
        **{name: row.counts[Result[name.upper()]] for name in _COUNTS},
        "counterexamples": row.counterexamples,
        "violation": row.violation and str(row.violation),
        "replay": replay,
    }


def _print_table(entries: list[dict[str, Any]]) -> None:
    from rich.table import Table

    screen = console()
    is_narrow, is_wide = screen.width < 64, screen.width >= 120
    headings = ("held", "unmet", "unsure", "violated") if is_narrow else _COUNTS
    table = Table(box=None, pad_edge=False, padding=(0, 0, 0, 1 if is_narrow else 2))
    table.add_column("", overflow="fold")
    for heading in headings:
        table.add_column(heading.replace("_", " "), justify="right", no_wrap=True)
    if is_wide:
        table.add_column("")
    for entry in entries:
        name = f"{entry['name']} *" if entry["counterexamples"] else entry["name"]
        cells = [name, *(str(entry[count]) for count in _COUNTS)]
        if is_wide:
            cells.append(entry["summary"])
        table.add_row(*cells, style="bold red" if entry["violated"] else None)
    screen.print(table)
    if any(entry["counterexamples"] for entry in entries):
        screen.print(
            "\n* Tested with a further condition. Without it, a known counterexample stands."
        )
