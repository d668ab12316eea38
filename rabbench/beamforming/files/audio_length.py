"""Finds how much sound a WAV or FLAC file really holds, whatever its header says.

A recorder fills in the length when it stops. One that writes to a pipe cannot, and leaves 0 or a
huge number. One that is killed leaves the length of its last update. libsndfile believes them all,
so it is shown such a file behind a mended header. The file itself is never changed.
"""

import io
import re
import struct
from collections.abc import Iterator
from typing import Any, BinaryIO, Literal, NamedTuple

from rabbench.base.errors import InputError
from rabbench.base.text import counted

_Order = Literal["big", "little"]

# The end of a file is searched this far back. That is more than two of FLAC's largest frames.
_TAIL_BYTES = 2**23
_CHUNK_NAME = re.compile(rb"(?=[A-Za-z_][\w ]{3})")
# What follows the samples of a WAV file, and is known even if it is itself damaged.
_METADATA = re.compile(rb"LIST|id3 |ID3[ \2-\4]|bext|iXML|cue |smpl|JUNK|_PMX|APETAGEX")
_ID3V1_BYTES, _PADDING_BYTES = 128, 4096
_WAV_HEADER = re.compile(rb"RIFF....WAVE", re.DOTALL)
_FLAC_SYNC = re.compile(rb"\xff[\xf8\xf9]")
_FLAC_LENGTH_BITS = 36


class View(NamedTuple):
    """A stream to decode, and what its user should be told if it is the one that is used."""

    stream: Any
    warning: str | None = None


def views(stream: BinaryIO) -> list[View]:
    """Ways to read the whole of a sound file, the best first."""
    size, head = stream.seek(0, io.SEEK_END), _bytes(stream, 0, 10)
    if head.startswith((b"RIFF", b"RIFX", b"RF64")):
        return [_wav_view(stream, size)]
    # An ID3 tag may come first, with its length in four bytes of seven bits.
    tag = 10 + sum(byte << 7 * place for place, byte in enumerate(head[:5:-1]))
    start = tag if head.startswith(b"ID3") else 0
    is_flac = _bytes(stream, start, 4) == b"fLaC"
    return _flac_views(stream, start, size) if is_flac else [View(stream)]


class _Mended(io.RawIOBase):
    """A new `header`, and then the bytes of a stream from `start` to `stop`."""

    def __init__(self, header: bytes, stream: BinaryIO, start: int, stop: int) -> None:
        self._header, self._stream, self._shift = header, stream, start - len(header)
        self._size, self._place = stop - self._shift, 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._place = offset + (0, self._place, self._size)[whence]
        return self._place

    def readinto(self, buffer: Any) -> int:
        wanted = max(min(len(buffer), self._size - self._place), 0)
        data = self._header[self._place : self._place + wanted]
        if len(data) < wanted:
            data += _bytes(self._stream, self._shift + self._place + len(data), wanted - len(data))
        buffer[: len(data)] = data
        self._place += len(data)
        return len(data)


def _bytes(stream: BinaryIO, start: int, count: int) -> bytes:
    stream.seek(start)
    return stream.read(count)


def _is_placeholder(length: int) -> bool:
    """Whether it is 0, or about the largest number of 31, 32, 36, 63 or 64 bits."""
    return not length or any(abs(length - 2**bits) <= 2**16 for bits in (31, 32, 36, 63, 64))


def _wrong_length(promised: int, found: int, unit: str) -> str | None:
    if _is_placeholder(promised):
        return None
    return (
        f"Its header promises {counted(promised, unit)} of sound, and it holds {found:,}, as when "
        "a recorder is stopped abruptly. All of them are used."
    )


def _cut_short(promised: int, found: int, unit: str) -> InputError:
    return InputError(
        f"It is cut short: its header promises {counted(promised, unit)} of sound, and it holds "
        f"{found:,}. Copy or export it again."
    )


def _wav_view(stream: BinaryIO, size: int) -> View:
    order: _Order = "big" if _bytes(stream, 0, 4) == b"RIFX" else "little"
    chunks = {}
    for name, start, promised in _chunks(stream, 12, order):
        chunks[name] = start - 8, 8 + promised + promised % 2
        if name == b"data":
            break
    if b"data" not in chunks or b"fmt " not in chunks:
        return View(stream)
    if b"ds64" in chunks:
        promised = int.from_bytes(_bytes(stream, chunks[b"ds64"][0] + 16, 8), order) or promised
    form, end = _bytes(stream, *chunks[b"fmt "]), start + promised
    if end > size and promised < 2**31 and not _is_placeholder(promised):
        raise _cut_short(promised, size - start, "byte")
    if promised and end <= size:
        if _WAV_HEADER.match(_bytes(stream, end, 12)):
            raise InputError(
                "A second WAV file follows its samples. Join them with a sound editor."
            )
        frame_bytes = int.from_bytes(form[20:22], order)
        if size - end < frame_bytes or _is_metadata(stream, end, size, order):
            return View(stream)
    length = _end_of_samples(stream, start, size, order) - start
    mended = _Mended(_wav_header(form, length, order), stream, start, start + length)
    return View(mended, None if length == promised else _wrong_length(promised, length, "byte"))


def _chunks(stream: BinaryIO, place: int, order: _Order) -> Iterator[tuple[bytes, int, int]]:
    """The name, start and length of each chunk from `place` on."""
    while len(header := _bytes(stream, place, 8)) == 8 and any(header):
        length = int.from_bytes(header[4:], order)
        yield header[:4], place + 8, length
        place += 8 + length + length % 2


