"""Runs the properties in a child process.

A solver may print from C++, or end the whole process with exit status 0. Neither must pass for a
clean check, or get into its output.
"""

import multiprocessing
import os
import signal
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from multiprocessing.connection import Connection

from hypothesis.configuration import set_hypothesis_home_dir
from threadpoolctl import threadpool_limits

from rabbench.problems.problem import Problem
from rabbench.properties.catalogue import Choice
from rabbench.properties.findings import Finding, Result
from rabbench.properties.runner import Row, Runner


def run_isolated(choice: Choice, runner: Runner, on_example: Callable[[], None]) -> Iterator[Row]:
    """A row for each property. One that ends the process is violated, and the rest go on."""
    statements, done = choice.properties(), 0
    while done < len(statements):
        problem = None
        for message in _messages(choice, runner, done):
            if isinstance(message, Row):
                problem, done = None, done + 1
                yield message
            elif isinstance(message, Problem):
                problem = message
                on_example()
            elif done < len(statements):
                row = Row(statements[done].name, statements[done].summary)
                detail = f"the process ended with status {message}"
                row.add(Finding(Result.VIOLATED, "it runs", detail), problem)
                done += 1
                yield row


def _messages(choice: Choice, runner: Runner, first: int) -> Iterator[Row | Problem | int | None]:
    """What one child sends, and then its exit status."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    with tempfile.TemporaryDirectory(prefix="rabbench-") as scratch, receiver:
        child = context.Process(target=_serve, args=(choice, runner, first, sender, scratch))
        child.start()
        sender.close()
        try:
            while True:
                yield receiver.recv()
        except EOFError:
            child.join(timeout=5)
        finally:
            child.kill()
            child.join()
    yield child.exitcode


def _serve(choice: Choice, runner: Runner, first: int, sender: Connection, scratch: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # What a plugin's Python prints is for its author to see. A solver's own chatter is not.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.stdout = sys.stderr
    set_hypothesis_home_dir(scratch)

    def send(message: Row | Problem) -> None:
        try:
            sender.send(message)
        except BrokenPipeError:
            os._exit(1)

    runner = replace(runner, on_example=send)
    with threadpool_limits(1):
        for statement in choice.properties()[first:]:
            send(runner.run(statement))
