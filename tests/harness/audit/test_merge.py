"""What a merged folder keeps of each of its sources."""

import signal
import subprocess
import sys

import numpy as np
import pytest

import rabbench
from rabbench.harness.results.folder import ResultsFolder
from tests.cli.in_process import run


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
