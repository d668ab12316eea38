import re
from pathlib import Path

import pytest

from rabbench.harness.publish import publish
from rabbench.harness.report.site.glossary import TERMS, with_links
from rabbench.harness.results.folder import open_folders
from scripts.check_links import broken_links

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("link", "fault"),
    [
        ("a%20b/page.html#part?view=1", None),
        ("https://example.org/absent", None),
        ("absent.html", "is no file"),
        ("a%20b/", "is no file"),
        ("a%20b/page.html#other", "names no part"),
        ("#part", "names no part"),
        ("/a%20b/page.html", "depends on where"),
        ("../outside.html", "depends on where"),
    ],
)
def test_a_broken_link_is_named(tmp_path, link, fault):
    (tmp_path / "site" / "a b").mkdir(parents=True)
    (tmp_path / "outside.html").touch()
    (tmp_path / "site" / "a b" / "page.html").write_text('<p id="part"><a href="../index.html">')
    (tmp_path / "site" / "index.html").write_text(f'<a href="{link}">')
    found = list(broken_links(tmp_path / "site"))
    assert [fault in line for line in found] == ([True] if fault else [])


def test_a_site_with_no_manual_has_no_broken_link(tmp_path):
    folders = open_folders(ROOT / "tests/fixtures/format-2" / it for it in ("compare", "evaluate"))
    publish(folders, tmp_path, is_checked=False)
    assert not list(broken_links(tmp_path))


def test_each_term_that_a_board_links_is_in_the_glossary():
    entries = re.findall(r"^\| (.+?) \|", (ROOT / "docs" / "glossary.md").read_text("utf-8"), re.M)
    assert set(TERMS) <= {term for entry in entries for term in entry.split(", ")}


def test_a_term_is_linked_once_and_never_within_a_name():
    text = "<b> mine:loss loss-maker x[loss=1] Pass marks, pass mark."
    link = '<a class="term" href="m/glossary.html#term-pass-mark">Pass marks</a>'
    assert with_links(text, None) == text.replace("<b>", "&lt;b&gt;")
    assert with_links(text, "m/") == str(with_links(text, None)).replace("Pass marks", link)
