"""What differs between a matrix, a stack and sound. All the rest is in `run`."""

import math
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rabbench.base.errors import InputError, option
from rabbench.base.formats.sigmf import is_sigmf
from rabbench.base.linalg import Complex, Real
from rabbench.base.text import round_down, round_up
from rabbench.beamforming.design.bins import Progress
from rabbench.beamforming.design.design import Design
from rabbench.beamforming.files.audio import is_audio, open_audio
from rabbench.beamforming.files.audio_output import require_audio_rate, write_audio
from rabbench.beamforming.files.design_file import (
    DataOptions,
    Origin,
    StackDesign,
    given,
    read_design,
)
from rabbench.beamforming.files.signal import write_signal
from rabbench.beamforming.solving.approach import Approach
from rabbench.beamforming.solving.beamforming import in_data_terms, solve_baselines, solve_design
from rabbench.beamforming.solving.solve import Solution, failure
from rabbench.beamforming.solving.sound import CleanSound, beamform_sound
from rabbench.beamforming.solving.stacks import Solutions, failed_rows, solve_stack
from rabbench.cli.design import as_pairs, result_facts
from rabbench.cli.solve.run import Choice, Job, Outputs, Report
from rabbench.judge.assessment import Status
from rabbench.judge.certificate import certify
from rabbench.spectral.gain import make_robust

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_REASONS = 5


def job_for(
    files: list[Path], options: DataOptions, approach: Approach, framing: dict[str, Any]
) -> Job[Any]:
    """Read the data. `framing` has the frame and the speed of sound, where the user gave them."""
    file = files[0]
    if is_audio(file):
        return _Sound(files, options, framing)
    if framing or files[1:]:
        what = option(next(iter(framing))) if framing else "A second file"
        raise InputError(f"{what} is for sound, and {file} is no WAV or FLAC file.")
    design, origin = read_design(file, options, approach.complete)
    return _Stack(design, origin) if isinstance(design, StackDesign) else _Matrix(design, origin)


@dataclass(frozen=True, eq=False)
class _Matrix:
    """One covariance, one block of snapshots, or a problem file."""

    design: Design
    origin: Origin

    def check(self, outputs: Outputs) -> list[str]:
        outputs.require_snapshots(self.origin.snapshots is not None)
        if outputs.plot and not self.design.pointing:
            raise InputError(
                f"--plot needs the array's geometry, which {self.origin.path} does not show. Use "
                "the raw data."
            )
        doubts = list(self.design.warnings)
        if outputs.problem and (decades := self.design.decades):
            doubts.append(f"The powers in {outputs.problem} are in units of 1e{decades}.")
        return doubts

    def work(self, choice: Choice) -> Callable[..., tuple[Solution, list[str]]]:
        design = self.design
        if not choice.method:  # Only a method reads the snapshots, which may be large.
            design = replace(design, measurement=replace(design.measurement, snapshots=None))
        return lambda progress: solve_design(design, Approach.of(*choice))

    def failed(self, reason: str) -> Solution:
        return failure(reason)

    def report(self, found: Solution, label: str) -> Report:
        design, origin = self.design, self.origin
        gain = None if found.weights is None else certify(design.problem, found.weights).lower
        baselines = {} if found.weights is None else solve_baselines(design)
        solution = in_data_terms(found, design)
        weights = None if solution.weights is None else origin.on_channels(solution.weights)
        result = {"status": str(solution.status), "reason": solution.reason}
        result |= result_facts(solution.objective, solution.lower_bound)
        result["worst-case gain"] = "" if gain is None else f"{round_down(gain, 8):.8g}"
        blocks = [{name: text for name, text in result.items() if text}]
        if baselines:
            blocks.append({"baseline": "objective, and worst-case SINR against the above"})
            blocks[-1] |= {name: _compared(other, solution) for name, other in baselines.items()}
        json = {
            "status": solution.status,
            "objective": solution.objective,
            "lower_bound": solution.lower_bound,
            "worst_case_gain": gain,
            "weights": as_pairs(weights),
            "reason": solution.reason,
            "dead_channels": origin.used[~design.live].tolist(),
            "baselines": {
                name: {"status": baseline.status, "objective": baseline.objective}
                for name, baseline in baselines.items()
            },
        }
        if found.weights is None or solution.weights is None:
            return Report(design.facts, blocks, json, problem=design.problem)
        draw, write = partial(self._figure, label, found.weights), _writer(origin, solution.weights)
        return Report(design.facts, blocks, json, weights, draw, write, design.problem)

    def _figure(self, label: str, weights: Complex) -> "Figure":
        """It sets the weights against the plainest beamformer, the steering vector itself."""
        from rabbench.beamforming.beam_plot import beam_figure

        problem, pointing = self.design.problem, self.design.pointing
        assert pointing
        beams = {label: weights}
        if (steering := problem.uncertainty.steering) is not None:
            beams.setdefault("delay-and-sum", make_robust(problem, steering)[0])
        title = f"{label} over {problem.uncertainty.name}, {problem.sensors} sensors"
        if self.design.from_problem_file or not pointing.look:
            title += f"\nassuming {pointing.geometry}"
        return beam_figure(problem, pointing, beams, title)


