"""`rabbench publish`."""

from pathlib import Path
from typing import Annotated

import typer

from rabbench.base.text import counted
from rabbench.cli.checking import require_unedited
from rabbench.cli.terminal import console, warn


def publish(
    folders: Annotated[list[Path], typer.Argument(metavar="RESULTS", help="Results folders.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Where the site goes; else the tables are printed."),
    ] = None,
    no_verify: Annotated[
        bool, typer.Option("--no-verify", help="Skip the check, and mark the page as unchecked.")
    ] = False,
    no_download: Annotated[
        bool, typer.Option("--no-download", help="Do not offer the results folders as a download.")
    ] = False,
    manual: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Link to the manual there, from the site's folder."),
    ] = None,
) -> None:
    """Write a leaderboard: a static site, a Markdown summary and CSV files.

    \b
    Examples:
      rabbench publish results/paper results/hard --out site
      rabbench publish results/paper

    Each suite of each results folder is a board of its own. The folders are verified first: with an
    edited, repeated or damaged row the exit status is 1, and nothing is written. No other file in
    --out is touched. Folders from outside --out are copied into an archive there, with any problem
    files that they hold, so that a reader can run the commands that the site shows.
    """
    from rabbench.harness import publish as site
    from rabbench.harness.report.site.download import ARCHIVE
    from rabbench.harness.results.folder import open_folders

    sources = open_folders(folders)
    if out:
        site.require_own_site(out)
    if not no_verify:
        require_unedited(sources, "Nothing was published.")
    if out is None:
        site.print_boards(sources, console())
        return
    written = site.publish(
        sources, out, is_checked=not no_verify, with_results=not no_download, manual=manual
    )
    for path in written:
        console().print(f"Wrote {path}", soft_wrap=True)
    entries = (entry for results in sources for entry in results.manifest.problems.values())
    if out / ARCHIVE in written and (own := sum(not entry.recipe for entry in entries)):
        warn(f"Warning: {ARCHIVE} holds {counted(own, 'problem file')}. --no-download omits it.")
