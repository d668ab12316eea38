"""Runs the properties in a child process, so that a solver that ends it fails only its own row."""

import os
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from hypothesis.configuration import set_hypothesis_home_dir
from threadpoolctl import threadpool_limits

from rabbench.model.problems.problem import Problem
from rabbench.properties.catalogue import Choice
from rabbench.properties.findings import ClauseResult, Result
from rabbench.properties.runner import Runner, Tally
from rabbench.workers.isolation import ProcessEndedError, isolated


def run_isolated(choice: Choice, runner: Runner, on_example: Callable[[int], None]) -> list[Tally]:
    """A row for each property. `on_example` hears of each problem, by the index of its row."""
    statements = choice.properties()
    rows: list[Tally] = []
    latest: dict[int, Problem] = {}

    def examining(problem: Problem) -> None:
        latest[len(rows)] = problem
        on_example(len(rows))

    with tempfile.TemporaryDirectory(prefix="rabbench-") as scratch:
        while len(rows) < len(statements):
            work = partial(_run_from, len(rows), choice, runner, scratch)
            try:
                isolated(work, on_example=examining, on_row=rows.append)
            except ProcessEndedError as error:
                # Past the last row there is nothing left to blame.
                for statement in statements[len(rows) :][:1]:
                    row = Tally(statement.name, statement.summary)
                    row.add(
                        ClauseResult(Result.VIOLATED, "it runs", str(error)), latest.get(len(rows))
                    )
                    rows.append(row)
    return rows


def _run_from(
    first: int, choice: Choice, runner: Runner, scratch: str, **listeners: Callable[..., None]
) -> None:
    # What a plugin's Python prints is for its author to see. A solver's own chatter is not.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    set_hypothesis_home_dir(scratch)
    runner = replace(runner, on_example=listeners["on_example"])
    with threadpool_limits(1):
        for statement in choice.properties()[first:]:
            listeners["on_row"](runner.run(statement))
