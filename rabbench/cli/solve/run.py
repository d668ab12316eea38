"""The one way in which `rabbench solve` checks, solves, warns and writes, whatever the data."""

import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar

import typer

from rabbench.base.atomic import replacing
from rabbench.base.errors import InputError, as_command
from rabbench.base.formats.sigmf import sigmf_inputs
from rabbench.base.linalg import Complex
from rabbench.base.outputs import require_output
from rabbench.base.text import printable
from rabbench.beamforming.design.bins import Progress
from rabbench.beamforming.files.audio_output import AUDIO_SUFFIXES
from rabbench.beamforming.files.signal import SIGNAL_SUFFIXES
from rabbench.beamforming.files.weights import WEIGHTS_SUFFIXES, encode_weights
from rabbench.beamforming.solving.approach import Approach
from rabbench.cli.design import print_facts
from rabbench.cli.terminal import print_json, progress_bar, warn
from rabbench.model.problems.problem import Problem
from rabbench.model.problems.problem_file import save_problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Found = TypeVar("Found")


class Choice(NamedTuple):
    """How to solve, as the user typed it. Another process can choose the same by these names."""

    formulation: str
    backend: str | None
    method: str | None
    accuracy: str


@dataclass(frozen=True)
class Outputs:
    """Where the weights, the output signal, the picture and the problem go, if anywhere."""

    weights: Path | None
    signal: Path | None
    plot: Path | None
    problem: Path | None
    as_json: bool

    def require_writable(self, inputs: Sequence[Path], *, is_sound: bool) -> None:
        """Refuse, before any work, a file that is of the wrong kind or would replace another."""
        taken = [half for path in inputs for half in sigmf_inputs(path) or [path]]
        for option, path, suffixes in (
            ("--out", self.weights, WEIGHTS_SUFFIXES),
            ("--signal-out", self.signal, AUDIO_SUFFIXES if is_sound else SIGNAL_SUFFIXES),
            ("--plot", self.plot, (".png", ".pdf", ".svg")),
            ("--save-problem", self.problem, (".npz",)),
        ):
            for each in (sigmf_inputs(path) or [path]) if path else ():
                require_output(option, each, suffixes, taken)
        if self.weights and self.signal and self.weights.resolve() == self.signal.resolve():
            raise InputError("--out and --signal-out name the same file.")

    def require_one_problem(self, what: str) -> None:
        """Refuse to save the problem of data that makes many."""
        if self.problem:
            raise InputError(f"--save-problem writes one problem, and {what} makes many.")

    def require_snapshots(self, has_snapshots: bool) -> None:
        """Refuse to write the output of data that has no samples."""
        if self.signal and not has_snapshots:
            raise InputError(
                "--signal-out needs snapshots, and this data is only their covariance."
            )


@dataclass(frozen=True, eq=False)
class Report:
    """All that is printed and written. `facts` say what was assumed, and `blocks` what was found.

    `write_signal` returns any warnings. It and `draw` are None where there are no `weights`.
    """

    facts: dict[str, str]
    blocks: list[dict[str, str]]
    json: dict[str, Any]
    weights: Complex | None = None
    draw: Callable[[], "Figure"] | None = None
    write_signal: Callable[[Path, Progress], list[str] | None] | None = None
    problem: Problem | None = None
    has_gaps: bool = field(default=False, kw_only=True)


class Job(Protocol[Found]):
    """A user's data, ready to be solved."""

    def check(self, outputs: Outputs) -> list[str]:
        """Refuse an output that this data cannot give, and return what is doubtful so far."""

    def work(self, choice: Choice) -> Callable[..., tuple[Found, list[str]]]:
        """A call that takes `progress`, and gives what it found and warnings. It can be pickled."""

    def failed(self, reason: str) -> Found:
        """What stands for the answer of a solver that has ended its process."""

    def report(self, found: Found, label: str) -> Report:
        """`label` names the method or the formulation."""


def run(job: Job[Found], choice: Choice, approach: Approach, outputs: Outputs) -> bool:
    """Solve, write and print, and say whether all the weights were found."""
    _warn_of(job.check(outputs))
    # What a plugin prints must not get into the JSON.
    with progress_bar() as bar, redirect_stdout(sys.stderr):
        task = bar.add_task("Solving", total=None)

        def progress(stage: str, done: int, total: int) -> None:
            bar.update(task, description=stage, completed=done, total=total)

        work = job.work(choice)
        found, warned = work(progress) if approach.is_judges_search else _apart(job, work, progress)
        _warn_of(warned)
        report = job.report(found, approach.label)
        written = _write(report, outputs, progress)

    facts = report.facts | ({"method": approach.label} if approach.method else {})
    if outputs.as_json:
        print_json(report.json | {"assumed": facts})
    else:
        for block in (facts, *report.blocks):
            print_facts(block)
        for path in written:
            typer.echo(f"Wrote {printable(str(path))}")
    return report.weights is not None and not report.has_gaps


def _apart(
    job: Job[Found], work: Callable[..., tuple[Found, list[str]]], progress: Progress
) -> tuple[Found, list[str]]:
    """Any solver but the default runs in a process of its own, as it may print or crash."""
    from rabbench.workers.isolation import ProcessEndedError, isolated

    try:
        return isolated(partial(_as_command, work), progress=progress)
    except ProcessEndedError as error:
        return job.failed(str(error)), []


def _as_command(work: Callable[[Progress], Found], progress: Progress) -> Found:
    with as_command():
        return work(progress)


def _write(report: Report, outputs: Outputs, progress: Progress) -> list[Path]:
    if outputs.problem and report.problem:
        save_problem(report.problem, outputs.problem)
    wanted = [path for path in (outputs.weights, outputs.signal, outputs.plot) if path]
    if wanted and report.weights is None:
        warn("There are no weights to write or to plot.")
        wanted = []
    if outputs.signal and report.write_signal:
        _warn_of(report.write_signal(outputs.signal, progress) or ())
    if outputs.weights and report.weights is not None:
        with replacing(outputs.weights) as stream:
            stream.write(encode_weights(report.weights, outputs.weights.suffix))
    if outputs.plot and report.draw:
        from rabbench.base.style import render

        picture = render(report.draw(), outputs.plot.suffix[1:].lower())
        with replacing(outputs.plot) as stream:
            stream.write(picture)
    return [outputs.problem, *wanted] if outputs.problem else wanted


def _warn_of(warnings: Iterable[str]) -> None:
    for warning in warnings:
        warn(f"Warning: {warning}")
