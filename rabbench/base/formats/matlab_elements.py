"""The tagged elements of a MATLAB 5 to 7 file, which SciPy trusts: a wrong tag ends the process."""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

HEADER_BYTES = 128

_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {*range(1, 8), 9, 12, 13, 16, 17, 18}
# Cells, structs, objects, function handles and opaque values hold matrices in place of numbers.
_CONTAINER_CLASSES = {1, 2, 3, 16, 17}
_SPARSE_CLASS = 5
_COMPLEX_FLAG = 0x800
_TAG_BYTES = 8

_Element = tuple[int, memoryview]


@dataclass(frozen=True)
class Extent:
    """Where a variable lies in its file, and its `size` in bytes once unpacked."""

    order: str
    start: int
    stored: int
    compressed: bool
    size: int


def find_extents(path: Path) -> list[Extent]:
    """One for each variable, from a few bytes of it. Version 4 has no tags, and gives none."""
    extents, end = [], path.stat().st_size
    with path.open("rb") as stream:
        header = stream.read(HEADER_BYTES)
        if 0 in header[:4]:
            return []
        order = "<" if header.endswith(b"IM") else ">"
        while (start := stream.tell()) < end:
            kind, size = struct.unpack(order + "2I", stream.read(_TAG_BYTES))
            stored = _TAG_BYTES + size
            if start + stored > end:
                raise EOFError("it ends inside a variable")
            if kind == _COMPRESSED:
                opening = zlib.decompressobj().decompress(stream.read(min(size, 4096)), _TAG_BYTES)
                size = struct.unpack(order + "2I", opening)[1]
            extents.append(Extent(order, start, stored, kind == _COMPRESSED, _TAG_BYTES + size))
            stream.seek(start + stored)
    return extents


def require_whole(path: Path, extent: Extent) -> None:
    """Raise unless every array of the variable has the parts that SciPy will read from it."""
    elements = _elements(_content(path, extent), extent.order)
    for kind, body in elements:
        if kind != _MATRIX or not body:
            continue
        flags = struct.unpack(extent.order + "2I", _next_plain(elements))[0]
        array_class = flags & 0xFF
        if array_class in _CONTAINER_CLASSES:
            continue
        if len(_next_plain(elements)) < struct.calcsize("2i"):
            raise ValueError("an array has fewer than two dimensions")
        # The name and the real parts, with a sparse array's indices and any imaginary parts.
        for _ in range(2 + 2 * (array_class == _SPARSE_CLASS) + bool(flags & _COMPLEX_FLAG)):
            _next_plain(elements)


def _content(path: Path, extent: Extent) -> memoryview:
    with path.open("rb") as stream:
        stream.seek(extent.start)
        content = memoryview(stream.read(extent.stored))
    if not extent.compressed:
        return content
    unpacker = zlib.decompressobj()
    content = memoryview(unpacker.decompress(content[_TAG_BYTES:], extent.size + 1))
    if len(content) > extent.size:
        raise ValueError("a variable is longer than it says")
    return content


def _elements(content: memoryview, order: str) -> Iterator[_Element]:
    """The type and bytes of every element, with a matrix followed by those inside it."""
    while len(content) >= _TAG_BYTES:
        word, size = struct.unpack_from(order + "2I", content)
        inline, kind = divmod(word, 2**16)
        if kind not in _PLAIN_TYPES and word != _MATRIX:
            raise ValueError(f"an element has the unknown type {kind}")
        body, content = content[4:_TAG_BYTES][:inline], content[_TAG_BYTES:]
        yield kind, body if inline else content[:size]
        if not inline and kind != _MATRIX:
            content = content[size + -size % 8 :]


def _next_plain(elements: Iterator[_Element]) -> memoryview:
    kind, body = next(elements, (_MATRIX, memoryview(b"")))
    if kind == _MATRIX:
        raise ValueError("an array lacks one of its parts")
    return body