@dataclass(frozen=True, eq=False)
class _Stack:
    """Many covariances, or many blocks of snapshots."""

    design: StackDesign
    origin: Origin

    def check(self, outputs: Outputs) -> list[str]:
        outputs.require_one_problem("a stack")
        outputs.require_snapshots(self.origin.snapshots is not None)
        if outputs.signal and is_sigmf(outputs.signal):
            raise InputError(
                "A stack has an output for each block. Write it as .npy, .mat or .csv."
            )
        return []

    def work(self, choice: Choice) -> Callable[..., tuple[Solutions, list[str]]]:
        stack, rows = self.design.stack, self.design.rows

        def solve(progress: Progress) -> tuple[Solutions, list[str]]:
            found, warned = solve_stack(stack, rows, Approach.of(*choice), progress)
            return found, list(warned.in_words(found.weights))

        return solve

    def failed(self, reason: str) -> Solutions:
        return failed_rows(self.design.rows.rows, self.design.stack.channels, reason)

    def report(self, found: Solutions, label: str) -> Report:
        has_weights = np.isfinite(found.weights).all(axis=1)
        weights = self.origin.on_channels(found.weights)
        reasons = [(f"row {row}", reason) for row, reason in enumerate(found.reason) if reason]
        blocks = [_rows_in_words(found) | dict(reasons[:_MOST_REASONS])]
        json = {
            "status": list(found.status),
            "objective": _as_list(found.objective),
            "lower_bound": _as_list(found.lower_bound),
            "weights": [as_pairs(row) if np.isfinite(row).all() else None for row in weights],
            "reason": found.reason,
        }
        facts = self.design.facts
        if not has_weights.any():
            return Report(facts, blocks, json)
        draw, write = (
            partial(self._figure, label, found.weights),
            _writer(self.origin, found.weights),
        )
        return Report(facts, blocks, json, weights, draw, write, has_gaps=not has_weights.all())

    def _figure(self, label: str, weights: Complex) -> "Figure":
        from rabbench.beamforming.band_plot import band_figure

        aim = self.design.rows.aim(0, np.ones(weights.shape[1], bool))
        title = f"Over {aim.uncertainty.name}, {aim.uncertainty.sensors} sensors"
        rows = np.arange(len(weights), dtype=float)
        return band_figure({label: weights}, lambda row: aim.pointing, rows, "Row", title)


