"""A plugin whose backend is `native` with a vice, as in `trouble[does=hang,at=4]`."""

import ctypes
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import threadpoolctl

from rabbench import Scene
from rabbench.plugin import Backend, Case, Formulation, Outcome, QmiProgram, Suite, hookimpl
from rabbench.plugins.backends.native import NATIVE

MEGABYTE = 2**20
kept = []


class Panic(BaseException):
    pass


def hang():
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    print("thinking")
    # Native code that keeps the interpreter to itself.
    ctypes.PyDLL(None).sleep(600)


def hang_with_helper():
    subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"], start_new_session=True)
    Path("hanging").touch()
    hang()


def hog():
    kept.append(b"x" * 400 * MEGABYTE)
    time.sleep(600)


def hog_in_helper():
    code = f"import time; x = b'x' * {400 * MEGABYTE}; time.sleep(600)"
    subprocess.run([sys.executable, "-c", code], check=True)


def hog_in_orphan():
    code = f"import time; x = b'x' * {400 * MEGABYTE}; time.sleep(600)"
    subprocess.run(["sh", "-c", '"$0" -c "$1" &', sys.executable, code], check=True)
    time.sleep(600)


def share_with_forks():
    shared, forks = b"x" * 80 * MEGABYTE, []
    for _ in range(4):
        if not (pid := os.fork()):
            time.sleep(0.5)
            os._exit(len(shared) % 2)
        forks.append(pid)
    for pid in forks:
        os.waitpid(pid, 0)


def leave_a_daemon_and_exit():
    subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"], start_new_session=True)
    os._exit(0)


def work_in_helper():
    code = "import time\nwhile time.process_time() < 0.3: pass"
    subprocess.run([sys.executable, "-c", code], check=True)


def need_licence():
    if not Path("licence").exists():
        raise RuntimeError("licence expired")


def exit_after_printing():
    ctypes.CDLL(None).printf(b"last words")
    os._exit(0)


def chatter():
    print("first line", __file__, socket.gethostname())
    for _ in range(200):
        os.write(1, b"\xff noise\n" * 5000)
    print("last line", file=sys.stderr)


def load_slowly_once():
    if "loaded" not in kept:
        kept.append("loaded")
        time.sleep(1.2)


def abort_for_memory():
    os.write(2, b"memory allocation of 4300000000 bytes failed\n")
    os.abort()


def throw(error):
    raise error


VICES = {
    "nothing": lambda: None,
    "dawdle": lambda: time.sleep(0.05),
    "hang": hang,
    "hang-with-helper": hang_with_helper,
    "freeze": lambda: os.kill(os.getpid(), signal.SIGSTOP),
    "exit": exit_after_printing,
    "sys-exit": lambda: sys.exit(0),
    "segfault": lambda: ctypes.string_at(0),
    "raise": lambda: throw(ValueError("bad pivot")),
    "panic": lambda: throw(Panic("index out of bounds")),
    "read-input": input,
    "hog": hog,
    "hog-in-helper": hog_in_helper,
    "hog-in-orphan": hog_in_orphan,
    "share-with-forks": share_with_forks,
    "leave-a-daemon": leave_a_daemon_and_exit,
    "work-in-helper": work_in_helper,
    "need-licence": need_licence,
    "plod": lambda: time.sleep(1.3),
    "refused-memory": lambda: throw(MemoryError()),
    "abort-for-memory": abort_for_memory,
    "spike": lambda: b"x" * 80 * MEGABYTE,
    "leak": lambda: kept.append(b"x" * 100 * MEGABYTE),
    "chatter": chatter,
    "load-slowly-once": load_slowly_once,
    "count-threads": lambda: print(
        {pool["num_threads"] for pool in threadpoolctl.threadpool_info()}
    ),
    "say-parent": lambda: (print(os.getppid()), time.sleep(0.05)),
}
SPOILERS = {
    "unpicklable": lambda answer: replace(answer, message=threading.Lock()),
    "nan-time": lambda answer: replace(answer, solver_seconds=float("nan")),
    "odd-count": lambda answer: replace(answer, iterations=2.5),
}


def solve(program, settings):
    """With `at`, only problems of that many sensors bring the vice out."""
    sensors, vice = program.problem.sensors, settings.options.get("does", "nothing")
    if settings.options.get("at", sensors) != sensors:
        vice = "nothing"
    if vice in SPOILERS:
        return SPOILERS[vice](NATIVE.solve(program, settings))
    VICES[vice]()
    return NATIVE.solve(program, settings)


def long_trace(problem, solver):
    trace = tuple({"step": step, "size": float("inf")} for step in range(1000))
    return Outcome(weights=problem.uncertainty.steering, trace=trace)


def scenes(*sizes):
    return [Case(f"n{size}", Scene.narrowed(size).problem("A1")) for size in sizes]


@hookimpl
def rabbench_backends():
    trouble = Backend("trouble", solve, kinds=(QmiProgram,), options=("does", "at"))
    return [trouble, Backend("absent", solve, unavailable="pip install absent")]


@hookimpl
def rabbench_formulations():
    return [Formulation("long-trace", long_trace, kinds=())]


@hookimpl
def rabbench_suites():
    return [
        Suite("pair", lambda: scenes(4, 5)),
        Suite("ladder", lambda: scenes(6, 3, 5, 4), growing=True),
        Suite("broken", lambda: 1 / 0),
    ]
