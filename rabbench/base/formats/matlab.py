"""MATLAB files up to version 7, with the arrays inside their structs and cells.

SciPy reads them, but it trusts the tags of their elements, and a wrong tag ends the process. So the
tags are checked here first.
"""

import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from rabbench.base.formats.variable import Variable, Variables, reading, require_fits

NUMERIC_CLASSES = (
    "double",
    "single",
    *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)),
)

_KIND = "a MATLAB file"
_HEADER_BYTES = 128

_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {*range(1, 8), 9, 12, 13, 16, 17, 18}
# Cells, structs, objects, function handles and opaque values hold matrices in place of numbers.
_CONTAINER_CLASSES = {1, 2, 3, 16, 17}
_SPARSE_CLASS = 5
_COMPLEX_FLAG = 0x800
_TAG_BYTES = 8

_Element = tuple[int, memoryview]


@dataclass(frozen=True)
class _Extent:
    """Where a variable lies in its file, and its `size` in bytes once unpacked."""

    order: str
    start: int
    stored: int
    compressed: bool
    size: int


def is_matlab(head: bytes) -> bool:
    """Whether a file that starts with these bytes is of version 4 to 7."""
    if head[124:_HEADER_BYTES] in (b"\0\1IM", b"\1\0MI") or head.startswith(b"MATLAB 5.0 MAT"):
        return True
    # Version 4 has no signature: a type code, rows, columns, a complex flag and a name's length.
    starts = (struct.unpack_from(order + "5I", head.ljust(20, b"\xff")) for order in "<>")
    return any(code < 1053 and flag < 2 and 0 < name < 65 for code, _, _, flag, name in starts)


def matlab_variables(path: Path) -> Variables:
    """The numeric arrays, under names such as `X`, `run.X` and `runs{2}`."""
    variables = {}
    with reading(_KIND):
        extents = _find_extents(path)
        require_fits(sum(extent.size for extent in extents) or path.stat().st_size)
        with path.open("rb") as stream:
            contents = scipy.io.whosmat(stream)
        for (name, shape, kind), extent in zip_longest(contents, extents):
            fetch = partial(_load, path, name, extent)
            if kind in (*NUMERIC_CLASSES, "sparse"):
                dtype = np.dtype("double" if kind == "sparse" else kind)
                variables[name] = Variable.stored(shape, dtype, fetch)
            elif kind in ("struct", "cell"):
                require_fits(math.prod(shape) * np.dtype(object).itemsize)
                variables.update(_leaves(name, fetch()))
    # SciPy lists the workspace of a saved function handle as an array.
    return {name: found for name, found in variables.items() if not name.startswith("__")}


def _load(path: Path, name: str, extent: _Extent | None) -> np.ndarray:
    with reading(_KIND), path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
        if extent:
            _require_whole(path, extent)
        value = scipy.io.loadmat(stream, variable_names=[name])[name]
        if isinstance(value, str):  # SciPy's way to report a variable that it could not read.
            raise ValueError(value)
        if not scipy.sparse.issparse(value):
            return np.asarray(value)
        value = value.tocsc()
        value.check_format()  # toarray writes wherever the indices point.
        return np.asarray(value.toarray())


def _leaves(name: str, value: Any) -> Iterator[tuple[str, Variable]]:
    if type(value) is not np.ndarray:
        return
    if value.dtype.names:
        for index, record in enumerate(value.ravel("F"), 1):
            owner = name if value.size == 1 else f"{name}({index})"
            for field in value.dtype.names:
                yield from _leaves(f"{owner}.{field}", record[field])
    elif value.dtype.hasobject:
        for index, cell in enumerate(value.ravel("F"), 1):
            yield from _leaves(f"{name}{{{index}}}", cell)
    elif value.dtype.kind in "iufc":
        yield name, Variable.holding(value)


def _find_extents(path: Path) -> list[_Extent]:
    """One for each variable, from a few bytes of it. Version 4 has no tags, and gives none."""
    extents, end = [], path.stat().st_size
    with path.open("rb") as stream:
        header = stream.read(_HEADER_BYTES)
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
            extents.append(_Extent(order, start, stored, kind == _COMPRESSED, _TAG_BYTES + size))
            stream.seek(start + stored)
    return extents


def _require_whole(path: Path, extent: _Extent) -> None:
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


def _content(path: Path, extent: _Extent) -> memoryview:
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
