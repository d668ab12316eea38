"""Running the real command in a scratch folder, with the troublemakers installed."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.record import Row
from rabbench.judge.assessment import Verdict
from tests.harness.forked import Forked

COMMAND = [sys.executable, "-m", "rabbench", "compare"]
PATIENCE = 120
PLUGIN_FILE = """\
from rabbench.plugins.backends.native import NATIVE
from rabbench.plugin import Backend, QmiProgram, hookimpl


def solve(program, settings):
    return NATIVE.solve(program, settings)


@hookimpl
def rabbench_backends():
    return [Backend("mine", solve, kinds=(QmiProgram,))]
"""


class Bench:
    """A working folder. Every run is `qmi` into `out`, unless it says otherwise."""

    def __init__(self, folder):
        self.folder = folder / "a földer"
        self.out = self.folder / "out"
        self.site = self.folder / "site"
        self.site.mkdir(parents=True)
        shutil.copy(Path(__file__).with_name("troublemakers.py"), self.site)
        self.install("1.0")
        self.environment = os.environ | {"PYTHONPATH": str(self.site), "BENCH": str(self.folder)}

    def install(self, version):
        info = self.site / "troublemakers.dist-info"
        info.mkdir(exist_ok=True)
        (info / "METADATA").write_text(f"Name: troublemakers\nVersion: {version}\n")
        (info / "entry_points.txt").write_text("[rabbench]\ntrouble = troublemakers\n")

    @contextmanager
    def spawned(self, command, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        options = {"cwd": self.folder, "env": self.environment} | pipes | options
        with subprocess.Popen(command, **options) as process:
            try:
                yield process
            finally:
                process.kill()

    def started(self, *words, **options):
        """With `options` for Popen it starts from nothing, and otherwise from a fork."""
        chosen = [] if "--formulation" in words else ["--formulation", "qmi"]
        words = ["--out", "out", *chosen, *map(str, words)]
        if options:
            return self.spawned([*COMMAND, *words], **options)
        return Forked(["compare", *words], self.folder, self.environment)

    def run(self, *words, status=0, **options):
        with self.started(*words, **options) as process:
            return finish(process, status)

    def rows(self):
        return list(ResultsFolder.open(self.out).rows())

    def written(self):
        path = self.out / "results.jsonl"
        return path.read_bytes() if path.exists() else b""

    def wait_for_rows(self, count):
        wait_until(lambda: self.written().count(b"\n") >= count)

    def assert_every_job_once(self):
        lines = [json.loads(line) for line in self.written().splitlines()]
        planned = ResultsFolder.open(self.out).manifest.planned()
        assert len(lines) == len(planned)
        assert {row.key for row in self.rows()} == planned

    def processes(self):
        """All that live with this bench's environment, wherever they have been re-parented."""
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.environ().get("BENCH") == str(self.folder):
                    found.append(process)
        return found

    def workers(self):
        found = []
        for process in self.processes():
            with suppress(psutil.Error):
                if "rabbench.workers.child" in process.cmdline():
                    found.append(process)
        return found


def finish(process, status=0):
    stdout, stderr = process.communicate(timeout=PATIENCE)
    assert process.returncode == status, stderr
    assert "Traceback" not in stderr
    return stdout + stderr


def backends(*labels):
    return [word for label in labels for word in ("--backend", label)]


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def made_up_row(**changes):
    fields = {
        "verdict": Verdict.VERIFIED,
        "problem": "p",
        "formulation": "qmi",
        "backend": "native",
        "repeat": 0,
        "suite": "s",
        "set": "A1",
        "sensors": 2,
        "fingerprint": "f",
        "machine": "m",
    }
    return Row(**fields | changes)
