"""Lists the numeric arrays of any file, and chooses among them."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np

from rabbench.base.errors import InputError, unknown_name
from rabbench.base.formats.acoular import acoular_variables, is_xml
from rabbench.base.formats.hdf5 import hdf5_variables, is_hdf5
from rabbench.base.formats.matlab import is_matlab, matlab_variables
from rabbench.base.formats.numpy_files import is_numpy, numpy_variables
from rabbench.base.formats.sigmf import is_sigmf
from rabbench.base.formats.sigmf_samples import sigmf_variables
from rabbench.base.formats.text_table import read_table
from rabbench.base.formats.variable import Variable, Variables, combine, pair_parts

# A format is a test of a file's first bytes, and a reader. The first that fits is taken, and a
# file that fits none is read as text. SigMF has no such bytes, and is known by its name.
FORMATS = (
    (is_numpy, numpy_variables),
    (is_hdf5, hdf5_variables),
    (is_matlab, matlab_variables),
    (is_xml, acoular_variables),
)

_SHOWN = 12


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before every complaint about its content."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def read_variables(path: Path, *, find_counters: bool = True) -> Variables:
    """The arrays by name; the one array of an npy or a text file has the name "".

    `find_counters` leaves out a text table's first row or column where it only counts.
    """
    if is_sigmf(path):
        return sigmf_variables(path)
    with path.open("rb") as stream:
        head = stream.read(1024) if path.is_file() else None
    if head is None:
        raise InputError("It is a pipe or a device. Save the data to a file first.")
    if not head:
        raise InputError("The file is empty.")
    for fits, read in FORMATS:
        if fits(head):
            return _join_parts(read(path))
    return {"": read_table(path, find_counters=find_counters)}


def choose(
    variables: Variables, fitting: list[str], what: str, cure: str, wanted: str | None = None
) -> str:
    """The name of the `wanted` variable, or of the only one that fits. `cure` says how to pick."""
    if wanted is not None:
        if list(variables) == [""]:
            raise InputError("It holds one array with no name, so there is no variable to choose.")
        # Either part's name stands for a complex array that was saved in two.
        matches = [name for name in variables if wanted in (name, *name.split("+j·"))]
        if not matches:
            raise unknown_name("numeric variable", wanted, map(_printable, variables))
        return matches[0]
    if len(fitting) == 1 or list(variables) == [""]:
        return (fitting or [""])[0]
    if fitting:
        raise InputError(
            f"Several variables could be {what}: {listing(variables, fitting)}. {cure}"
        )
    held = listing(variables, list(variables)) or "no numeric array"
    raise InputError(f"No variable could be {what}. It holds {held}.")


def listing(variables: Variables, names: list[str]) -> str:
    """Names with their shapes, for a message."""
    shapes = (" × ".join(map(str, variables[name].lengths)) or "scalar" for name in names)
    parts = [f"{_printable(name)} ({shape})" for name, shape in zip(names, shapes, strict=True)]
    more = f" and {len(parts) - _SHOWN} more" if len(parts) > _SHOWN else ""
    return ", ".join(parts[:_SHOWN]) + more


def _printable(name: str) -> str:
    return name if name.isprintable() else repr(name)


def _join_parts(variables: Variables) -> Variables:
    """Arrays such as X_re and X_im become one, because either alone would be a silent misread."""
    joined = dict(variables)
    for first, second in pair_parts(name for name in variables if variables[name].lengths).items():
        real, imaginary = variables[first], variables[second]
        # A covariance R beside an identity I is no pair.
        if real.shape == imaginary.shape and first.rpartition(".")[2].lower() != "r":
            fetch = partial(_load_parts, {first: joined.pop(first), second: joined.pop(second)})
            joined[f"{first}+j·{second}"] = Variable(real.shape, real.size + imaginary.size, fetch)
    return joined


def _load_parts(parts: Variables) -> np.ndarray:
    real, imaginary = (part.load() for part in parts.values())
    if np.iscomplexobj(real) or np.iscomplexobj(imaginary):
        raise InputError(
            f"{listing(parts, list(parts))} are named like a real and an imaginary part, but "
            "hold complex numbers. Rename one."
        )
    return combine(real, imaginary)
