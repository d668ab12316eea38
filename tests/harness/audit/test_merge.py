"""What a merged folder keeps of each of its sources."""

import shutil
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import rabbench
from rabbench.harness.audit.merge import merge
from rabbench.harness.audit.merged_rows import Taken, join
from rabbench.harness.results.folder import ResultsFolder
from rabbench.judge.assessment import Verdict
from tests.cli.in_process import run
from tests.harness.audit.test_forgeries import FORMAT_2, HONEST
from tests.harness.support import made_up_row


def folder(path, snr_db, **conditions):
    """A run on a problem file that is always called `mine`."""
    path.mkdir()
    rabbench.save_problem(rabbench.Scene.narrowed(4, snr_db).problem("A1"), path / "mine.npz")
    chosen = {"formulations": ["qmi"], "backends": ["native"]}
    return rabbench.compare(path / "mine.npz", **chosen, out=path / "run", **conditions).path


def test_limits_and_namesakes_stay_apart(tmp_path):
    first = folder(tmp_path / "a", 0, time_limit=50, memory_limit="3G")
    second = folder(tmp_path / "b", 10, time_limit=20, memory_limit="2G")
    done = run("merge", first, second, first, "--out", tmp_path / "both")
    assert "20 s and 2G" in done.out
    assert run("verify", tmp_path / "both").code == 0

    merged = ResultsFolder.open(tmp_path / "both")
    manifest, rows = merged.manifest, list(merged.rows())
    assert (manifest.format, manifest.merged) == (2, ("run", "run"))
    assert (manifest.conditions.time_limit, manifest.conditions.memory_limit) == (20, 2**31)
    assert [merged.limits(row).seconds for row in rows] == [50, 20]
    assert [row.problem[:5] for row in rows] == ["mine", "mine~"]
    assert not np.allclose(*(merged.problem(row).covariance for row in rows))


def test_folders_of_another_accuracy_are_refused(tmp_path):
    folders = folder(tmp_path / "a", 0), folder(tmp_path / "b", 0, accuracy="low")
    done = run("merge", *folders, "--out", tmp_path / "both")
    assert (done.code, "accuracy" in done.err, (tmp_path / "both").exists()) == (2, True, False)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_merge_leaves_no_draft(tmp_path, ending):
    source, out = folder(tmp_path / "a", 0), tmp_path / "merges" / "both"
    program = (
        "import os, rabbench.cli.main\n"
        f"os.fsync = lambda file: os.kill(os.getpid(), {ending})\n"
        "rabbench.cli.main.main()"
    )
    command = [sys.executable, "-c", program, "merge", source, "--out", out]
    assert subprocess.run(command, check=False).returncode == -ending
    # Nothing can tidy after SIGKILL but the next merge.
    assert bool(list(out.parent.iterdir())) == (ending == signal.SIGKILL)
    assert run("merge", source, "--out", out).code == 0
    assert list(out.parent.iterdir()) == [out]


def joined(*folders):
    return join([[Taken(row, str(name)) for row in rows] for name, rows in enumerate(folders)])


def row_at(versions, **changes):
    return made_up_row(packages=versions, own_packages=tuple(versions), **changes)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("older", "newer"),
    [
        (row_at({"a": "1.9"}, finished="2"), row_at({"a": "1.10"}, finished="1")),
        (row_at({"a": "1.0", "b": "1.9"}, finished="2"), row_at({"a": "1.0", "b": "2.0"})),
        (row_at({"a": "1.0"}, finished="2"), row_at({"a": "1.0", "b": "1.0"}, finished="1")),
        # Hashes, and versions that disagree, have no order. The clock decides.
        (row_at({"a": "99"}, finished="1"), row_at({"a": "11"}, finished="2")),
        (row_at({"a": "x.y"}, finished="1"), row_at({"a": "1.0"}, finished="2")),
        (row_at({"a": "1.0"}, finished="1"), row_at({"b": "1.0"}, finished="2")),
    ],
)
def test_the_newer_version_stays_current_in_either_order(older, newer, order):
    found = joined(*[[older], [replace(newer, seconds=1.0)]][::order])
    assert [(it.packages, it.attempt) for it in found.rows] == [
        (older.packages, 0),
        (newer.packages, 1),
    ]
    assert (len(found.upgrades), found.conflicts) == (1, [])


@pytest.mark.parametrize("order", [1, -1])
def test_a_merge_cannot_replace_a_failure_but_a_rerun_can(order):
    good, bad = made_up_row(), made_up_row(verdict=Verdict.WRONG)
    apart = joined(*[[good], [bad]][::order])
    assert ([it.verdict for it in apart.rows], len(apart.conflicts)) == (["verified", "wrong"], 1)
    rerun = joined(*[[bad, good], [bad]][::order])
    assert [it.verdict for it in rerun.rows] == ["wrong", "verified"]
    assert (rerun.conflicts, rerun.shared) == ([], 1)


def test_two_attempts_that_are_alike_stay_two():
    rows = [made_up_row(), made_up_row(attempt=1)]
    assert [it.attempt for it in joined(rows, rows).rows] == [0, 1]


@pytest.mark.parametrize(
    ("other", "out", "cause"),
    [
        ("evaluate", "new", "the other of evaluate"),
        ("compare", "compare/inside", "must stay as it is"),
        ("compare", "evaluate", "already there"),
        ("compare", "evaluate/manifest.json", "already there"),
    ],
)
def test_a_merge_that_would_mix_or_replace_is_refused(tmp_path, other, out, cause):
    copy = shutil.copytree(FORMAT_2, tmp_path / "copy")
    before = sorted(copy.rglob("*"))
    done = run("merge", copy / "compare", copy / other, "--out", copy / out)
    assert (done.code, cause in done.err, sorted(copy.rglob("*"))) == (2, True, before)


@pytest.mark.parametrize("source", [HONEST, FORMAT_2 / "compare", FORMAT_2 / "evaluate"])
def test_a_released_folder_keeps_its_rows_limits_and_versions(tmp_path, source):
    original = ResultsFolder.open(source)
    merge([original]).write(tmp_path)
    merged = ResultsFolder.open(tmp_path)
    assert run("verify", tmp_path).code == 0
    before, after = (
        {row.key: (row.seconds, it.limits(row)) for row in it.rows()} for it in (original, merged)
    )
    assert before == after
    assert all("rabbench" in row.packages and row.own_packages for row in merged.rows())
