"""The manual's examples run, its links lead somewhere, and every command shows an example."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from rabbench.cli.main import app
from tests.cli.in_process import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# What an example needs if it has this in it, and a command that tells whether that is installed.
NEEDS = {
    r"\w\.m\b": ("GNU Octave", "command -v octave"),
    "pdflatex": ("pdflatex with IEEEtran", "command -v pdflatex && kpsewhich IEEEtran.cls"),
}


def name_of(page):
    return page.name


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=name_of
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    examples = "".join(code for _, code in BLOCK.findall(page.read_text("utf-8")))
    for sign, (name, command) in NEEDS.items():
        if re.search(sign, examples) and subprocess.run(["bash", "-c", command]).returncode:
            pytest.skip(f"{name} is not installed")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    shutil.copytree(ROOT / "examples", "examples")
    names = {"__name__": "__main__"}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if named := re.match(r"# (\w+\.py)\n", code):
            Path(named[1]).write_text(code, "utf-8")
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            done = subprocess.run(["bash", "-ec", code], capture_output=True, text=True)
            assert done.returncode == 0, code + done.stderr


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text("utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


@pytest.mark.parametrize("command", [each.callback.__name__ for each in app.registered_commands])
def test_help_has_an_example(command):
    assert re.search(rf"Examples?:\s+rabbench {command}\b", run(command, "--help").out)
