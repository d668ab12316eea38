"""Suite files as people save them, and as they should not be."""

import pytest

from rabbench.harness.results.folder import open_folders
from rabbench.harness.scoring.loading import load_boards
from rabbench.harness.scoring.solvers import rankings
from tests.cli.in_process import run

SUITE = '[[scenes]]\nname = "été"\nset = ["A1", "A2"]\nsensors = 4\nsnr_db = 0\n'
NATIVE = "--formulation", "qmi", "--backend", "native"


def dry_run(folder, content):
    (folder / "mine.toml").write_bytes(content)
    return run("compare", "--suite", folder / "mine.toml", *NATIVE, "--dry-run")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_usual_encodings_are_read(tmp_path, encoding):
    assert "été" in dry_run(tmp_path, SUITE.encode(encoding)).out


def test_a_code_page_is_not_guessed_at(tmp_path):
    assert "Line 2 has a letter that is not UTF-8" in dry_run(tmp_path, SUITE.encode("cp1252")).err


@pytest.mark.parametrize(
    ("text", "words"),
    [("a = " + "[" * 2000 + "]" * 2000, "nested"), (SUITE.replace("= 4", "= 6000"), "4,096")],
    ids=["brackets", "sensors"],
)
def test_too_much_is_refused_at_once(tmp_path, text, words):
    done = dry_run(tmp_path, text.encode())
    assert (done.code, words in done.err) == (2, True), done.err


def test_a_name_cannot_steer_the_terminal(tmp_path):
    done = dry_run(tmp_path, SUITE.replace("été", r"a\u001b[2Jb").encode())
    assert "[2Jb" in done.out + done.err
    assert "\x1b" not in done.out + done.err


def test_two_versions_of_a_suite_are_two_boards(tmp_path):
    path, out = tmp_path / "mine.toml", tmp_path / "run"
    for snr, backend in (("0", "native"), ("10", "direct:clarabel")):
        path.write_text(SUITE.replace("= 0", f"= {snr}"), "utf-8")
        run("compare", "--suite", path, "--formulation", "qmi", "--backend", backend, "--out", out)
    boards = load_boards(open_folders([out]))
    assert [board.name for board in boards] == ["mine, version 1", "mine, version 2"]
    scores = [(it.verified, it.problems) for board in boards for it in rankings(board)[0].standings]
    assert scores == [(2, 2), (2, 2)]
