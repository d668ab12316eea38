import json

import numpy as np
import pandas as pd
import pytest
import scipy.io

from rabbench.base.errors import InputError
from rabbench.beamforming.files.weights import (
    WEIGHTS_SUFFIXES,
    encode_weights,
    read_steering,
    read_vector,
)
from tests.beamforming.files.samples import save_v73, snapshots

WEIGHTS = snapshots()[:, 0] * [0, 1, 1, 1, 1, 1] / 100
PARTS = np.column_stack([WEIGHTS.real, WEIGHTS.imag])


@pytest.mark.parametrize("suffix", [*WEIGHTS_SUFFIXES, ".CSV"])
@pytest.mark.parametrize("weights", [WEIGHTS, WEIGHTS[:2], np.arange(5) + 0j, WEIGHTS * 1e-200])
def test_written_weights_read_back_exactly(tmp_path, suffix, weights):
    path = tmp_path / f"w{suffix}"
    path.write_bytes(encode_weights(weights, suffix))
    np.testing.assert_array_equal(read_vector(path, "weights"), weights)


FORMS = {
    "column": lambda path: np.savetxt(path, WEIGHTS),
    "row": lambda path: np.savetxt(path, WEIGHTS[None], delimiter=","),
    "two columns": lambda path: np.savetxt(path, PARTS),
    "two rows": lambda path: np.savetxt(path, PARTS.T),
    "imag first": lambda path: np.savetxt(path, PARTS[:, ::-1], header="imag real"),
    "series": lambda path: pd.Series(WEIGHTS).to_csv(path),
    "named series": lambda path: pd.Series(WEIGHTS, name="w").to_csv(path),
    "indexed parts": lambda path: pd.DataFrame(PARTS).to_csv(path),
    "bare parts": lambda path: pd.DataFrame(PARTS).to_csv(path, index=False),
    "decimal commas": lambda path: path.write_text(
        "\n".join(f"{w.real}{w.imag:+}i".replace(".", ",") for w in WEIGHTS)
    ),
    "json": lambda path: path.write_text(json.dumps({"weights": PARTS.tolist()})),
    "json list": lambda path: path.write_text(json.dumps(PARTS.tolist())),
    "workspace": lambda path: scipy.io.savemat(path, {"a": np.ones(6), "w": WEIGHTS, "N": 6}),
    "parts": lambda path: scipy.io.savemat(path, {"w_re": WEIGHTS.real, "w_im": WEIGHTS.imag}),
    "v7.3": lambda path: save_v73(path, {"beam": WEIGHTS, "X": snapshots()}),
}


@pytest.mark.parametrize("save", FORMS.values(), ids=FORMS)
def test_forms_that_people_save(tmp_path, save):
    save(tmp_path / "w.mat")
    np.testing.assert_array_equal(read_vector(tmp_path / "w.mat", "weights"), WEIGHTS)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,25\n-0,5\n0,125\n", "decimal comma"),
        ("0,1\n0,1\n0,1\n", "decimal comma"),
        ("1+1i,2\n5,4\n3,6\n", "two complex vectors"),
        ("1,5,3\n4,2,6\n7,8,1\n", "must be a vector"),
        ("0.5\nnan\n0.5\n", "Line 2, column 1 is a NaN"),
        ('{"weights": null}', "JSON with no 'weights'"),
    ],
)
def test_what_is_not_one_vector_is_refused(tmp_path, content, message):
    (tmp_path / "w.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        read_vector(tmp_path / "w.csv", "weights")


def test_several_vectors_need_a_name(tmp_path):
    np.savez(tmp_path / "w.npz", mine=WEIGHTS, theirs=2 * WEIGHTS)
    np.testing.assert_array_equal(read_vector(tmp_path / "w.npz", "weights", "mine"), WEIGHTS)
    with pytest.raises(InputError, match="--weights-variable"):
        read_vector(tmp_path / "w.npz", "weights")


@pytest.mark.parametrize("suffix", WEIGHTS_SUFFIXES)
@pytest.mark.parametrize("shape", [(6,), (9, 2), (9, 4), (4, 9)])
def test_steering_is_one_vector_or_one_for_each_bin(tmp_path, suffix, shape):
    steering = np.resize(snapshots(), shape)
    (tmp_path / "a").write_bytes(encode_weights(steering, suffix))
    np.testing.assert_array_equal(read_steering(tmp_path / "a"), steering)


def test_steering_vectors_under_shuffled_headings_are_refused(tmp_path):
    (tmp_path / "a").write_text("real1,imag1,real0,imag0\n1.5,2,3,4\n5,6,7,8.5\n")
    with pytest.raises(InputError, match="'real1' comes before 'real0'"):
        read_steering(tmp_path / "a")
