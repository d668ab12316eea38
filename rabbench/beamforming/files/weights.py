"""Files with one complex number a channel: weights, or a measured steering vector."""

import io
import json
from pathlib import Path

import numpy as np
import scipy.io

from rabbench.base import validation
from rabbench.base.errors import InputError
from rabbench.base.formats.contents import Variables, choose, naming, read_variables
from rabbench.base.formats.variable import Variable, combine
from rabbench.base.linalg import Complex

WEIGHTS_SUFFIXES = (".npy", ".mat", ".csv")

_USUAL_NAMES = {"weights": ("weights", "w"), "steering": ("steering", "steering_vector")}
_JSON_BYTES = 2**20


def encode_weights(weights: Complex, suffix: str, name: str = "weights") -> bytes:
    """The content of a file with one of `WEIGHTS_SUFFIXES`. Every digit is kept.

    As text, a vector is two columns of parts, and each row of a matrix is a line.
    """
    stream = io.BytesIO()
    if suffix.lower() == ".npy":
        np.save(stream, weights)
    elif suffix.lower() == ".mat":
        scipy.io.savemat(stream, {name: weights}, oned_as="column")
    else:
        rows = np.ascontiguousarray(weights, complex).reshape(len(weights), -1)
        numbers = range(rows.shape[1]) if weights.ndim > 1 else [""]
        header = ",".join(f"real{number},imag{number}" for number in numbers)
        np.savetxt(stream, rows.view(float), fmt="%.17g", delimiter=",", header=header, comments="")
    return stream.getvalue()


def read_vector(path: Path, role: str, variable: str | None = None) -> Complex:
    """The "weights" or the "steering" in a file: a row, a column, or two columns of parts."""
    with naming(path):
        variables = _json_variables(path, role) or read_variables(path)
        vectors = [name for name, array in variables.items() if len(array.lengths) == 1]
        pairs = [name for name, array in variables.items() if _is_pair(array.lengths)]
        usual = [n for n in vectors + pairs if n.rpartition(".")[2].lower() in _USUAL_NAMES[role]]
        cure = "Choose with --weights-variable." if role == "weights" else f"Name one {role!r}."
        name = choose(variables, usual or vectors + pairs, f"the {role}", cure, variable)
        found = variables[name]
        if len(found.lengths) != 1 and not _is_pair(found.lengths):
            raise InputError(f"The {role} must be a vector, but the shape is {found.shape}.")
        array = np.squeeze(found.load())
        return validation.vector(role, _from_parts(array, role) if array.ndim == 2 else array)


def _is_pair(lengths: tuple[int, ...]) -> bool:
    return len(lengths) == 2 and 2 in lengths


def _from_parts(array: np.ndarray, role: str) -> np.ndarray:
    if np.iscomplexobj(array):
        raise InputError(f"It holds two complex vectors, and the {role} must be one.")
    real, imaginary = array.T if array.shape[1] == 2 else array
    if (array == array.round()).all() and imaginary.min() >= 0 and imaginary.any():
        row = imaginary.argmax()
        raise InputError(
            f"{real[row]:.0f},{imaginary[row]:.0f} could be one number with a decimal comma, or "
            "two parts. Use decimal points, or head the columns real,imag."
        )
    return combine(real, imaginary)


def _json_variables(path: Path, role: str) -> Variables:
    """The [re, im] pairs that `solve --json` prints, or nothing if the file is of another kind."""
    if not path.is_file() or path.stat().st_size > _JSON_BYTES:
        return {}
    try:
        content = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        if path.suffix.lower() == ".json":
            raise InputError(f"It is not valid JSON: {error}.") from error
        return {}
    if not isinstance(content, dict | list):
        return {}
    pairs = content.get(role) if isinstance(content, dict) else content
    if pairs is None:
        raise InputError(f"It is JSON with no {role!r}.")
    array = validation.finite_array(role, pairs).real
    return {"": Variable.holding(combine(*array.T) if array.shape[1:] == (2,) else array)}
