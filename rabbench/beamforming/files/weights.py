"""Files with one complex number a channel: weights, or measured steering vectors."""

import io
import json
from pathlib import Path

import numpy as np
import scipy.io

from rabbench.base import validation
from rabbench.base.errors import InputError
from rabbench.base.formats.contents import choose, naming, read_variables
from rabbench.base.formats.variable import Variable, Variables, combine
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
        return _as_vector(_find(path, role, variable), role)


def read_steering(path: Path) -> Complex:
    """One steering vector, or a matrix with one for each frequency bin, either way round."""
    with naming(path):
        array = _find(path, "steering", None)
        if array.ndim == 2 and (np.iscomplexobj(array) or not _is_pair(array.shape)):
            return validation.finite_array("steering", array)
        return _as_vector(array, "steering")


def _find(path: Path, role: str, variable: str | None) -> np.ndarray:
    """The array with the role's usual name, or else the only vector, or else the only matrix."""
    variables = _json_variables(path, role) or read_variables(path)
    arrays = [name for name, array in variables.items() if len(array.lengths) in (1, 2)]
    usual = [name for name in arrays if name.rpartition(".")[2].lower() in _USUAL_NAMES[role]]
    vectors = [
        name for name in arrays if len(shape := variables[name].lengths) == 1 or _is_pair(shape)
    ]
    cure = "Choose with --weights-variable." if role == "weights" else f"Name one {role!r}."
    fitting = [name for name in usual if name in vectors] or usual or vectors or arrays
    found = variables[choose(variables, fitting, f"the {role}", cure, variable)]
    # Entries in another order than the data's sensors would cancel the signal.
    if found.warnings and len(found.lengths) == 2 and np.iscomplexobj(found.load()):
        raise InputError(found.warnings[0])
    return np.squeeze(found.load())


def _as_vector(array: np.ndarray, role: str) -> Complex:
    if array.ndim != 1 and not _is_pair(array.shape):
        raise InputError(f"The {role} must be a vector, but the shape is {array.shape}.")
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
