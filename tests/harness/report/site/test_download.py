"""The commands that a site shows, run as they stand on what it offers for download."""

import shlex
import shutil
import zipfile

import pytest

import rabbench
from rabbench.harness.publish import publish
from rabbench.harness.results.folder import ResultsFolder
from tests.cli.in_process import run
from tests.harness.report.site.browser import expect

CARELESS = "direct:scs[tolerance=0.1]"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """The site of a failed job on somebody's own problem file. Nothing else of theirs is left."""
    theirs, site = tmp_path_factory.mktemp("theirs"), tmp_path_factory.mktemp("site")
    problem, out = theirs / "my data.npz", theirs / "les résultats"
    rabbench.save_problem(rabbench.Scene.narrowed(4).problem("A5"), problem)
    rabbench.compare(problem, formulations=["lmi"], backends=[CARELESS], out=out)
    rabbench.compare(rerun="all", out=out)
    page, *_ = publish([ResultsFolder.open(out)], site, is_checked=False)
    shutil.rmtree(theirs)
    return page.as_uri()


def test_every_command_runs_as_it_stands_after_the_stated_download(visit, tmp_path, monkeypatch):
    page = visit()
    page.locator(".jobs tbody button").click()
    expect(page.locator("dialog .before")).to_contain_text("download rabbench-results.zip, unpack")
    commands = dict.fromkeys(page.locator(".command code, dialog pre").all_text_contents())
    archive = page.locator("dialog .before a").evaluate("it => decodeURI(it.pathname)")
    zipfile.ZipFile(archive).extractall(tmp_path)
    monkeypatch.chdir(tmp_path)

    # To retry, to reproduce, the run, its rerun, and the one job.
    assert len(commands) == 5
    for command in commands:
        done = run(*shlex.split(command)[1:])
        assert done.code == 0, (command, done.err)
    (downloaded,) = (tmp_path / "rabbench-results").iterdir()
    assert [row.attempt for row in ResultsFolder.open(downloaded).all_rows()] == [0, 1, 2, 3]
    made = [row for it in (tmp_path / "results").iterdir() for row in ResultsFolder.open(it).rows()]
    assert [(row.problem, row.backend) for row in made] == [("my data", CARELESS)] * 2
    assert (tmp_path / "reproducer" / "reproduce.py").is_file()
