"""The files that `rabbench solve` writes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from rabbench.base.atomic import replacing
from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex
from rabbench.base.outputs import require_output
from rabbench.base.text import printable
from rabbench.beamforming.files.arrays.sigmf_file import sigmf_inputs
from rabbench.beamforming.files.audio_output import AUDIO_SUFFIXES
from rabbench.beamforming.files.signal import SIGNAL_SUFFIXES
from rabbench.beamforming.files.weights import WEIGHTS_SUFFIXES, encode_weights

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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

    def write(self, weights: Complex, draw: Callable[[], "Figure"]) -> None:
        """Write the weights and the picture, if they are wanted."""
        if self.weights:
            with replacing(self.weights) as stream:
                stream.write(encode_weights(weights, self.weights.suffix))
        if self.plot:
            from rabbench.base.style import render

            picture = render(draw(), self.plot.suffix[1:].lower())
            with replacing(self.plot) as stream:
                stream.write(picture)

    def print_written(self, *, has_weights: bool = True) -> None:
        """A line for each file."""
        others = [self.weights, self.signal, self.plot] if has_weights else []
        for path in filter(None, [self.problem, *others]):
            typer.echo(f"Wrote {printable(str(path))}")