def _is_metadata(stream: BinaryIO, end: int, size: int, order: _Order) -> bool:
    """Whether the promised samples are followed by a known chunk, whole chunks or padding."""
    # An odd length is padded to an even one, though not by every writer.
    reached = end + end % 2
    if any(_METADATA.match(_bytes(stream, place, 8)) for place in (end, reached)):
        return True
    for name, start, length in _chunks(stream, reached, order):
        if not re.fullmatch(rb"[ -~]{4}", name) or start + length > size:
            break
        reached = start + length
    if size - reached <= _PADDING_BYTES and not any(_bytes(stream, reached, _PADDING_BYTES)):
        return True
    return _end_of_samples(stream, end, size, order) <= end + 1


def _end_of_samples(stream: BinaryIO, start: int, size: int, order: _Order) -> int:
    """Where the chunks begin whose lengths lead exactly to the file's end, as sound does not."""
    start = max(start, size - _TAIL_BYTES)
    tail = _bytes(stream, start, size - start)
    ends = {len(tail)}
    if tail[-_ID3V1_BYTES:].startswith(b"TAG") and len(tail) >= _ID3V1_BYTES:
        ends.add(len(tail) - _ID3V1_BYTES)
    # A writer that fails to seek back puts its last header at the end.
    if late := _WAV_HEADER.search(tail, max(len(tail) - 256, 0)):
        ends.add(late.start())
    for place in reversed([found.start() for found in _CHUNK_NAME.finditer(tail)]):
        length = int.from_bytes(tail[place + 4 : place + 8], order)
        if length and not ends.isdisjoint((place + 8 + length, place + 8 + length + length % 2)):
            ends.add(place)
    return start + min(ends)


def _wav_header(form: bytes, length: int, order: _Order) -> bytes:
    """A header with the chunk `form`, for `length` bytes of sound. RF64 holds more than 4 GiB."""
    whole = 12 + len(form) + length
    if whole < 2**32:
        kind = b"RIFX" if order == "big" else b"RIFF"
        opening = kind + whole.to_bytes(4, order) + b"WAVE"
        return opening + form + b"data" + length.to_bytes(4, order)
    sizes = struct.pack("<4sI3QI", b"ds64", 28, whole + 36, length, 0, 0)
    return b"RF64\xff\xff\xff\xffWAVE" + sizes + form + b"data\xff\xff\xff\xff"


def _flac_views(stream: BinaryIO, start: int, size: int) -> list[View]:
    """Every frame says which samples it holds, so the last one gives the length."""
    info, first = _bytes(stream, start + 8, 34), start + 4
    while len(block := _bytes(stream, first, 4)) == 4:
        first += 4 + int.from_bytes(block[1:])
        if block[0] & 0x80:  # The last block before the frames.
            break
    fields, promised = divmod(int.from_bytes(info[10:18]), 2**_FLAC_LENGTH_BITS)
    opening = _flac_frame(_bytes(stream, first, 16), block_size=1)
    if opening is None or opening.start:
        return [View(stream)]
    offset = max(first, size - _TAIL_BYTES)
    place, last = _last_flac_frame(_bytes(stream, offset, size - offset), len(opening))
    if last.stop in (0, promised):
        return [View(stream)]
    if last.stop < promised and not _is_placeholder(promised):
        raise _cut_short(promised, last.stop, "sample")

    def mended(length: int, stop: int) -> _Mended:
        stated = (fields << _FLAC_LENGTH_BITS | length).to_bytes(8)
        return _Mended(b"fLaC\x80\0\0\x22" + info[:10] + stated + info[18:], stream, first, stop)

    broken = f"It breaks off in its last frame. The {last.start:,} samples before that are used."
    return [
        View(mended(last.stop, size), _wrong_length(promised, last.stop, "sample")),
        View(mended(last.start, offset + place), broken),
    ]


def _last_flac_frame(tail: bytes, block_size: int) -> tuple[int, range]:
    """Its place and samples. Data can look like a header, but not one that follows on another."""
    stops, last = {0}, (0, range(0))
    for found in _FLAC_SYNC.finditer(tail):
        if samples := _flac_frame(tail[found.start() : found.start() + 16], block_size):
            if samples.start in stops and samples.start >= last[1].stop:
                last = found.start(), samples
            stops.add(samples.stop)
    return last


def _flac_frame(header: bytes, block_size: int) -> range | None:
    """The samples of the frame that starts with these bytes, if one does. See RFC 9639."""
    if len(header) < 6 or not _FLAC_SYNC.match(header) or header[2] < 0x10:
        return None
    size_code, rate_code = divmod(header[2], 16)
    # The frame's number is coded as in UTF-8: its leading ones count its bytes.
    ones = 8 - (header[4] ^ 0xFF).bit_length()
    number, place = header[4] & 0x7F >> ones, 4 + max(ones, 1)
    for byte in header[5:place]:
        number = number << 6 | byte & 0x3F
    if size_code in (6, 7):
        count = 1 + int.from_bytes(header[place : place + size_code - 5])
        place += size_code - 5
    else:
        count = 192 if size_code == 1 else 144 << size_code if size_code < 6 else 1 << size_code
    place += {12: 1, 13: 2, 14: 2}.get(rate_code, 0)
    if place >= len(header) or _crc8(header[: place + 1]):
        return None
    # Frames of varying size are numbered by their first sample.
    start = number if header[1] & 1 else number * block_size
    return range(start, start + count)


def _crc8(data: bytes) -> int:
    remainder = 0
    for byte in data:
        remainder ^= byte
        for _ in range(8):
            remainder = remainder << 1 ^ (0x107 if remainder & 0x80 else 0)
    return remainder