@dataclass(frozen=True, eq=False)
class _Sound:
    """A recording, in one file or in one for each microphone."""

    files: list[Path]
    options: DataOptions
    framing: dict[str, Any]

    def check(self, outputs: Outputs) -> list[str]:
        outputs.require_one_problem("sound")
        for_arrays = ["wavelength", "spacing", *given(self.options.reading)]
        if unusable := [name for name in self.options.given() if name in for_arrays]:
            raise InputError(f"{option(unusable[0])} cannot apply to sound.")
        if outputs.plot and not self.options.positions:
            raise InputError("--plot needs the array's geometry. Give --positions too.")
        if outputs.signal:
            with open_audio(self.files) as sound:
                require_audio_rate(outputs.signal, sound.rate)
        return []

    def work(self, choice: Choice) -> Callable[..., tuple[CleanSound | str, list[str]]]:
        keywords = self.options.given() | self.framing | choice._asdict()

        def solve(progress: Progress) -> tuple[CleanSound, list[str]]:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                clean = beamform_sound(self.files, progress=progress, **keywords)
            return clean, list(dict.fromkeys(str(each.message) for each in caught))

        return solve

    def failed(self, reason: str) -> CleanSound | str:
        return reason

    def report(self, found: CleanSound | str, label: str) -> Report:
        facts = {"file": ", ".join(map(str, self.files))}
        if isinstance(found, str):
            ended = {"status": str(Status.FAILED), "reason": found}
            return Report(facts, [ended], {**ended, "weights": None})
        bands, gains = found._bands, found.worst_case_gain
        result = _rows_in_words(bands.solutions)
        if np.isfinite(gains).any():
            middle, least = np.floor(100 * np.log10([np.nanmedian(gains), np.nanmin(gains)])) / 10
            result["gain"] = (
                f"0 dB at the look direction. Anywhere in the set, at least {middle:z.1f} dB in "
                f"the median bin, and {least:z.1f} dB in the worst."
            )
        status = dict(zip(bands.designed.tolist(), bands.solutions.status, strict=True))
        json = {
            "frequencies": found.frequencies.tolist(),
            "status": [status.get(index) for index in range(len(gains))],
            "worst_case_gain": _as_list(gains),
            "weights": [as_pairs(row) for row in found.weights],
            "dead_channels": bands.microphones.channels[~bands.live].tolist(),
        }
        draw, write = partial(self._figure, label, found), partial(self._write, found)
        return Report(facts | found.assumed, [result], json, found.weights, draw, write)

    def _write(self, clean: CleanSound, path: Path, progress: Progress) -> list[str]:
        with open_audio(self.files) as sound:
            rate, length = sound.rate, sound.length
        return write_audio(path, partial(clean._blocks, progress), rate, length)

    def _figure(self, label: str, clean: CleanSound) -> "Figure":
        from rabbench.beamforming.band_plot import band_figure

        bands, count = clean._bands, int(clean._bands.live.sum())
        beams = {f"your weights ({label})": bands.weights, "delay-and-sum": bands.steering / count}
        title = f"The beam at each frequency, {count} microphones"
        pointing = partial(bands.microphones.pointing, live=bands.live)
        return band_figure(beams, pointing, clean.frequencies / 1000, "Frequency (kHz)", title)


def _writer(origin: Origin, weights: Complex) -> Callable[[Path, Progress], None]:
    def write(path: Path, progress: Progress) -> None:
        assert origin.snapshots is not None
        write_signal(path, weights, origin.snapshots, origin.path)

    return write


def _compared(baseline: Solution, solution: Solution) -> str:
    if baseline.objective is None:
        return str(baseline.status)
    if solution.objective is None:
        return f"{baseline.objective:.6g}"
    change = 10 * math.log10(solution.objective / baseline.objective)
    return f"{baseline.objective:<13.6g}{change:+z7.2f} dB"


def _rows_in_words(found: Solutions) -> dict[str, str]:
    """How many rows have each status, and the largest gap that is proved."""
    counts = Counter(found.status).most_common()
    facts = {"status": ", ".join(f"{count:,} {status}" for status, count in counts)}
    gaps = found.objective / found.lower_bound - 1
    if np.isfinite(gaps).any():
        facts["proved gap"] = f"at most {round_up(max(float(np.nanmax(gaps)), 0), 2):.2g}"
    return facts


def _as_list(values: Real) -> list[float | None]:
    """JSON has no NaN."""
    return [value if np.isfinite(value) else None for value in values.tolist()]
