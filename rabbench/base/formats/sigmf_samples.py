"""Reads the samples of SigMF recordings, as version 1.2 of its specification lays them out."""

import cmath
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rabbench.base import validation
from rabbench.base.errors import InputError
from rabbench.base.formats.sigmf import COLLECTION, Fields, Stream, count_in, described, matches
from rabbench.base.formats.sigmf_spatial import antenna_positions, in_channel_order, is_calibration
from rabbench.base.formats.variable import Variable, Variables, require_fits
from rabbench.base.text import counted, printable

_SAMPLE_TYPE = re.compile(r"([cr])([iu](?=8|16|32)|f(?=32|64))(8|16|32|64)(_[lb]e)?")
_LIGHT_SPEED = 299_792_458.0
# Two rates or frequencies are one if rounding to single precision could part them so far.
_ROUNDING = 2e-7


class _Stretch(NamedTuple):
    """A capture's samples: their first `byte` in the file, and their numbers at the receiver."""

    byte: int
    numbers: range
    capture: Fields


@dataclass(frozen=True, eq=False)
class _Layout:
    """A sample has `parts` numbers of the type `stored` on each channel: two if it is complex.

    `stretches` leave out the `calibration` samples.
    """

    stream: Stream
    stored: np.dtype
    parts: int
    channels: int
    stretches: list[_Stretch]
    calibration: int

    @property
    def loaded(self) -> np.dtype:
        """A type of float that holds every stored number exactly."""
        return np.result_type(self.stored, np.float32)

    @property
    def length(self) -> int:
        return sum(len(stretch.numbers) for stretch in self.stretches)


def sigmf_variables(path: Path) -> Variables:
    """The "samples", a row a channel, and any "wavelength" and "positions", in metres."""
    with described(path) as found:
        streams, warnings = in_channel_order(found.streams)
        layouts = []
        for stream in streams:
            with _naming(stream, streams):
                layouts.append(_layout(stream))
        channels = _channels(layouts)
        _, frequency = _tuning(streams)
        used = [(it.stream, [each.capture for each in it.stretches]) for it in layouts]
        positions, notes = antenna_positions(used, found.collection, warnings)
        widest = max(it.loaded.itemsize * it.parts for it in layouts)
        require_fits(widest * channels * max(it.length for it in layouts))
        samples = _joined(layouts, warnings)

    kind = f"It is SigMF of type {streams[0].whole['core:datatype']}"
    kind += f" at {frequency / 1e6:g} MHz." if frequency else ", with no frequency."
    if skipped := max(it.calibration for it in layouts):
        notes.insert(0, f"Left out, as marked for calibration: {counted(skipped, 'sample')}.")
    data = Variable.holding(samples, [kind, *notes])
    variables = {"samples": replace(data, sensors=channels, warnings=(*found.warnings, *warnings))}
    if frequency:
        variables["wavelength"] = Variable.holding(np.array(_LIGHT_SPEED / frequency))
    if positions is not None:
        variables["positions"] = Variable.holding(positions)
    return variables


def sigmf_tuning(path: Path) -> tuple[float, float]:
    """The sample rate and the frequency in hertz, each 0 where it is not stated."""
    with described(path) as found:
        return _tuning(found.streams)


@contextmanager
def _naming(stream: Stream, streams: list[Stream]) -> Iterator[None]:
    """Say which of several recordings a complaint is about."""
    try:
        yield
    except InputError as error:
        if len(streams) == 1:
            raise
        raise InputError(f"{printable(stream.meta.path.name)}: {error}") from error


