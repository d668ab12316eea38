"""Which BLAS a backend really loads. A slow one can cost a solver a factor of five.

BLAS is the library of matrix products. A wheel may bundle its own, a program takes whichever the
system has chosen, and either may have one linked in, so NumPy's says nothing of the others.
"""

import ctypes
import mmap
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from rabbench.model.contracts.backend import Backend

# Each optimised BLAS, with words that stand in its path or in its bytes.
_OPTIMISED = {
    "OpenBLAS": ("openblas", "OpenBLAS"),
    "MKL": ("mkl_", "MKL ERROR"),
    "BLIS": ("libblis", "BLIS_"),
    "ATLAS": ("atlas.so", "ATL_"),
    "Arm Performance Libraries": ("armpl",),
    "Accelerate": ("Accelerate.framework",),
}
# Every BLAS has this name for its error messages. The reference one has one of these messages.
_ANY_BLAS = b"DGEMM "
_REFERENCE = (b" ** On entry to ", b"Parameter %d to routine %s was incorrect")
# The matrix product, under the names that builds give it.
_PRODUCTS = ("dgemm_", "dgemm_64_", "scipy_dgemm_", "scipy_dgemm_64_", "dgemm$NEWLAPACK")
# The kernels that OpenBLAS falls back on where it is older than the processor.
_FALLBACK_KERNELS = ("Prescott", "Katmai")
_LIBRARY = re.compile(r"\.(so(\.\d+)*|dylib|dll|pyd)$")
# A module of each that calls its BLAS.
_ARRAY_MODULES = {"NumPy": "numpy.linalg._umath_linalg", "SciPy": "scipy.linalg._fblas"}

# What this worker's warm-ups loaded into it, and what the programs that they ran loaded.
_loaded_here: set[str] = set()
_loaded_by_programs: set[str] = set()


class Blas(NamedTuple):
    """One library or several, in words, and whether all are optimised. Both may be unknown."""

    name: str = ""
    is_optimised: bool | None = None


@contextmanager
def watching_libraries() -> Iterator[None]:
    """Note what the block loads, and what any program that it starts does. This slows them."""
    before = _loaded()
    with tempfile.TemporaryDirectory(prefix="rabbench-") as folder:
        # A program may be gone in a millisecond, so GNU's loader is asked to keep the list.
        logging = {"LD_DEBUG": "libs", "LD_DEBUG_OUTPUT": str(Path(folder, "log"))}
        usual = {name: os.environ[name] for name in logging if name in os.environ}
        os.environ.update(logging)
        try:
            yield
        finally:
            for name in logging:
                os.environ.pop(name, None)
            os.environ.update(usual)
            _loaded_here.update(_loaded() - before)
            for log in Path(folder).iterdir():
                text = os.fsdecode(log.read_bytes())
                names = re.findall(r"(?:calling init|initialize program): (.+)", text)
                _loaded_by_programs.update(shutil.which(name) or name for name in names)


def blas_of(backend: Backend | None) -> Blas:
    """The BLAS of a backend that has run in this process, which serves no other backend."""
    if backend is None:
        return _together(_of_arrays())
    seen = len(_loaded_here) + len(_loaded_by_programs)
    return _blas_of(tuple(backend.packages), tuple(backend.programs), seen)


@cache
def _blas_of(packages: tuple[str, ...], programs: tuple[str, ...], seen: int) -> Blas:
    """The search is made again only when more files have been `seen`."""
    files = {_provider(path) or path for path in _own_libraries(packages)}
    files |= _loaded_by_programs | {path for name in programs if (path := shutil.which(name))}
    found = [blas for path in files if (blas := _identify(path))]
    # Nothing is said of a program in which none was found: it cannot be using NumPy's.
    is_program = programs or (_loaded_by_programs and not packages)
    return _together(found if found or is_program else _of_arrays())


def _own_libraries(packages: tuple[str, ...]) -> set[str]:
    """Those of the backend's packages, and those of the system that it loaded when it was called.

    The process has others too: cvxpy imports every solver, and every plugin file is read.
    """
    if not packages:
        return {path for path in _loaded() if not re.search(r"[/\\](numpy|scipy)\b", path)}
    own = {path for path in _loaded_here if not re.search(r"(site|dist)-packages", path)}
    for package in packages:
        with suppress(metadata.PackageNotFoundError, ValueError):
            listed = (it for it in metadata.files(package) or () if _LIBRARY.search(it.name))
            own |= {os.path.realpath(file.locate()) for file in listed}
        # A package that is installed for editing lists no files.
        own |= _extension_modules(package.replace("-", "_"))
    return own & _loaded()


