"""MATLAB files up to version 7, with the arrays inside their structs and cells."""

import math
import os
import struct
import warnings
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
import scipy.io
import scipy.sparse

from rabbench.files.variable import Variable, reading, require_fits

NUMERIC_CLASSES = (
    "double",
    "single",
    *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)),
)

_KIND = "a MATLAB file"
_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_ELEMENT_TYPES = {*range(1, 8), 9, 12, 13, _MATRIX, 16, 17, 18}


def is_matlab(head: bytes) -> bool:
    """Whether a file that starts with these bytes is of version 4 to 7."""
    if head[124:_HEADER_BYTES] in (b"\0\1IM", b"\1\0MI") or head.startswith(b"MATLAB 5.0 MAT"):
        return True
    # Version 4 has no signature: a type code, rows, columns, a complex flag and a name's length.
    starts = (struct.unpack_from(order + "5I", head.ljust(20, b"\xff")) for order in "<>")
    return any(code < 1053 and flag < 2 and 0 < name < 65 for code, _, _, flag, name in starts)


def matlab_variables(path: Path) -> dict[str, Variable]:
    """The numeric arrays, under names such as `X`, `run.X` and `runs{2}`."""
    variables = {}
    with reading(_KIND):
        require_fits(_unpacked_size(path))
        with path.open("rb") as stream:
            contents = scipy.io.whosmat(stream)
        for name, shape, kind in contents:
            fetch = partial(_load, path, name)
            if kind in (*NUMERIC_CLASSES, "sparse"):
                dtype = np.dtype("double" if kind == "sparse" else kind)
                variables[name] = Variable.stored(shape, dtype, fetch)
            elif kind in ("struct", "cell"):
                require_fits(math.prod(shape) * np.dtype(object).itemsize)
                variables.update(_leaves(name, fetch()))
    # SciPy lists the workspace of a saved function handle as an array.
    return {name: found for name, found in variables.items() if not name.startswith("__")}


def _unpacked_size(path: Path) -> int:
    """The sum of the variables' own length fields, which a few bytes of each reveal."""
    total, end = 0, path.stat().st_size
    with path.open("rb") as stream:
        header = stream.read(_HEADER_BYTES)
        if 0 in header[:4]:  # Version 4 is never compressed.
            return end
        tag = struct.Struct("<2I" if header.endswith(b"IM") else ">2I")
        while (start := stream.tell()) < end:
            kind, stored = tag.unpack(stream.read(tag.size))
            stop = start + tag.size + stored
            if stop > end:
                raise EOFError("it ends inside a variable")
            if kind == _COMPRESSED:
                opening = zlib.decompressobj().decompress(stream.read(min(stored, 4096)), tag.size)
                total += tag.unpack(opening)[1]
            else:
                _require_known_types(stream, tag, stop)
                total += stored
            stream.seek(stop)
    return total


def _require_known_types(stream: IO[bytes], tag: struct.Struct, stop: int) -> None:
    """SciPy ends the process at an unknown type, and a plain variable has no checksum."""
    while stream.tell() + tag.size <= stop:
        word, stored = tag.unpack(stream.read(tag.size))
        inline, kind = divmod(word, 2**16)
        if kind not in _ELEMENT_TYPES:
            raise ValueError(f"an element has the unknown type {kind}")
        if not inline and kind != _MATRIX:
            stream.seek(stored + -stored % 8, os.SEEK_CUR)


def _load(path: Path, name: str) -> np.ndarray:
    with reading(_KIND), path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
        value = scipy.io.loadmat(stream, variable_names=[name])[name]
        if isinstance(value, str):  # SciPy's way to report a variable that it could not read.
            raise ValueError(value)
        return value.toarray() if scipy.sparse.issparse(value) else value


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
