"""MATLAB files up to version 7, with the arrays inside their structs and cells."""

import math
import struct
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from rabbench.base.formats.matlab_elements import (
    HEADER_BYTES,
    Extent,
    find_extents,
    require_whole,
)
from rabbench.base.formats.variable import Variable, Variables, reading, require_fits

NUMERIC_CLASSES = (
    "double",
    "single",
    *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)),
)

_KIND = "a MATLAB file"


def is_matlab(head: bytes) -> bool:
    """Whether a file that starts with these bytes is of version 4 to 7."""
    if head[124:HEADER_BYTES] in (b"\0\1IM", b"\1\0MI") or head.startswith(b"MATLAB 5.0 MAT"):
        return True
    # Version 4 has no signature: a type code, rows, columns, a complex flag and a name's length.
    starts = (struct.unpack_from(order + "5I", head.ljust(20, b"\xff")) for order in "<>")
    return any(code < 1053 and flag < 2 and 0 < name < 65 for code, _, _, flag, name in starts)


def matlab_variables(path: Path) -> Variables:
    """The numeric arrays, under names such as `X`, `run.X` and `runs{2}`."""
    variables = {}
    with reading(_KIND):
        extents = find_extents(path)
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


def _load(path: Path, name: str, extent: Extent | None) -> np.ndarray:
    with reading(_KIND), path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
        if extent:
            require_whole(path, extent)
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
