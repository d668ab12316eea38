"""`rabbench merge`."""

from pathlib import Path
from typing import Annotated

import typer

from rabbench.base.text import printable
from rabbench.cli.checking import require_unedited


def merge(
    folders: Annotated[list[Path], typer.Argument(metavar="FOLDER...", help="Results folders.")],
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="The new folder.")],
) -> None:
    """Join results folders into a new one, and leave them as they are.

    \b
    Example:
      rabbench merge results/mine results/theirs --out results/both

    They must share an accuracy and a scaling. Each is verified first: with an edited, repeated or
    damaged row the exit status is 1, and nothing is written.
    """
    from rabbench.harness.audit import merge as merging
    from rabbench.harness.kinds import SINR
    from rabbench.harness.report.terminal.merge_report import merge_report
    from rabbench.harness.results.folder import open_folders

    sources = open_folders(folders)
    merging.require_new(out, sources)
    # Folders that do not go together are refused before the long check.
    merging.merged_manifest(sources)
    require_unedited(sources, "Nothing was merged.")
    merged = merging.merge(sources)
    merged.write(out)
    for board in SINR.boards(open_folders([out])):
        from rabbench.harness.report.sinr.files import write_sinr_files

        write_sinr_files(board, out)
    for line in [*merge_report(merged), f"Results: {out}"]:
        typer.echo(printable(line))
