"""What a method's job keeps, and what it must not."""

import os
import signal
import threading
import time

import pytest

import rabbench
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.scoring.sinr.board import SinrBoard
from rabbench.plugin import Method
from tests.cli.in_process import run

GRID = {"scenarios": "look", "snr": [0, 10, 20], "runs": 4}


@pytest.mark.parametrize("has_threads", [False, True])
def test_what_a_method_remembers_ends_with_its_cell(tmp_path, has_threads):
    plugin = tmp_path / "hoarder.py"
    plugin.write_text(f"""\
import builtins, threading
from rabbench.plugin import Method, hookimpl

if {has_threads}:
    threading.Thread(target=threading.Event().wait, daemon=True).start()

def hoard(observation, options):
    seen = vars(builtins).setdefault("seen", set())
    seen.add(observation.snapshots.tobytes())
    print(len(seen))
    return observation.steering

@hookimpl
def rabbench_methods():
    return [Method("hoarder", hoard)]
""")
    rows = rabbench.evaluate(methods="hoarder", plugins=plugin, out=tmp_path / "run", **GRID).rows
    assert [row["output"].split() for row in rows] == [["1", "2", "3", "4"]] * 3
    assert not any(row.get("cold") for row in rows)


@pytest.mark.parametrize(
    ("end", "verdict", "words"),
    [
        (lambda: threading.Event().wait(), "timeout", "limit of 2 s"),
        (lambda: os._exit(0), "crashed", "exited with code 0"),
        (lambda: os.kill(os.getpid(), signal.SIGKILL), "crashed", "SIGKILL"),
    ],
)
def test_a_job_that_is_cut_short_keeps_its_runs_and_is_charged_for_all(
    tmp_path, end, verdict, words
):
    calls = []

    def tiring(observation, options):
        calls.append(time.sleep(0.05))
        # The first call is the warm-up.
        return observation.steering if len(calls) <= 3 else end()

    methods = [Method("tiring", tiring), "delay-and-sum", "mvdr"]
    results = rabbench.evaluate(methods=methods, time_limit=2, out=tmp_path, **GRID | {"snr": 20})
    rows = {row["method"]: row for row in results.rows}
    cut = rows["tiring"]
    assert (cut["verdict"], words in cut["reason"]) == (verdict, True)
    assert cut["losses"] == [*rows["delay-and-sum"]["losses"][:2], None, None]
    assert 0.05 <= cut["run_seconds"] <= cut["seconds"] / 2
    scores = {it.row.method: it for it in SinrBoard(ResultsFolder.open(results.path)).scores}
    assert scores["tiring"].losses.tolist() == rows["mvdr"]["losses"]
    assert run("verify", results.path).code == 0
