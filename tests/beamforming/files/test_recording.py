import pickle
import struct
import tracemalloc
import zipfile
import zlib

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.lib import format as npy

from rabbench.base.errors import InputError
from rabbench.beamforming.files.positions import load_positions
from rabbench.beamforming.files.recording import Reading, read_recording
from tests.beamforming.files.samples import covariance, save_v73, snapshots
from tests.cli.in_process import run

DATA = snapshots()
COVARIANCE = covariance(DATA)


def save_npz(path, variables):
    with path.open("wb") as stream:
        np.savez_compressed(stream, **variables)


def save_npy(path, variables):
    with path.open("wb") as stream:
        np.save(stream, next(iter(variables.values())))


def save_hdf5(path, variables):
    with h5py.File(path, "w") as file:
        file.update(variables)


def save_mat(**options):
    return lambda path, variables: scipy.io.savemat(path, variables, appendmat=False, **options)


NAMED = {
    "npz": save_npz,
    "v4": save_mat(format="4"),
    "v5": save_mat(),
    "v7": save_mat(do_compression=True),
    "v7.3": save_v73,
    "hdf5": save_hdf5,
}
WRITERS = {"npy": save_npy, **NAMED}
every_writer = pytest.mark.parametrize("save", WRITERS.values(), ids=WRITERS)
named_writers = pytest.mark.parametrize("save", NAMED.values(), ids=NAMED)


@pytest.fixture
def path(tmp_path):
    """The extension is wrong for every format, because only the content may decide."""
    return tmp_path / "mesure d'été.DAT"


def assert_reads(path, expected=COVARIANCE, tolerance=1e-13, **options):
    found = read_recording(path, Reading(**options)).data.covariance
    assert np.abs(found - expected).max() <= tolerance * np.abs(expected).max()


@every_writer
@pytest.mark.parametrize("data", [DATA, DATA.T, COVARIANCE], ids=["rows", "columns", "covariance"])
def test_every_format_and_layout_with_scalars_beside(path, save, data):
    save(path, {"whatever": data, "fs": 8e3, "t": np.arange(40.0)})
    assert_reads(path)


@every_writer
def test_single_precision_that_is_hermitian_only_to_rounding(path, save):
    rounded = COVARIANCE.astype(np.complex64)
    rounded[0, 1] *= np.float32(1 + 2e-7)
    save(path, {"R": rounded})
    assert_reads(path, tolerance=1e-6)


@every_writer
def test_integers_do_not_overflow(path, save):
    samples = (1000 * DATA.real).astype(np.int16)
    samples[0, 0] = -32768
    save(path, {"adc": samples})
    assert_reads(path, covariance(samples))


@named_writers
@pytest.mark.parametrize("names", [("X_re", "X_im"), ("I", "Q"), ("real", "imag"), ("Xr", "Xi")])
def test_parts_in_separate_variables_are_joined(path, save, names):
    save(path, dict(zip(names[::-1], (DATA.imag, DATA.real), strict=True)))
    assert_reads(path)
    assert_reads(path, variable=names[0])


def test_records_of_parts_and_other_byte_orders(path):
    save_npy(path, {"": np.rec.fromarrays([DATA.real, DATA.imag], names="i,q")})
    assert_reads(path)
    save_npy(path, {"": np.asfortranarray(DATA[None].astype(">c16"))})
    assert_reads(path)


@pytest.mark.parametrize("version", ["v5", "v7", "v7.3"])
def test_structs_and_cells(path, version):
    def cell(*parts):
        return list(parts) if version == "v7.3" else np.array([*parts, 0], object)[:-1]

    NAMED[version](path, {"run": {"fs": 1.0, "rx": {"R": COVARIANCE}}, "mask": DATA.real > 0})
    assert_reads(path)
    NAMED[version](path, {"runs": cell(DATA[:3], DATA)})
    assert_reads(path, variable="runs{2}")
    with pytest.raises(InputError, match=r"runs\{1\} \(3 × 40\), runs\{2\} \(6 × 40\).*--variable"):
        read_recording(path)


def test_a_sparse_covariance(path):
    NAMED["v5"](path, {"R": scipy.sparse.csc_array(COVARIANCE)})
    assert_reads(path)


