"""The program that a worker runs: do each task, and judge nothing."""

import gc
import os
import re
import signal
import sys
import time
import traceback
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import IO, Any

import psutil

from rabbench.base.errors import InputError
from rabbench.judge.assessment import Verdict
from rabbench.plugins.extras import Extras, using
from rabbench.plugins.versions import installed_versions
from rabbench.workers import family
from rabbench.workers.messages import (
    MARK,
    TO_SUPERVISOR,
    Fault,
    Request,
    Started,
    Stopped,
    Task,
    encode,
    receive,
    send,
)

# How a copy ends when its job is done. Any exit status could be a solver's own.
_FINISHED = getattr(signal, "SIGPWR", 0)


def main() -> None:
    """Serve until the supervisor closes the pipe."""
    # The pipes move aside, so that a solver can neither print into them nor read from them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    output = os.dup(2)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    family.adopt_orphans()
    replies.write(MARK)
    replies.flush()
    TO_SUPERVISOR.set(replies)
    is_copy = False
    with suppress(EOFError, BrokenPipeError):
        while True:
            request = receive(requests)
            try:
                with using(request.extras):
                    if request.apart and not is_copy and _can_fork():
                        # The copy then finds the versions cached.
                        _versions(request.packages, request.extras)
                        if copy := os.fork():
                            _outlive(copy)
                            continue
                        is_copy = True
                    _serve(request, replies, output, spent=request.apart and not is_copy)
            except InputError as error:  # A plugin file needs something that this machine lacks.
                os.write(output, MARK)
                send(replies, encode(Fault(Verdict.ERROR, str(error), fatal=False)))
            if is_copy and not request.warm_up:
                os.kill(os.getpid(), _FINISHED)


def _can_fork() -> bool:
    """A copy lacks its original's other threads, without which CUDA and the like hang."""
    return sys.platform == "linux" and _process().num_threads() == 1


def _outlive(copy: int) -> None:
    """Wait for a copy, and end what it started. If it died early, die in the same way."""
    code = os.waitstatus_to_exitcode(os.waitpid(copy, 0)[1])
    if code >= 0:
        os._exit(code)
    if -code != _FINISHED:
        with suppress(OSError):
            signal.signal(-code, signal.SIG_DFL)
        os.kill(os.getpid(), -code)
    for helper in family.own_helpers():
        with suppress(psutil.Error):
            helper.kill()


def _serve(request: Request, replies: IO[bytes], output: int, *, spent: bool) -> None:
    started = Started(_versions(request.packages, request.extras))
    # No job pays for collecting another's garbage.
    gc.collect()
    os.write(output, MARK)
    resident, helped = _reset_peak(), family.helpers_cpu_seconds(family.own_helpers())
    send(replies, encode(started))
    clock = time.perf_counter()
    result = _run(request.task)
    seconds, after = time.perf_counter() - clock, _process().memory_info().rss
    helpers = family.own_helpers()
    peak = max(_peak(), resident, family.resident(_process(), helpers))
    helped = max(family.helpers_cpu_seconds(helpers) - helped, 0.0)
    send(replies, encode(Stopped(seconds, peak, after - resident, helped, spent)))
    os.write(output, MARK)
    try:
        data = encode(result if isinstance(result, Fault) else request.task.portable(result))
    except Exception as error:
        data = encode(Fault(Verdict.ERROR, f"The answer is malformed: {error!r}", fatal=False))
    send(replies, data)
    if request.warm_up:
        # What is left is imports, which need not be scanned again.
        del result
        gc.collect()
        gc.freeze()


def _run(task: Task) -> Any:
    try:
        return task.run()
    except SystemExit as error:
        return Fault(Verdict.CRASHED, f"The solver called exit({error.code!r}).")
    except MemoryError as error:
        return Fault(Verdict.OUT_OF_MEMORY, f"The solver was refused memory. {error}".strip())
    except BaseException as error:  # A Rust panic is no Exception.
        with suppress(OSError, ValueError):
            traceback.print_exc(limit=-3, chain=False)
        message = traceback.format_exception_only(error)[-1].strip()
        return Fault(Verdict.ERROR, message, fatal=not isinstance(error, Exception))


@cache
def _versions(packages: tuple[str, ...], extras: Extras) -> dict[str, str]:
    """The extras are a part of the cache's key, since their hashes are among the versions."""
    return installed_versions(packages)


def _process() -> psutil.Process:
    return psutil.Process()


def _reset_peak() -> int:
    """Start the kernel's record of the peak anew, where it has one. Gives the resident bytes."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
    return _process().memory_info().rss


def _peak() -> int:
    """The exact peak on Linux. Elsewhere the supervisor's samples have to do."""
    if sys.platform != "linux" or not os.access("/proc/self/clear_refs", os.W_OK):
        return 0
    match = re.search(rb"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_bytes())
    return 1024 * int(match[1]) if match else 0


if __name__ == "__main__":
    main()