def _loaded() -> set[str]:
    """The shared libraries in this process. Outside Linux, Python's own modules must do."""
    try:
        maps = os.fsdecode(Path("/proc/self/maps").read_bytes())
    except OSError:
        return _extension_modules()
    return set(filter(_LIBRARY.search, set(re.findall(r" (/.*)", maps))))


def _extension_modules(package: str | None = None) -> set[str]:
    modules = [
        it for name, it in sys.modules.copy().items() if package in (None, name.partition(".")[0])
    ]
    files = (getattr(module, "__dict__", {}).get("__file__") or "" for module in modules)
    return {os.path.realpath(file) for file in files if _LIBRARY.search(file)}


@cache
def _provider(library: str) -> str | None:
    """The file in which the loader finds the matrix product for a library that it has loaded."""
    if sys.platform == "win32":
        return None
    with suppress(OSError, AttributeError):
        process, own = ctypes.CDLL(None), ctypes.CDLL(library, os.RTLD_NOLOAD)
        for name in filter(lambda name: hasattr(own, name), _PRODUCTS):
            # One that is open to the whole process, as by LD_PRELOAD, comes first.
            product, place = getattr(process, name, None) or own[name], (ctypes.c_char_p * 4)()
            if process.dladdr(product, place) and place[0]:
                return os.path.realpath(os.fsdecode(place[0]))
    return None


def _of_arrays() -> Iterator[Blas]:
    """A solver with no BLAS of its own, such as one in Python, has those of NumPy and SciPy."""
    for package, module in _ARRAY_MODULES.items():
        file = getattr(sys.modules.get(module), "__file__", None)
        if file and (path := _provider(file)) and (blas := _identify(path)):
            yield blas._replace(name=f"{package}'s {blas.name}")


@cache
def _identify(path: str) -> Blas | None:
    """The BLAS that a library or a program holds, if it holds one."""
    path = os.path.realpath(path)
    with _bytes_of(path) as data:
        file = path if ".framework" in path else Path(path).name
        names = [name for name, words in _OPTIMISED.items() if words[0] in file]
        if not names:
            if data.find(_ANY_BLAS) < 0:
                return None
            names = [
                name
                for name, words in _OPTIMISED.items()
                if any(data.find(word.encode()) >= 0 for word in words)
            ]
        if not names:
            is_reference = any(data.find(message) >= 0 for message in _REFERENCE)
            return Blas("reference BLAS", False) if is_reference else Blas("an unknown BLAS")
        version = re.search(names[0].encode() + rb" \d+\.\d+\.\d+", data)
        name = version[0].decode() if version else names[0]
    if (kernels := _kernels(path)) in _FALLBACK_KERNELS:
        return Blas(f"{name} on its slowest kernels, {kernels}", False)
    return Blas(name, True)


@contextmanager
def _bytes_of(path: str) -> Iterator[mmap.mmap | bytes]:
    """Mapped and not read, so that the worker holds no more memory afterwards."""
    try:
        with Path(path).open("rb") as file:
            data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except (OSError, ValueError):
        yield b""
        return
    with data:
        yield data


def _kernels(path: str) -> str | None:
    """The kind of processor that a BLAS in this process takes this one for."""
    from threadpoolctl import threadpool_info

    libraries = {os.path.realpath(it["filepath"]): it for it in threadpool_info()}
    kernels: str | None = libraries.get(path, {}).get("architecture")
    return kernels


def _together(found: Iterable[Blas]) -> Blas:
    """Debian's OpenBLAS is several files, of which only one says its version."""
    every = sorted(set(found), key=lambda blas: blas.name)
    kept = [it for it in every if not any(other.name.startswith(f"{it.name} ") for other in every)]
    states = {blas.is_optimised for blas in kept} or {None}
    is_optimised = False if False in states else None if None in states else True
    return Blas(" and ".join(blas.name for blas in kept), is_optimised)
