"""The command in a process of its own, forked with its imports done. Those are most of its cost."""

import multiprocessing
import os
import sys
import tempfile
from pathlib import Path

from rabbench.cli.main import main

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    ["rabbench.cli.main", "rabbench.harness.compare", "rabbench.harness.report.terminal.solvers"]
)


class Forked:
    """As much of `subprocess.Popen` as the tests use."""

    def __init__(self, words, cwd, env):
        self._logs = Path(tempfile.mkdtemp(dir=cwd.parent))
        self._process = _CONTEXT.Process(target=_run, args=(words, cwd, env, self._logs))
        self._process.start()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._process.kill()
        self._process.join()

    @property
    def returncode(self):
        return self._process.exitcode

    def communicate(self, timeout):
        self._process.join(timeout)
        return [(self._logs / name).read_text() for name in ("stdout", "stderr")]


def _run(words, cwd, env, logs):
    for number, name in enumerate(("stdout", "stderr"), 1):
        os.dup2(os.open(logs / name, os.O_WRONLY | os.O_CREAT), number)
    os.chdir(cwd)
    os.environ.update(env)
    sys.path.insert(0, env["PYTHONPATH"])
    sys.argv = ["rabbench", *words]
    main()
