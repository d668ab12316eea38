"""Edited copies of released folders. That of format 1 has good, suboptimal and flaky backends."""

import json
import shutil
from pathlib import Path

import pytest

from tests.cli.in_process import run

HONEST = Path(__file__).parents[2] / "fixtures" / "format-1" / "mock-backends"
FORMAT_2 = HONEST.parents[1] / "format-2"


def value_only(row):
    return {"verdict": "verified", "reason": "", "value": row["known_value"], "error": 0.0}


ROW_EDITS = {
    "own weights give": ("wrong", value_only),
    "numbers give wrong": ("wrong", lambda row: {"verdict": "verified"}),
    "skipped, yet it has seconds": ("crashed", lambda row: {"verdict": "skipped", "reason": ""}),
    "that of crashed": ("crashed", lambda row: {"verdict": "error"}),
    "within its limit": ("crashed", lambda row: {"verdict": "timeout", "reason": ""}),
    "seconds is negative": ("verified", lambda row: {"seconds": -5}),
    "took no time": ("verified", lambda row: {"seconds": None}),
    "three phases": ("verified", lambda row: {"seconds": row["seconds"] / 2}),
    "s, past its limit": ("verified", lambda row: {"seconds": 1e4}),
    "bytes, past its limit": ("verified", lambda row: {"peak_memory": 2**40}),
    "gave it these limits": ("verified", lambda row: {"time_limit": 1e5}),
    "no row is attempt 0": ("verified", lambda row: {"attempt": 1}),
    "dual_residual is negative": ("verified", lambda row: {"dual_residual": -1.0}),
    "older rule": ("verified", lambda row: {"packages": {"a": "1"}, "finished": "today"}),
    "a part of it": ("verified", lambda row: {"gain_shortfall": 1e-6}),
    "s of CPU": ("verified", lambda row: {"cpu_seconds": 50.0}),
    "no run had so many": ("verified", lambda row: {"jobs": 7}),
    "another version": ("wrong", lambda row: {"packages": {"a": "1"}, "own_packages": ["a"]}),
    "jobs is 0": ("verified", lambda row: {"jobs": 0}),
}


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(HONEST, tmp_path / "results")


def assert_refused(folder, cause):
    checked = run("verify", folder)
    assert (checked.code, cause in checked.out) == (1, True), checked.out
    for command in ("publish", "merge"):
        assert run(command, folder, "--out", folder.parent / "new").code == 1
    assert not (folder.parent / "new").exists()


def test_the_honest_folder_passes_and_is_published_as_checked(folder):
    assert run("verify", folder).code == run("publish", folder, "--out", folder).code == 0
    assert "Unchecked" not in (folder / "index.html").read_text()


