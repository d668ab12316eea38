"""`--rerun` runs the folder's own jobs again, and no others."""

from collections import Counter

import pytest

import rabbench
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.writer import FolderWriter
from tests.cli.in_process import run


def attempts(folder):
    return Counter(row.key for row in ResultsFolder.open(folder).all_rows())


def redone(folder, *words):
    """What a rerun adds to a folder, which must still verify."""
    before = attempts(folder)
    done = run(*words, "--rerun", "all", "--out", folder)
    assert (done.code, run("verify", folder).code) == (0, 0), done.err
    return attempts(folder) - before


def test_evaluate_takes_its_selection_and_settings_from_the_folder(tmp_path):
    out, file = tmp_path / "run", tmp_path / "mine.toml"
    file.write_text("sensors = 6")
    settings = {"runs": 5, "seed": 3, "time_limit": 30, "out": out}
    rabbench.evaluate(
        methods=["mvdr", "loaded[level=3]"], scenarios=["look", file], snr=7, **settings
    )
    rabbench.evaluate(
        methods="glc", scenarios="look[inr_db=5]", snr=0, snapshots=[12, 20], **settings
    )
    file.unlink()
    jobs = attempts(out)
    assert (len(jobs), redone(out, "evaluate")) == (6, jobs)

    def methods(*words):
        return sorted(key.approach for key in redone(out, "evaluate", *words))

    assert methods("--method", "loaded") == ["loaded[level=3.0]"] * 2
    assert methods("--snapshots", 12, "--snr", 0) == ["glc"]
    assert methods("--scenario", "look[inr_db=5]") == ["glc"] * 2
    assert "runs from seed" in run("evaluate", "--runs", 20, "--rerun", "all", "--out", out).err


def test_an_snr_narrows_a_rerun_unless_it_is_new(tmp_path):
    rabbench.evaluate(methods="mvdr", scenarios="look", snr=0, runs=2, out=tmp_path)
    rabbench.evaluate(methods="mvdr", scenarios="exact", snr=10, runs=2, out=tmp_path)
    assert [redone(tmp_path, "evaluate", "--snr", snr).total() for snr in (0, 5)] == [1, 2]


def test_compare_keeps_its_options_and_repeats(tmp_path):
    settings = {"accuracy": "low", "raw": True, "time_limit": 30, "out": tmp_path}
    rabbench.compare(
        sets="A1",
        formulations="blmi[max_solves=2]",
        backends="direct:clarabel",
        repeats=2,
        **settings,
    )
    rabbench.compare(sets="A2", formulations=["qmi", "mvdr"], backends="native", **settings)
    jobs = attempts(tmp_path)
    assert (len(jobs), redone(tmp_path, "compare")) == (4, jobs)
    assert [key.approach for key in redone(tmp_path, "compare", "--backend", "native")] == ["qmi"]


def test_an_interrupted_rerun_goes_on_where_it_stopped(tmp_path, monkeypatch):
    rabbench.evaluate(methods="mvdr", scenarios="look", runs=2, out=tmp_path)
    append = FolderWriter.append

    def tiring(writer, row, machine):
        if attempts(tmp_path).total() == 7:
            raise KeyboardInterrupt
        append(writer, row, machine)

    with monkeypatch.context() as patch:
        patch.setattr(FolderWriter, "append", tiring)
        with pytest.raises(KeyboardInterrupt):
            rabbench.evaluate(rerun="all", out=tmp_path)
    assert redone(tmp_path, "evaluate").total() == 3
    assert set(attempts(tmp_path).values()) == {2}
    assert redone(tmp_path, "evaluate").total() == 5
