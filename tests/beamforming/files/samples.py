"""Small seeded array data, and a writer of MATLAB 7.3 files."""

from pathlib import Path

import h5py
import numpy as np
import pytest

from rabbench.model.arrays.line import LineArray

SHARED = Path(__file__).resolve().parents[4] / "shared"
needs_measurements = pytest.mark.skipif(
    not (SHARED / "data").is_dir(), reason="The measured data is not beside the repository."
)


def snapshots(sensors=6, count=40, seed=0):
    """A source at 7° and a stronger one at -30°, in noise."""
    rng = np.random.default_rng(seed)

    def gaussian(rows):
        return rng.standard_normal((rows, count)) + 1j * rng.standard_normal((rows, count))

    return LineArray(sensors).steering([7, -30]) * [2, 6] @ gaussian(2) + gaussian(sensors)


def covariance(data):
    data = data.astype(complex)
    return data @ data.conj().T / data.shape[1]


def save_v73(path, variables):
    """Lay a file out as MATLAB does: dicts are structs, lists are cells, and arrays transposed."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            _store(file, name, value)
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file, Platform: GLNXA64".ljust(124) + b"\0\2IM")


def _store(group, name, value):
    if isinstance(value, dict):
        node, kind = group.create_group(name), "struct"
        for field, part in value.items():
            _store(node, field, part)
    elif isinstance(value, list):
        store = group.file.require_group("#refs#")
        cells = [[_store(store, str(len(store)), part).ref] for part in value]
        node, kind = group.create_dataset(name, data=cells, dtype=h5py.ref_dtype), "cell"
    else:
        array = np.atleast_2d(value).T
        kind = {"float64": "double", "float32": "single", "bool": "logical"}.get(
            array.real.dtype.name, array.dtype.name
        )
        if np.iscomplexobj(array):
            array = np.rec.fromarrays([array.real, array.imag], names="real,imag")
        node = group.create_dataset(name, data=array.astype("u1") if kind == "logical" else array)
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    return node
