"""`rabbench solve` on a sound recording."""

import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rabbench.base.errors import InputError, option
from rabbench.base.linalg import Real
from rabbench.base.text import counted
from rabbench.beamforming.design.bins import filter_sound, measure_bins, short_time_transform
from rabbench.beamforming.design.microphones import sound_options
from rabbench.beamforming.design.options import DesignOptions
from rabbench.beamforming.files.audio import open_audio
from rabbench.beamforming.files.audio_output import write_audio
from rabbench.beamforming.files.positions import read_positions
from rabbench.beamforming.files.recording import Reading
from rabbench.beamforming.solving.approach import Approach
from rabbench.beamforming.solving.sound import SoundDesign, design_sound
from rabbench.cli.design import as_pairs, print_facts
from rabbench.cli.solve.outputs import Outputs
from rabbench.cli.solve.stack import as_list, rows_in_words
from rabbench.cli.terminal import print_json, progress_bar, warn
from rabbench.model.simulation.sound import SOUND_SPEED

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def solve_sound(
    files: Sequence[Path],
    given: dict[str, Any],
    approach: Approach,
    outputs: Outputs,
    frame: int = 512,
    speed: float = SOUND_SPEED,
) -> None:
    """Read the sound once to design the weights, and once more to write their output."""
    outputs.require_one_problem("sound")
    if unusable := [part.name for part in fields(Reading) if part.name in given]:
        raise InputError(f"{option(unusable[0])} cannot apply to sound.")
    with open_audio(files) as sound, progress_bar() as bar, redirect_stdout(sys.stderr):
        if "positions" in given:
            given = given | {"positions": read_positions(given["positions"])}
        options = sound_options(DesignOptions(**given), sound.channels, speed)
        transform, task = short_time_transform(sound, frame), bar.add_task("")

        def progress(stage: str, done: int, total: int) -> None:
            bar.update(task, description=stage, completed=done, total=total)

        bins = measure_bins(sound, transform, progress)
        progress("Solving", 0, len(bins.frequencies))
        design = design_sound(bins, options, approach, speed, partial(bar.advance, task))
        warnings = [*sound.warnings, *design.warnings]
        if outputs.signal:
            blocks = partial(filter_sound, sound, transform, design.weights, progress)
            warnings += write_audio(outputs.signal, blocks, sound.rate, sound.length)
    outputs.write(design.weights, partial(_figure, design, approach.label, bins.frequencies))
    for warning in warnings:
        warn(f"Warning: {warning}")

    facts = {
        "file": ", ".join(map(str, files)),
        "data": f"{sound.length / sound.rate:.1f} s of {sound.channels} channels at {sound.rate:,} "
        f"Hz, as {counted(bins.frames, 'frame')} of {frame:,}, with sound at {speed:g} m/s",
        **design.facts,
        **({"method": approach.label} if approach.method else {}),
    }
    if outputs.as_json:
        print_json(_as_json(design, bins.frequencies) | {"assumed": facts})
    else:
        print_facts(facts)
        print_facts(rows_in_words(design.solutions) | _gain_in_words(design.worst_case_gains))
        outputs.print_written()


def _gain_in_words(gains: Real) -> dict[str, str]:
    if not np.isfinite(gains).any():
        return {}
    middle, least = 10 * np.log10([np.nanmedian(gains), np.nanmin(gains)])
    proved = f"{middle:z.1f} dB in the median bin, and {least:z.1f} dB in the worst"
    return {"gain": f"0 dB at the look direction. Anywhere in the set, at least {proved}."}


def _as_json(design: SoundDesign, frequencies: Real) -> dict[str, Any]:
    status = dict(zip(design.designed.tolist(), design.solutions.status, strict=True))
    return {
        "frequencies": frequencies.tolist(),
        "status": [status.get(index) for index in range(len(frequencies))],
        "worst_case_gain": as_list(design.worst_case_gains),
        "weights": [as_pairs(row) for row in design.weights],
        "dead_channels": np.flatnonzero(~design.pointing.live).tolist(),
    }


def _figure(design: SoundDesign, chosen: str, frequencies: Real) -> "Figure":
    from rabbench.beamforming.band_plot import band_figure

    microphones = int(design.pointing.live.sum())
    beams = {
        f"your weights ({chosen})": design.weights,
        "delay-and-sum": design.steering / microphones,
    }
    title = f"The beam at each frequency, {microphones} microphones"
    return band_figure(beams, design.pointing_at, frequencies / 1000, "Frequency (kHz)", title)
