"""MATLAB 7.3 files, which are HDF5 with every array transposed, and plain HDF5."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from rabbench.base.formats.matlab import NUMERIC_CLASSES
from rabbench.base.formats.variable import Variable, Variables, is_numeric, reading, require_fits

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_MATLAB_HEADER = b"MATLAB 7.3"
_KIND = "a MATLAB 7.3 or HDF5 file"


def is_hdf5(head: bytes) -> bool:
    """Whether a file that starts with these bytes is HDF5."""
    return head.startswith((_SIGNATURE, _MATLAB_HEADER)) or head.startswith(_SIGNATURE, 512)


def hdf5_variables(path: Path) -> Variables:
    """The numeric arrays, named and oriented as the program that saved them shows them."""
    import h5py

    variables = {}
    with reading(_KIND), h5py.File(path, "r", locking=False) as file:
        from_matlab = file.userblock_size == 512 or path.suffix.lower() == ".mat"
        for name, node in _datasets("", file, set()):
            # Missing this would conjugate a covariance, and so mirror every angle.
            by_columns = from_matlab or "MATLAB_class" in node.attrs
            by_columns = by_columns or "OCTAVE_NEW_FORMAT" in node.parent.attrs
            shape = node.shape[::-1] if by_columns else node.shape
            fetch = partial(_load, path, node.name, by_columns=by_columns)
            variables[name] = Variable.stored(shape, node.dtype, fetch)
    return variables


def _datasets(name: str, node: Any, seen: set[Any]) -> Iterator[tuple[str, Any]]:
    """Every numeric dataset under a node. Links that lead out of the file are not followed."""
    import h5py

    if node.id in seen or "MATLAB_sparse" in node.attrs or "MATLAB_empty" in node.attrs:
        return
    seen.add(node.id)
    if isinstance(node, h5py.Group):
        for key in node:
            if not key.startswith("#") and isinstance(node.get(key, getlink=True), h5py.HardLink):
                yield from _datasets(f"{name}.{key}" if name else key, node[key], seen)
    elif not isinstance(node, h5py.Dataset) or not node.size or node.external or node.is_virtual:
        return
    elif h5py.check_ref_dtype(node.dtype):
        require_fits(node.size * node.dtype.itemsize)
        for index, reference in enumerate(np.ravel(node[()]), 1):
            if reference:
                yield from _datasets(f"{name}{{{index}}}", node.file[reference], seen)
    elif is_numeric(node.dtype) and _matlab_class(node) in NUMERIC_CLASSES:
        yield name, node


def _matlab_class(node: Any) -> str:
    """Text and logical arrays are stored as integers, and only this tells them apart."""
    kind = node.attrs.get("MATLAB_class", "double")
    return kind.decode() if isinstance(kind, bytes) else str(kind)


def _load(path: Path, address: str, *, by_columns: bool) -> np.ndarray:
    import h5py

    with reading(_KIND), h5py.File(path, "r", locking=False) as file:
        array = np.asarray(file[address][()])
    return array.T if by_columns else array
