import io
import pickle
import zipfile

import numpy as np
import pytest

from rabbench import InputError, Scene, load_problem, save_problem
from rabbench.base.atomic import replacing
from rabbench.model.problems.problem_file import problem_arrays
from tests.references import gaussian

ARRAYS = problem_arrays(Scene(sensors=4).problem("A5"))


def saved(folder, **changes):
    entries = {name: value for name, value in (ARRAYS | changes).items() if value is not None}
    np.savez(folder / "problem.npz", **entries)
    return folder / "problem.npz"


@pytest.mark.parametrize("name", ["A1", "A2", "A3", "A4", "A5"])
def test_a_problem_comes_back_bit_for_bit(tmp_path, name):
    problem = Scene().problem(name)
    save_problem(problem, tmp_path / "no suffix é")
    before, after = problem_arrays(problem), problem_arrays(load_problem(tmp_path / "no suffix é"))
    assert before.keys() == after.keys()
    assert all(np.array_equal(before[key], after[key]) for key in before)


def test_snapshots_matlab_shapes_and_bytes_are_read(tmp_path):
    data = gaussian(np.random.default_rng(0), 4, 30)
    changes = {"covariance": None, "snapshots": data, "format": None, "set": np.bytes_("A5")}
    changes |= {"eta1": [[0.8]], "steering": ARRAYS["steering"][:, None]}
    problem = load_problem(saved(tmp_path, **changes))
    assert problem.covariance == pytest.approx(data @ data.conj().T / 30)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": 2}, "format 2"),
        ({"set": None}, "not a problem file"),
        ({"set": "A6"}, "Unknown set"),
        ({"eta2": None}, "needs eta2"),
        ({"covariance": None}, "either"),
        ({"snapshots": np.ones((4, 9))}, "not both"),
        ({"covariance": None, "snapshots": np.ones((9, 4))}, "shapes disagree"),
        ({"loading": np.array([{}], object)}, "pickle"),
    ],
)
def test_wrong_entries_name_the_file_and_the_cause(tmp_path, changes, message):
    with pytest.raises(InputError, match=rf"problem\.npz.*{message}"):
        load_problem(saved(tmp_path, **changes))


def test_files_of_other_kinds(tmp_path):
    whole = saved(tmp_path).read_bytes()
    kinds = {pickle.dumps(ARRAYS): "pickle", b"": "empty", b"1,2": "not an", whole[:400]: "damaged"}
    for content, message in kinds.items():
        (tmp_path / "x.npz").write_bytes(content)
        with pytest.raises(InputError, match=message):
            load_problem(tmp_path / "x.npz")
    with pytest.raises(InputError, match="No such file"):
        load_problem(tmp_path / "absent.npz")


@pytest.mark.parametrize(("shape", "message"), [((5000, 5000), "4,096"), ((8, 10**8), "2 GiB")])
def test_a_huge_array_is_refused_from_its_header(tmp_path, shape, message):
    header = io.BytesIO()
    description = {"descr": "<c16", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(header, description)
    with zipfile.ZipFile(tmp_path / "x.npz", "w") as archive:
        archive.writestr("snapshots.npy", header.getvalue())
    with pytest.raises(InputError, match=message):
        load_problem(tmp_path / "x.npz")


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path):
    def fail_halfway():
        with replacing(tmp_path / "kept") as stream:
            stream.write(b"new")
            raise OSError(28, "No space left on device")

    (tmp_path / "kept").write_text("old")
    with pytest.raises(OSError, match="kept"):
        fail_halfway()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("kept", "old")]