@pytest.mark.parametrize("cause", ROW_EDITS)
def test_an_edited_row_is_found(folder, cause):
    verdict, change = ROW_EDITS[cause]
    rows = [json.loads(line) for line in (folder / "results.jsonl").read_text().splitlines()]
    row = next(row for row in rows if row["verdict"] == verdict)
    row.update(change(row))
    (folder / "results.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    assert_refused(folder, cause)


@pytest.mark.parametrize("name", ["time_limit", "memory_limit", "threads"])
def test_an_impossible_manifest_is_found(folder, name):
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["conditions"][name] = -1
    (folder / "manifest.json").write_text(json.dumps(manifest))
    assert_refused(folder, f"{name} is -1")


def test_a_manifest_with_a_billion_repeats_is_named_as_such(folder):
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["runs"][0]["repeats"] = 10**9
    (folder / "manifest.json").write_text(json.dumps(manifest))
    assert "1,000,000,000 repeats" in run("verify", folder).err


def test_an_unfinished_run_with_a_torn_line_is_published_with_a_note(folder):
    rows = folder / "results.jsonl"
    rows.write_bytes(rows.read_bytes()[:-90])
    assert run("publish", folder, "--out", folder).code == 0
    assert "The run is unfinished" in (folder / "index.html").read_text()


def test_a_rival_cannot_be_marked_as_swept(folder):
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["runs"][0]["swept"] = ["good"]
    (folder / "manifest.json").write_text(json.dumps(manifest))
    assert "good is marked as swept" in run("verify", folder).out


def verified_after(source, folder, change_rows=None, change_manifest=None):
    """What `verify` prints of a copy whose rows or manifest are changed in place."""
    shutil.copytree(source, folder)
    rows = [json.loads(line) for line in (folder / "results.jsonl").read_text().splitlines()]
    manifest = json.loads((folder / "manifest.json").read_text())
    for change, subject in ((change_rows, rows), (change_manifest, manifest)):
        if change:
            change(subject)
    (folder / "results.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    (folder / "manifest.json").write_text(json.dumps(manifest))
    done = run("verify", folder)
    assert done.code == bool(change_rows or change_manifest), done.out + done.err
    return done.out


def first(entries):
    return next(iter(entries.values()))


@pytest.mark.parametrize("kind", ["compare", "evaluate"])
def test_reruns_under_longer_limits_and_cells_are_no_forgery(tmp_path, kind):
    assert "all sound" in verified_after(FORMAT_2 / kind, tmp_path / "copy")


@pytest.mark.parametrize(
    ("kind", "change", "cause"),
    [
        ("compare", lambda it: it.update(format=1), "it is a rerun"),
        ("compare", lambda it: it["runs"].pop(), "plans no such job"),
        ("compare", lambda it: it["problems"].popitem(), "plans no such job"),
        ("compare", lambda it: it["runs"][0].update(time_limit=-1), "time_limit is -1"),
        ("compare", lambda it: it["runs"][2].update(memory_limit=2**30), "gave it these limits"),
        ("compare", lambda it: it["runs"][0].update(swept=["a[tolerance=1]"]), "marked as swept"),
        ("compare", lambda it: first(it["machines"]).update(cores=64), "description has changed"),
        ("compare", lambda it: first(it["problems"]).update(set="A2"), "misstated"),
        ("evaluate", lambda it: first(it["cells"]).update(seed=1), "description has changed"),
        ("evaluate", lambda it: first(it["cells"]).update(geometry="planar"), "its array is line"),
        ("evaluate", lambda it: first(it["cells"]).update(group="hard"), "the ranking"),
        ("evaluate", lambda it: first(it["cells"]).update(built_in=False), "cell look"),
    ],
)
def test_an_edited_manifest_is_found(tmp_path, kind, change, cause):
    assert cause in verified_after(FORMAT_2 / kind, tmp_path / "copy", change_manifest=change)


def with_sample(change):
    return lambda row: {"sample": {run: change(weights) for run, weights in row["sample"].items()}}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda row: {"verdict": "skipped"}, "skipped, yet it has scores"),
        (lambda row: {"verdict": "inaccurate"}, "5 of 5 runs have a loss"),
        (lambda row: {"losses": [None, *row["losses"][1:]]}, "4 of 5 runs have a loss"),
        (lambda row: {"losses": [None, *row["losses"][1:]], "verdict": "wrong"}, "4 of 5 runs"),
        (lambda row: {"losses": row["losses"][:3]}, "3 losses, for 5 runs"),
        (lambda row: {"losses": [-1.0, *row["losses"][1:]]}, "out of range"),
        (lambda row: {"optimum_db": None}, "lacks optimum_db"),
        (lambda row: {"optimum_db": 3.0}, "optimum_db is 3.0"),
        (lambda row: {"draws": [1.0]}, "its draws are not the cell's"),
        (with_sample(lambda weights: [weights[0]] * 10), "but its weights give"),
        (with_sample(lambda weights: weights[1:]), "zero, or of the wrong length"),
        (with_sample(lambda weights: [[0, 0]] * 10), "zero, or of the wrong length"),
        (
            lambda row: {
                "verdict": "error",
                "losses": [],
                "sample": {},
                "fallback_losses": [0] * 5,
            },
            "not those of delay-and-sum",
        ),
    ],
)
def test_an_edited_row_of_a_cell_is_found(tmp_path, change, cause):
    def change_first(rows):
        rows[0].update(change(rows[0]))

    assert cause in verified_after(FORMAT_2 / "evaluate", tmp_path / "copy", change_first)


@pytest.mark.parametrize(("place", "damage"), [(0, lambda it: it[:-90]), (-1, lambda it: "{}\n")])
def test_only_a_last_line_that_is_cut_off_passes_as_torn(folder, place, damage):
    lines = (folder / "results.jsonl").read_text().splitlines()
    lines[place] = damage(lines[place])
    (folder / "results.jsonl").write_text("\n".join(lines))
    assert_refused(folder, "damaged: line")