@named_writers
def test_several_matrices_need_a_name(path, save):
    save(path, {"clean": DATA, "noise": snapshots(seed=1)})
    assert_reads(path, variable="clean")
    with pytest.raises(InputError, match=r"clean \(6 × 40\), noise \(6 × 40\).*--variable"):
        read_recording(path)
    with pytest.raises(InputError, match="Did you mean 'clean'"):
        read_recording(path, Reading("claen"))


@named_writers
def test_geometry_is_not_taken_for_data(path, save):
    positions = np.arange(18.0).reshape(6, 3)
    save(path, {"R": COVARIANCE, "Positions": positions, "lambda": 2.0})
    extras = read_recording(path).extras
    np.testing.assert_array_equal(extras["positions"], positions)
    assert extras["wavelength"].item() == 2
    np.testing.assert_array_equal(load_positions(path).table, positions)


def test_positions_follow_their_headings(path):
    path.write_text("id,North (m),East (m)\n7,1,0\n3,2,5\n4,3,0\n")
    np.testing.assert_array_equal(load_positions(path).table, [[0, 1, 0], [5, 2, 0], [0, 3, 0]])
    for header in ("north,east,down", "lat,lon,alt"):
        path.write_text(f"{header}\n7,1,0\n3,2,5\n")
        with pytest.raises(InputError, match="not east, north and up"):
            load_positions(path)


def test_sensors_names_the_axis(path):
    save_npy(path, {"": DATA[:, :4].T})
    assert_reads(path, covariance(DATA[:, :4]), sensors=6)


