"""Finds the links of a built site that lead nowhere, or that would once the folder was moved.

    python scripts/check_links.py build/site

Links to other sites are not followed.
"""

import sys
from collections.abc import Iterator
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit


class Page(HTMLParser):
    """The links of an HTML file, and the ids that links can name."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.links: set[str] = set()
        self.ids: set[str] = set()
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.links.update(value for name, value in attrs if value and name in ("href", "src"))
        self.ids.update(value for name, value in attrs if value and name == "id")


def broken_links(folder: Path) -> Iterator[str]:
    """A line for each."""
    folder = folder.resolve()
    pages = {path: Page(path) for path in sorted(folder.rglob("*.html"))}
    if not pages:
        yield f"{folder} has no page."
    for path, page in pages.items():
        for link in sorted(page.links):
            if fault := _fault(link, path, folder, pages):
                yield f"{path.relative_to(folder).as_posix()}: {link} {fault}."


def _fault(link: str, source: Path, folder: Path, pages: dict[Path, Page]) -> str:
    parts = urlsplit(link)
    if parts.scheme != "file" and (parts.scheme or parts.netloc):
        return ""
    target = (source.parent / unquote(parts.path)).resolve() if parts.path else source
    if parts.path.startswith("/") or not target.is_relative_to(folder):
        return "depends on where the site is"
    # From disk, a folder does not stand for its index.html.
    if not target.is_file():
        return "is no file"
    # A board keeps its view after a question mark.
    anchor = unquote(parts.fragment.partition("?")[0])
    if anchor and target in pages and anchor not in pages[target].ids:
        return "names no part of that page"
    return ""


if __name__ == "__main__":
    sys.exit("\n".join(broken_links(Path(sys.argv[1]))) or 0)