def _layout(stream: Stream) -> _Layout:
    """Where the samples lie, once the data's length agrees with all that is said of it."""
    name, channels = (
        stream.whole.get("core:datatype"),
        count_in(stream.whole, "core:num_channels", 1),
    )
    if not (kind := _SAMPLE_TYPE.fullmatch(str(name))):
        raise InputError(f"core:datatype must be a type such as cf32_le or ci16_le, not {name!r}.")
    validation.require_count("core:num_channels", channels, at_least=1)
    stored = np.dtype(f"{'>' if kind[4] == '_be' else '<'}{kind[2]}{int(kind[3]) // 8}")
    parts = 2 if kind[1] == "c" else 1
    step = channels * parts * stored.itemsize
    headers = sum(count_in(capture, "core:header_bytes") for capture in stream.captures)
    size = stream.data.size - headers - count_in(stream.whole, "core:trailing_bytes")
    if size <= 0 or size % step:
        raise InputError(
            f"Its data has the wrong length: {counted(max(size, 0), 'byte')}, where each sample "
            f"of {counted(channels, 'channel')} of {name} takes {step}. It is cut short, or "
            "core:datatype or core:num_channels is wrong."
        )
    stretches = [it for it in _stretches(stream, size // step, step) if it.numbers]
    if not (usable := [it for it in stretches if not is_calibration(it.capture)]):
        raise InputError("All of it is marked spatial:calibration, so it holds no signal.")
    calibration = size // step - sum(len(it.numbers) for it in usable)
    return _Layout(stream, stored, parts, channels, usable, calibration)


def _stretches(stream: Stream, length: int, step: int) -> Iterator[_Stretch]:
    """Each capture runs to the next, after a header of its own. A sample takes `step` bytes."""
    offset = count_in(stream.whole, "core:offset")
    captures = sorted(stream.captures, key=lambda it: count_in(it, "core:sample_start")) or [{}]
    starts = [count_in(capture, "core:sample_start") for capture in captures]
    # Writers count samples from the start of the file, or from that of a longer recording.
    origin = offset if starts[0] >= offset else 0
    ends = [
        count_in(note, "core:sample_start") + count_in(note, "core:sample_count")
        for note in stream.annotations
    ]
    if (spoken := max(starts[-1] + 1 - origin, max(ends, default=0) - offset)) > length:
        raise InputError(
            f"Its data has the wrong length: {counted(length, 'sample')}, where the "
            f"description speaks of {spoken:,}. Copy it again."
        )
    edges, headers = [*(start - origin for start in starts), length], 0
    for index, (start, stop) in enumerate(pairwise(edges)):
        capture = captures[index]
        first = count_in(capture, "core:global_index", offset + start)
        if index == 0:  # Samples before the first capture are taken to be like it.
            yield _Stretch(0, range(first - start, first), capture)
        headers += count_in(capture, "core:header_bytes")
        yield _Stretch(headers + start * step, range(first, first + stop - start), capture)


def _channels(layouts: list[_Layout]) -> int:
    if len({layout.parts for layout in layouts}) > 1:
        raise InputError("Some of its recordings are real, and some complex.")
    if (channels := sum(layout.channels for layout in layouts)) > 1:
        return channels
    collection = printable(str(layouts[0].stream.whole.get("core:collection", "NAME")))
    raise InputError(
        "It has one channel, and a beamformer needs at least two. If each has a recording, give "
        f"their collection, {collection.removesuffix(COLLECTION)}{COLLECTION}. If the samples of "
        "several take turns in it, give their number as core:num_channels."
    )


def _tuning(streams: list[Stream]) -> tuple[float, float]:
    captures = [it for stream in streams for it in stream.captures if not is_calibration(it)]
    slow, fast = _extremes([stream.whole for stream in streams], "core:sample_rate")
    if fast - slow > _ROUNDING * fast:
        raise InputError(
            f"Its recordings have from {slow:,.9g} to {fast:,.9g} samples a second. The antennas "
            "must share one clock."
        )
    low, high = _extremes(captures, "core:frequency")
    if high - low > _ROUNDING * high:
        raise InputError(
            f"It was retuned, between {low / 1e6:.9g} and {high / 1e6:.9g} MHz, and weights hold "
            "for one frequency. Split it."
        )
    return fast, high


def _extremes(sections: list[Fields], name: str) -> tuple[float, float]:
    stated = [section[name] for section in sections if section.get(name) is not None]
    values = [validation.real_number(name, value, at_least=0) for value in stated] or [0.0]
    return min(values), max(values)


def _joined(layouts: list[_Layout], warnings: list[str]) -> np.ndarray:
    """Channels × samples. Of several recordings, the samples that all of them hold are kept."""
    if len(layouts) == 1:
        return _samples(layouts[0], align_phases=False).T
    blocks, streams = [], [layout.stream for layout in layouts]
    for layout in layouts:
        with _naming(layout.stream, streams):
            blocks.append(_samples(layout, align_phases=True))
    if len({it.get("core:datetime") for each in streams for it in each.captures[:1]} - {None}) > 1:
        warnings.append(
            "The recordings differ in core:datetime, but are matched by their samples' numbers. "
            "They must share one clock."
        )
    ranges = [[stretch.numbers for stretch in layout.stretches] for layout in layouts]
    if any(each != ranges[0] for each in ranges):
        numbers = [np.concatenate([np.arange(it.start, it.stop) for it in each]) for each in ranges]
        shared = reduce(np.intersect1d, numbers)
        if not shared.size:
            raise InputError("By core:offset and core:global_index, its recordings do not overlap.")
        rows = [np.intersect1d(each, shared, return_indices=True)[1] for each in numbers]
        blocks = [block[kept] for block, kept in zip(blocks, rows, strict=True)]
        whole = max(it.length + it.calibration for it in layouts)
        if len(shared) + max(it.calibration for it in layouts) < whole:
            warnings.append(
                "The recordings start, stop or lose samples at different points. Only the "
                f"{len(shared):,} samples that all of them hold are used."
            )
    return np.hstack(blocks).T


def _samples(layout: _Layout, *, align_phases: bool) -> np.ndarray:
    """Samples × channels. Integers are centred on zero, with full scale at 1."""
    content, digest = layout.stream.data.read(), layout.stream.whole.get("core:sha512")
    if digest and not matches(content, digest):
        raise InputError(
            "Its data does not match the checksum in its description, so it was cut short or "
            "changed. Copy it again, or remove core:sha512 if you changed it on purpose."
        )
    width = layout.channels * layout.parts
    numbers = np.empty((layout.length, width), layout.loaded)
    samples = numbers.view(np.result_type(numbers, np.complex64)) if layout.parts == 2 else numbers
    start = 0
    for stretch in layout.stretches:
        rows = slice(start, start := start + len(stretch.numbers))
        stored = np.frombuffer(content, layout.stored, len(stretch.numbers) * width, stretch.byte)
        numbers[rows] = stored.reshape(-1, width)
        if layout.stored.kind != "f":
            numbers[rows] /= 2.0 ** (8 * layout.stored.itemsize - 1)
        if layout.stored.kind == "u":
            numbers[rows] -= 1
        if align_phases and (offset := stretch.capture.get("spatial:phase_offset")):
            if layout.parts == 1:
                raise InputError("Its samples are real, so spatial:phase_offset cannot be undone.")
            degrees = validation.real_number("spatial:phase_offset", offset)
            samples[rows] *= cmath.rect(1, -math.radians(degrees))
    return samples