@every_writer
def test_a_file_cut_short_anywhere_is_refused(path, save):
    save(path, {"X": DATA})
    whole = path.read_bytes()
    for length in (0, 3, 9, 60, 130, 600, len(whole) // 2, len(whole) - 9):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match="été"):
            read_recording(path)


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize(
    ("value", "old", "new", "message"),
    [
        (np.ones((2, 3)), (9, 48), (8, 48), "unknown type 8"),
        (np.ones((2, 3)), (9, 48), (14, 48), "lacks one of its parts"),
        ({"a": np.ones((2, 3)), "b": 1.0}, (6, 8, 6), (6, 8, 0x806), "lacks one of its parts"),
        (scipy.sparse.eye(3, format="csc"), (12, 0, 1, 2), (12, 0, 1, 2**30), "damaged"),
    ],
    ids=["unknown type", "matrix for numbers", "no imaginary part", "index out of range"],
)
def test_damage_that_would_crash_scipy_is_refused(path, compressed, value, old, new, message):
    NAMED["v5"](path, {"X": value})
    header, body = path.read_bytes()[:128], path.read_bytes()[128:]
    body = body.replace(*(struct.pack(f"<{len(words)}I", *words) for words in (old, new)), 1)
    if compressed:
        body = struct.pack("<2I", 15, len(packed := zlib.compress(body))) + packed
    path.write_bytes(header + body)
    with pytest.raises(InputError, match=message):
        read_recording(path)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("A pickle was loaded.",)


def test_nothing_is_unpickled(path):
    objects = np.array([Trap()], object)
    for save in (save_npy, save_npz, lambda path, _: path.write_bytes(pickle.dumps(Trap()))):
        save(path, {"X": objects})
        with pytest.raises(InputError, match="pickled"):
            read_recording(path)
    save_npz(path, {"X": DATA, "settings": objects})
    assert_reads(path)


def claim_npy(stream, shape):
    npy.write_array_header_1_0(stream, {"descr": "<c16", "fortran_order": False, "shape": shape})


def claim(path, kind, shape):
    """A small file whose header promises a huge array."""
    if kind == "npy":
        with path.open("wb") as stream:
            claim_npy(stream, shape)
    elif kind == "npz":
        with zipfile.ZipFile(path, "w") as archive, archive.open("X.npy", "w") as stream:
            claim_npy(stream, shape)
    elif kind == "hdf5":
        with h5py.File(path, "w") as file:
            file.create_dataset("X", shape, complex, chunks=True)
    else:
        NAMED["v5"](path, {"X": np.ones((2, 3))})
        whole = path.read_bytes().replace(struct.pack("<2i", 2, 3), struct.pack("<2i", *shape))
        compress_v5(path, whole[:128], whole[128:])


def compress_v5(path, header, element):
    packed = zlib.compress(element)
    path.write_bytes(header + struct.pack("<2I", 15, len(packed)) + packed)


@pytest.mark.parametrize("kind", ["npy", "npz", "hdf5", "v7"])
@pytest.mark.parametrize(
    ("shape", "message"), [((4097, 4097), "4,097 sensors"), ((8, 10**8), "limit is 2 GiB")]
)
def test_size_is_refused_before_loading(path, kind, shape, message):
    claim(path, kind, shape)
    with pytest.raises(InputError, match=message):
        read_recording(path)


def test_a_huge_compressed_struct_is_refused_before_loading(path):
    NAMED["v5"](path, {"run": {"X": DATA}})
    whole = path.read_bytes()
    compress_v5(path, whole[:128], struct.pack("<2I", 14, 3 * 2**30) + whole[136:])
    with pytest.raises(InputError, match="3 GiB once unpacked"):
        read_recording(path)


def test_long_recordings_are_not_widened_in_memory(path):
    samples = np.random.default_rng(0).integers(-100, 100, (2_000_000, 8), dtype=np.int16)
    save_npy(path, {"": samples})
    tracemalloc.start()
    read_recording(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * samples.nbytes


def test_files_with_no_matrix_say_what_they_hold(path):
    save_npz(path, {"fs": 1.0, "t": np.arange(4)})
    with pytest.raises(InputError, match=r"fs \(scalar\), t \(4\)"):
        read_recording(path)
    with zipfile.ZipFile(path, "w") as workbook:
        workbook.writestr("xl/workbook.xml", "")
    with pytest.raises(InputError, match="Save the data as CSV"):
        read_recording(path)


def diffuse_field(scale=1.0):
    """Six microphones on a small spiral. Most of its eigenvalues are nearly 0."""
    places = 0.012 * np.arange(6) * np.exp(0.2j * np.arange(6))
    return scale * np.sinc(3 * np.abs(places[:, None] - places))


@pytest.mark.parametrize(
    ("form", "scale"), [("%.4f", 1), ("%.3f", 1), ("%.3g", 3), ("%.2e", 7e-9), ("%.0f", 2000)]
)
@pytest.mark.parametrize("turn", [0, 0.9])
def test_a_covariance_is_allowed_the_rounding_of_its_digits(path, form, scale, turn):
    phases = np.exp(1j * turn * np.arange(6))
    exact = np.real_if_close(diffuse_field(scale) * np.outer(phases, phases.conj()), 1e-9)
    np.savetxt(path, exact, [f"{form}+{form}j"] * 6 if turn else form, ",")
    found = read_recording(path).data
    assert "rounding of its digits" in found.doubts[0]
    excess = np.linalg.eigvalsh(found.covariance - exact)
    assert 0 <= excess[0] <= excess[-1] < 0.02 * scale


@pytest.mark.parametrize(
    "text",
    [
        "1,2\n2,1",
        "1,.9,-.9\n.9,1,.9\n-.9,.9,1",
        "1.0000,1.0100\n1.0100,1.0000",
        "1,1.0003\n1.0003,1",
    ],
)
def test_a_matrix_that_is_truly_indefinite_is_refused(path, text):
    path.write_text(text)
    done = run("solve", path, "--look", 0)
    assert (done.code, "indefinite" in done.err) == (2, True)


def test_a_rounded_covariance_is_solved_with_a_warning(path):
    np.savetxt(path, diffuse_field(), "%.4f", ",")
    done = run("solve", path, "--look", 0, "--json")
    assert (done.json["status"], "rounding" in done.err) == ("optimal", True)


@pytest.mark.parametrize(("header", "warns"), [("ch1,ch10,ch2", True), ("ch1,ch2,ch10", False)])
def test_headings_out_of_order_are_named(path, header, warns):
    np.savetxt(path, DATA[:3].T, delimiter=",", header=header)
    assert_reads(path, covariance(DATA[:3]))
    assert (
        any("'ch10' comes before 'ch2'" in it for it in read_recording(path).data.doubts) == warns
    )
