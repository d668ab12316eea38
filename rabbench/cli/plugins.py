"""`rabbench plugins`."""

from typing import Annotated, Any

import typer

from rabbench.base.text import printable
from rabbench.cli.plugin_option import PluginFiles, load_plugins
from rabbench.cli.terminal import console, print_json, warn


def plugins(
    context: typer.Context,
    files: PluginFiles = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with every option.")] = False,
) -> None:
    """List the formulations, backends, suites, methods and scenarios, with their origins.

    \b
    Examples:
      rabbench plugins
      rabbench plugins --plugin mine.py
    """
    from rich.table import Table

    from rabbench.plugins.inventory import inventory
    from rabbench.plugins.kinds import KINDS
    from rabbench.plugins.registry import registry

    load_plugins(context, files)
    entries: list[dict[str, Any]] = inventory()
    if as_json:
        print_json(entries)
    else:
        for kind in KINDS:
            table = Table(box=None, pad_edge=False)
            for heading in (kind, "from", "what it is"):
                table.add_column(heading, overflow="fold")
            for entry in (entry for entry in entries if entry["kind"] == kind):
                origin = f"{entry['package']} {entry['version']}"
                about = f"{entry['summary']} {entry['note']}".strip()
                table.add_row(*map(printable, (entry["name"], origin, about)))
            console().print(table, "")
    for failure in registry().failures:
        warn(str(failure))
