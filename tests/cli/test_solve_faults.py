"""Small inputs that are easily misread. Each has the scene of clean.npy, but for strong_signal."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import rabbench
from tests.cli.in_process import run

ARRAYS = Path(__file__).parents[1] / "fixtures" / "arrays"
LINE = rabbench.LineArray(8)
IN_METRES = ("--wavelength", 0.1, "--look", "20,0", "--positions")


def solved(name, *flags):
    done = run("solve", ARRAYS / name, *(flags or ("--look", 20)), "--json")
    assert done.code == 0, done.err
    return np.array(done.json["weights"]) @ [1, 1j], done


def sinr_db(weights):
    wanted, other = (abs(np.vdot(weights, LINE.steering(angle))) ** 2 for angle in (20, -35))
    return 10 * np.log10(10 * wanted / (1000 * other + np.vdot(weights, weights).real))


@pytest.fixture(scope="module")
def clean():
    weights, done = solved("clean.npy")
    assert not done.err
    assert sinr_db(weights) == pytest.approx(18.8, abs=0.1)
    return weights


def test_delay_and_sum_in_disguise_is_named_with_its_cure():
    weights, done = solved("strong_signal.npy", "--look", 0)
    assert np.allclose(weights, weights[0])
    assert "delay-and-sum" in done.err
    assert "--pointing-error" in done.err
    assert not solved("strong_signal.npy", "--look", 0, "--epsilon", "0.03N")[1].err
    with pytest.warns(UserWarning, match="pointing_error="):
        rabbench.beamform(np.load(ARRAYS / "strong_signal.npy"), 0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("snr_db", [-20, 30])
def test_delay_and_sum_is_no_fault_where_there_is_nothing_to_null(snr_db):
    drawn = rabbench.Scene(snr_db=snr_db, interferers=()).draw(np.random.default_rng(0))
    weights = rabbench.beamform(drawn.covariance, 5, snapshots=100).weights
    assert np.allclose(abs(weights), abs(weights[0]))


def test_a_stuck_channel_is_dead():
    weights, done = solved("dead_stuck.npy")
    assert done.json["dead_channels"] == [3]
    assert "stuck" in done.err
    assert sinr_db(weights) == pytest.approx(17.8, abs=0.1)


def test_an_offset_is_not_stuck_and_nor_is_a_constant_on_most_channels():
    data = np.load(ARRAYS / "clean.npy")
    data[3] += 1e4
    assert rabbench.beamform(data, 20).weights.all()
    data[:5] = np.arange(1, 6)[:, None]
    with pytest.warns(UserWarning, match="singular"):
        assert rabbench.beamform(data, 20).weights.all()


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        ((*IN_METRES, ARRAYS / "pos_mm.csv"), "units"),
        (("--wavelength", 100, "--look", "20,0", "--positions", ARRAYS / "pos_m.csv"), "units"),
        (("--look", 20, "--spacing", 50), "in wavelengths"),
        (("--look", 20, "--spacing", 0.002), "in wavelengths"),
    ],
)
def test_a_likely_slip_of_units_is_named(flags, word):
    assert word in solved("clean.npy", *flags)[1].err


def test_a_column_that_numbers_the_sensors_is_no_coordinate(tmp_path):
    expected, done = solved("clean.npy", *IN_METRES, ARRAYS / "pos_m.csv")
    assert not done.err
    four = tmp_path / "four.csv"
    four.write_text("".join(f"{n + 1},{n / 20},0,0\n" for n in range(8)))
    for path in (ARRAYS / "pos_id_xy.csv", four):
        assert np.allclose(solved("clean.npy", *IN_METRES, path)[0], expected)
    doubtful = run("solve", ARRAYS / "clean.npy", *IN_METRES, ARRAYS / "pos_id_xy_nohead.csv")
    assert doubtful.code == 2
    assert "index" in doubtful.err


@pytest.mark.parametrize("name", ["iq_interleaved_int16.npy", "iq_last_axis.npy"])
def test_parts_are_paired_on_request_and_otherwise_hinted_at(name, clean):
    weights, _ = solved(name, "--look", 20, "--iq")
    assert np.linalg.norm(weights - clean) < 1e-3 * np.linalg.norm(clean)
    assert "--iq" in run("solve", ARRAYS / name, "--look", 20).err


@pytest.mark.parametrize("arrange", ["rows", "time", "first axis"])
def test_parts_may_take_turns_along_any_axis(arrange, clean):
    data = np.load(ARRAYS / "clean.npy")
    parts = {
        "rows": data.T.copy().view(float).T,
        "time": data.copy().view(float),
        "first axis": np.array([data.real, data.imag]),
    }
    assert np.allclose(rabbench.beamform(parts[arrange], 20, iq=True).weights, clean)


def test_a_nearly_square_shape_is_named():
    weights, done = solved("few.npy")
    assert len(weights) == 5
    assert "nearly square" in done.err


def test_one_snapshot_is_solved_with_the_floor():
    weights, done = solved("one_snapshot.mat", "--look", 20, "--sensors", 8)
    assert len(weights) == 8
    assert "floor" in done.err
    assert "--sensors 8" in run("solve", ARRAYS / "one_snapshot.mat", "--look", 20).err


def test_a_stack_has_a_row_for_each_matrix(clean):
    weights, done = solved("stack.npy")
    assert np.allclose(weights, [clean] * 3)
    assert "3 along axis 0" in done.json["assumed"]["data"]


class TestSigmf:
    @pytest.fixture(autouse=True)
    def copied(self, tmp_path):
        for path in ARRAYS.glob("eight_channel.*"):
            shutil.copy(path, tmp_path / f"x{path.suffix}")
        self.meta, self.data = tmp_path / "x.sigmf-meta", tmp_path / "x.sigmf-data"

    def describe(self, **fields):
        meta = json.loads(self.meta.read_text())
        del meta["global"]["core:sha512"]
        meta["global"] |= {f"core:{name}": value for name, value in fields.items()}
        self.meta.write_text(json.dumps(meta))

    def test_a_pair_and_an_archive_give_the_same_weights(self, clean, tmp_path):
        sigmf = pytest.importorskip("sigmf", reason="SigMF's own library is not installed")
        sigmf.fromfile(self.meta).archive(tmp_path / "whole.sigmf")
        for path in (self.meta, self.data, tmp_path / "whole.sigmf"):
            assert np.allclose(solved(path)[0], clean, atol=1e-5)

    @pytest.mark.parametrize(
        ("name", "kind", "scale", "offset"),
        [
            ("ci16_le", "<i2", 200, 0),
            ("ci16_be", ">i2", 200, 0),
            ("cu16_le", "<u2", 200, 2**15),
            ("ci32_le", "<i4", 1e6, 0),
            ("cf64_le", "<f8", 1e6, 0),
            ("cf32_be", ">f4", 1e6, 0),
        ],
    )
    def test_every_type_of_sample(self, clean, name, kind, scale, offset):
        parts = np.load(ARRAYS / "clean.npy").T.copy().view(float)
        (parts * scale + offset).round().astype(kind).tofile(self.data)
        self.describe(datatype=name)
        assert np.allclose(solved(self.meta)[0], clean, atol=1e-3)

    @pytest.mark.parametrize("samples", [5, 8])
    def test_its_channels_are_the_sensors_however_few_the_samples(self, samples):
        self.describe()
        self.data.write_bytes(self.data.read_bytes()[: 64 * samples])
        assert len(solved(self.meta)[0]) == 8

    def test_the_frequency_gives_the_wavelength(self):
        flags = "--look", "20,0", "--positions", ARRAYS / "pos_m.csv"
        expected, _ = solved("clean.npy", *flags, "--wavelength", 0.299792458 / 3)
        assert np.allclose(solved(self.meta, *flags)[0], expected, atol=1e-5)

    def test_the_output_is_sigmf_too(self, tmp_path):
        sigmf = pytest.importorskip("sigmf", reason="SigMF's own library is not installed")
        weights, _ = solved(self.meta, "--look", 20, "--signal-out", tmp_path / "y.sigmf")
        written = sigmf.fromfile(tmp_path / "y.sigmf")
        expected = weights.conj() @ np.load(ARRAYS / "clean.npy")
        assert np.allclose(written.read_samples(), expected, atol=1e-4)
        assert written.get_global_field("core:sample_rate") == 1e6
        assert "overwrite" in run("solve", self.meta, "--look", 20, "--signal-out", self.data).err

    @pytest.mark.parametrize(
        ("kept", "word"), [(None, "missing"), (1001, "wrong length"), (6400, "checksum")]
    )
    def test_damaged_data_is_named(self, kept, word):
        content = self.data.read_bytes()
        self.data.write_bytes(content[:kept]) if kept else self.data.unlink()
        done = run("solve", self.meta, "--look", 20)
        assert done.code == 2
        assert word in done.err
