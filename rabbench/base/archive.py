"""Reading NumPy archives with no pickles, and with their sizes checked first."""

import math
import os
import zipfile
import zlib
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from rabbench.base.errors import InputError
from rabbench.base.limits import MOST_SENSORS

MOST_BYTES = 2 * 2**30

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    ValueError,
    RuntimeError,
    SyntaxError,
    TokenError,
)


def read_npz(path: str | os.PathLike[str]) -> dict[str, NDArray[Any]]:
    """Every array of an .npz file, by name."""
    path = Path(path)
    with path.open("rb") as stream:
        start = stream.read(6)
        if not start.startswith(b"PK"):
            raise InputError(f"{path} is not an .npz file: {_guess_kind(start)}.")
        try:
            with zipfile.ZipFile(stream) as archive:
                return _read_members(archive, path)
        except InputError:
            raise
        except (*_DAMAGE, OSError) as error:
            raise InputError(f"{path} is damaged or cut short ({error}). Save it again.") from error


def _guess_kind(start: bytes) -> str:
    if not start:
        return "it is empty"
    if start.startswith(b"\x80"):
        return "it is a pickle, which could run code and is never loaded. Use numpy.savez"
    if start == npy.MAGIC_PREFIX:
        return "it holds one bare array"
    return "its content is of another kind"


def _read_members(archive: zipfile.ZipFile, path: Path) -> dict[str, NDArray[Any]]:
    members = {
        name.removesuffix(".npy"): name for name in archive.namelist() if name.endswith(".npy")
    }
    total = 0
    for name, member in members.items():
        with archive.open(member) as stream:
            total += _checked_size(stream, f"{path}: {name}")
    if total > MOST_BYTES:
        raise InputError(f"{path} would unpack to {total / 2**30:.1f} GiB, and the limit is 2 GiB.")
    arrays = {}
    for name, member in members.items():
        with archive.open(member) as stream:
            arrays[name] = npy.read_array(stream, allow_pickle=False)
    return arrays


def npy_header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    """The shape and type that an npy stream declares, read without its data."""
    first = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(stream)
    return shape, dtype


def _checked_size(stream: IO[bytes], place: str) -> int:
    shape, dtype = npy_header(stream)
    if dtype.hasobject:
        raise InputError(
            f"{place} is a pickle, which could run code and is never loaded. Save it as an array "
            "of numbers."
        )
    if len(shape) == 2 and min(shape) > MOST_SENSORS:
        raise InputError(f"{place} has {min(shape):,} sensors, and the limit is {MOST_SENSORS:,}.")
    return math.prod(shape) * dtype.itemsize
