"""NumPy's npy and npz files. Nothing is ever unpickled."""

import zipfile
from functools import partial
from pathlib import Path

import numpy as np
from numpy.lib import format as npy

from rabbench.base.archive import npy_header
from rabbench.base.errors import InputError
from rabbench.base.formats.variable import Variable, Variables, is_numeric, reading

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_PICKLE = (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")
_NO_PICKLES = (
    "It holds pickled Python objects, which are never loaded because they can run code. "
    "Save plain arrays with numpy.save or numpy.savez."
)


def is_numpy(head: bytes) -> bool:
    """Whether a file that starts with these bytes is an array, a zip file or a pickle."""
    return head.startswith((npy.MAGIC_PREFIX, *_ZIP, *_PICKLE))


def numpy_variables(path: Path) -> Variables:
    """The one array of an npy file, or the numeric ones of an npz file."""
    with path.open("rb") as stream:
        head = stream.read(4)
    if head.startswith(_PICKLE):
        raise InputError(_NO_PICKLES)
    return _npz_variables(path) if head.startswith(_ZIP) else _npy_variables(path)


def _npy_variables(path: Path) -> Variables:
    def fetch() -> np.ndarray:
        with reading("an npy file"):
            return np.load(path, allow_pickle=False)

    with reading("an npy file"), path.open("rb") as stream:
        shape, dtype = npy_header(stream)
    if dtype.hasobject:
        raise InputError(_NO_PICKLES)
    if not is_numeric(dtype):
        raise InputError(f"It holds {dtype} where a plain array of numbers should be.")
    return {"": Variable.stored(shape, dtype, fetch)}


def _npz_variables(path: Path) -> Variables:
    def fetch(member: str) -> np.ndarray:
        with reading("an npz file"), zipfile.ZipFile(path) as archive, archive.open(member) as data:
            return npy.read_array(data, allow_pickle=False)

    headers = {}
    with reading("an npz file"), zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            if member.endswith(".npy"):
                with archive.open(member) as stream:
                    headers[member] = npy_header(stream)
    if not headers:
        raise InputError("It is a zip file or a workbook with no arrays. Save the data as CSV.")
    variables = {
        member.removesuffix(".npy"): Variable.stored(shape, dtype, partial(fetch, member))
        for member, (shape, dtype) in headers.items()
        if is_numeric(dtype)
    }
    pickled = any(dtype.hasobject for _, dtype in headers.values())
    if pickled and not any(variable.lengths for variable in variables.values()):
        raise InputError(_NO_PICKLES)
    return variables
