"""A worker's process and its pipes. Nothing here blocks, even if the process is frozen.

No pool library serves: none limits memory or keeps what native code prints, and those built on
`multiprocessing` cannot start a child inside a Dask worker, which is daemonic.
"""

import os
import subprocess
import sys
import threading
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any

import psutil

from rabbench.judge.assessment import Verdict
from rabbench.workers import family
from rabbench.workers.messages import MARK, Fault, encode, receive, send

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "RAYON_NUM_THREADS",
)
# A Dask worker has these, and the first slows some solvers by a third. A job gets none of them.
_CLUSTER_VARIABLES = ("MALLOC_TRIM_THRESHOLD_", "PYTHONHASHSEED", "DASK_")
# How much of each end of a job's output is held, however much it prints.
_KEPT_BYTES = 8192


class WorkerProcess:
    """A running `workers.child` and its guard. `replies` gets None when the worker's pipe ends.

    Numerical libraries get `threads` threads, or their own default for None. With `echo`, what the
    worker prints goes to standard error as it comes, and is not kept.
    """

    def __init__(self, threads: int | None, *, echo: bool = False) -> None:
        self.replies: SimpleQueue[Any] = SimpleQueue()
        self._requests: SimpleQueue[bytes | None] = SimpleQueue()
        self._outputs: SimpleQueue[bytes] = SimpleQueue()
        self._printed = b""
        self._helpers: set[psutil.Process] = set()
        self._killed = False
        self._mark = uuid.uuid4().hex
        settings = dict.fromkeys(_THREAD_VARIABLES if threads else (), str(threads))
        marked = settings | {family.MARK_VARIABLE: self._mark}
        self._child = _spawn(["child"], marked, group=0, output=subprocess.PIPE)
        self._process = psutil.Process(pid := self._child.pid)
        try:
            self._guard = _spawn(["guard", str(pid), self._mark], settings, group=pid)
        except OSError:
            family.kill_family(self._process, self._mark)
            raise
        _pump(self._write_requests, self._child.stdin)
        _pump(self._read_replies, self._child.stdout)
        self._reader = _pump(_echo if echo else self._read_output, self._child.stderr)

    @property
    def exit_code(self) -> int | None:
        """None while it runs, and minus the signal if one ended it."""
        return self._child.poll()

    @property
    def is_guarded(self) -> bool:
        """Whether it and its guard both still run."""
        return self.exit_code is None and self._guard.poll() is None

    @property
    def is_frozen(self) -> bool:
        """Whether a signal has stopped it."""
        with suppress(psutil.Error):
            return self._process.status() == psutil.STATUS_STOPPED
        return False

    def send(self, message: object) -> None:
        """Queue a message for it."""
        self._requests.put(encode(message))

    def find_helpers(self) -> None:
        """Look for processes that the solver has started. This is slower than `resident`."""
        living = {helper for helper in self._helpers if helper.is_running()}
        self._helpers = living.union(family.descendants(self._process))

    def resident(self) -> int:
        """Resident bytes now, with those of the helpers found so far."""
        return family.resident(self._process, self._helpers)

    def output(self) -> str:
        """What it printed up to its next mark, or up to its end."""
        try:
            printed = self._outputs.get(timeout=1)
        except Empty:
            printed = self._printed
        return printed.decode(errors="replace")

    def wait_for_output(self) -> None:
        """Once it has ended, let the last of what it printed arrive."""
        self._reader.join(timeout=1)

    def kill(self) -> None:
        """End it and all that it started. Any thread may call this, and more than once."""
        if self._killed:
            return
        self._killed = True
        family.kill_family(self._process, self._mark, self._helpers)
        self._requests.put(None)
        with self._guard:
            self._guard.kill()
        self._child.wait()

    def _write_requests(self, stream: IO[bytes]) -> None:
        while data := self._requests.get():
            send(stream, data)

    def _read_replies(self, stream: IO[bytes]) -> None:
        # Anything before the mark was printed while the interpreter started.
        any(line.endswith(MARK) for line in stream)
        try:
            while True:
                self.replies.put(receive(stream))
        except (EOFError, OSError):
            self.replies.put(None)
        except Exception as error:
            self.replies.put(Fault(Verdict.ERROR, f"The answer could not be read: {error!r}"))

    def _read_output(self, stream: IO[bytes]) -> None:
        while chunk := os.read(stream.fileno(), 2**16):
            *finished, self._printed = map(_ends, (self._printed + chunk).split(MARK))
            for printed in finished:
                self._outputs.put(printed)
        self._outputs.put(self._printed)


def _echo(stream: IO[bytes]) -> None:
    for line in stream:
        print(line.replace(MARK, b"").decode(errors="replace"), end="", file=sys.stderr, flush=True)


def _ends(printed: bytes) -> bytes:
    if len(printed) <= 2 * _KEPT_BYTES:
        return printed
    return printed[:_KEPT_BYTES] + printed[-_KEPT_BYTES:]


def _pump(work: Callable[[IO[bytes]], None], stream: IO[bytes] | None) -> threading.Thread:
    def run() -> None:
        assert stream is not None
        with suppress(OSError), stream:
            work(stream)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    return thread


def _spawn(
    program: list[str], settings: dict[str, str], *, group: int, output: int = subprocess.DEVNULL
) -> subprocess.Popen[bytes]:
    """Outside the terminal's process group, so that Ctrl-C is not taken for a solver's crash."""
    inherited = {
        key: it for key, it in os.environ.items() if not key.startswith(_CLUSTER_VARIABLES)
    }
    environment = inherited | settings
    environment["PYTHONPATH"] = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    environment["PYTHONIOENCODING"] = "utf-8:backslashreplace"
    name, *arguments = program
    # With -u, what was printed just before a crash is not lost in a buffer, even C's.
    python = [sys.executable, "-u", "-P", "-X", "faulthandler"]
    return subprocess.Popen(
        [*python, "-m", f"{__package__}.{name}", *arguments],
        stdin=subprocess.PIPE,
        stdout=output,
        stderr=output,
        env=environment,
        process_group=group,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
