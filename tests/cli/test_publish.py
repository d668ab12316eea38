import csv
import zipfile
from dataclasses import replace

import pytest
from markdown_it import MarkdownIt

from rabbench.harness.results.manifest import Manifest
from tests.cli.in_process import run
from tests.harness.scoring.made_up import HOSTILE, SERVER, answer, noisy, row, write

FILES = ["index.html", "leaderboard.md", "solvers.csv", "methods.csv"]
ARCHIVE = "rabbench-results.zip"


@pytest.fixture
def results(tmp_path):
    rows = noisy("native", 1, noise=0) + noisy("other", 2, noise=0)
    return write(tmp_path / "les résultats" / "run", rows)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def table(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def test_the_csv_has_the_standings(results, tmp_path):
    assert run("publish", "--no-verify", results, "--out", tmp_path / "a" / "site").code == 0
    first, second = table(tmp_path / "a/site/solvers.csv")
    assert (first["backend"], first["place"], first["verified"]) == ("native", "1", "20")
    ratios = [float(second[name]) for name in ("ratio_low", "ratio", "ratio_high")]
    assert ratios == pytest.approx([2, 2, 2], rel=1e-2)


@pytest.mark.parametrize("name", FILES[:2])
def test_it_says_how_the_run_was_made_and_scored(results, tmp_path, name):
    run("publish", "--no-verify", results, "--out", tmp_path)
    text = (tmp_path / name).read_text(encoding="utf-8")
    for fact in (
        "Slow Chip",
        "1.2.3",
        "--suite made-up",
        "Reliability comes first",
        "Unchecked",
        "own entry",
    ):
        assert fact in text
    assert str(tmp_path) not in text


def test_publishing_beside_the_results_touches_nothing_else_and_can_be_repeated(results):
    out = results.parent
    (out / "README.md").write_text("mine")
    before = contents(out)
    assert run("publish", "--no-verify", results, "--out", out).code == 0
    after = contents(out)
    assert after.keys() - before.keys() == {out / name for name in FILES}
    assert before.items() <= after.items()
    assert run("publish", "--no-verify", results, "--out", out).code == 0
    assert contents(out) == after


@pytest.mark.parametrize("name", FILES)
def test_a_users_file_of_the_same_name_is_refused_and_kept(results, tmp_path, name):
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    done = run("publish", "--no-verify", results, "--out", tmp_path)
    assert (done.code, name in done.err, contents(tmp_path)) == (2, True, before)


def test_wrong_input_writes_nothing(results, tmp_path):
    causes = {
        tmp_path / "absent": "no such folder",
        results / "results.jsonl": "it is a file",
        write(tmp_path / "empty", []): "no results",
    }
    for folder, cause in causes.items():
        done = run("publish", "--no-verify", results, folder, "--out", tmp_path / "site")
        assert (done.code, cause in done.err) == (2, True)
    assert not (tmp_path / "site").exists()
    assert (
        "not a folder"
        in run("publish", "--no-verify", results, "--out", results / "manifest.json").err
    )


def test_a_name_stays_text_in_markdown_and_csv(tmp_path):
    rows = [answer(0, HOSTILE, formulation="[a](b) ~~c~~ &amp; _d_", suite=HOSTILE)]
    run("publish", "--no-verify", write(tmp_path, rows), "--out", tmp_path)
    spelt = HOSTILE.replace("\x1b", r"\x1b").replace("\n", r"\n")
    markdown = MarkdownIt().enable(["table", "strikethrough"])
    tokens = markdown.parse((tmp_path / "leaderboard.md").read_text(encoding="utf-8"))
    texts = [part.content for token in tokens for part in token.children or ()]
    assert texts.count(spelt) == 3
    assert texts.count(rows[0].formulation) == 3
    (line,) = table(tmp_path / "solvers.csv")
    assert line["backend"] == line["suite"] == f"'{spelt}"


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([row(0, "a", verdict="skipped", reason="it is absent")], "it is absent"),
        ([row(0, "a", verdict="crashed")], "nobody"),
        ([row(0, "a", ranked=False)], "Not ranked"),
        ([answer(0, "none", formulation="mvdr", gap=None)], "∞"),
        ([row(0, "a"), row(1, "a", machine=SERVER.fingerprint)], "2 kinds of machine"),
    ],
)
def test_an_odd_run_is_published_and_explained(tmp_path, rows, words):
    assert run("publish", "--no-verify", write(tmp_path, rows), "--out", tmp_path).code == 0
    assert all(words in (tmp_path / name).read_text(encoding="utf-8") for name in FILES[:2])


def test_the_download_holds_each_folders_own_files_and_is_the_same_each_time(results, tmp_path):
    namesake, out = write(tmp_path / "other" / "run", [row(0, "a")]), tmp_path / "site"
    (results / "private notes.txt").write_text("mine")
    assert run("publish", "--no-verify", results, namesake, "--out", out).code == 0
    with zipfile.ZipFile(out / ARCHIVE) as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {
            f"rabbench-results/{name}/{file}": (folder / file).read_bytes()
            for name, folder in [("run", results), ("run-2", namesake)]
            for file in ("manifest.json", "results.jsonl")
        }
    before = contents(out)
    assert run("publish", "--no-verify", results, namesake, "--out", out).code == 0
    assert contents(out) == before


def test_a_users_archive_is_kept_and_the_download_can_be_withheld(results, tmp_path):
    (out := tmp_path / "site").mkdir()
    zipfile.ZipFile(out / ARCHIVE, "w").close()
    before = contents(out)
    done = run("publish", "--no-verify", results, "--out", out)
    assert (done.code, ARCHIVE in done.err, contents(out)) == (2, True, before)
    assert run("publish", "--no-verify", "--no-download", results, "--out", out).code == 0
    assert before.items() <= contents(out).items()
    assert ARCHIVE not in (out / "index.html").read_text("utf-8")


@pytest.mark.parametrize("name", FILES[:2])
def test_a_command_is_shown_once_and_a_rerun_names_its_folder(results, name):
    manifest = Manifest.read(results)
    command = "rabbench compare --suite run --rerun timeout --scheduler ADDRESS"
    again = replace(manifest.runs[0], command=command, rerun=("timeout",))
    replace(manifest, runs=(*manifest.runs, again, replace(again, seed=1))).write(results)
    run("publish", "--no-verify", results, "--out", results.parent)
    text = (results.parent / name).read_text("utf-8")
    assert text.count("--rerun") == text.count("rabbench compare --rerun timeout --out ./run") == 1


def test_terms_link_to_the_manual_if_there_is_one(results, tmp_path):
    run("publish", "--no-verify", results, "--out", tmp_path, "--manual", "../manual")
    page = (tmp_path / "index.html").read_text("utf-8")
    assert 'href="../manual/glossary.html#term-pass-mark">pass mark</a>' in page
