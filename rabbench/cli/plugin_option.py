"""The `--plugin` option, which every command that takes a plugin's name has."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

PluginFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin",
        metavar="FILE.py",
        help="Run this Python file, and use the plugins that it registers. Repeatable.",
    ),
]


def load_plugins(
    context: typer.Context, files: Sequence[Path] | None, methods: Sequence[str | None] | None = ()
) -> None:
    """Until the command ends, the files' plugins can be chosen by name, here and in workers.

    So can each of the `methods` that is a .m file.
    """
    if files or any(methods or ()):
        from rabbench.plugins.extras import using, with_plugins

        context.with_resource(using(with_plugins(files, methods or ())))
