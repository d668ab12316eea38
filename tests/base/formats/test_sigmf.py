"""SigMF in every form that its specification allows, written here byte by byte."""

import hashlib
import io
import json
import tarfile
import zipfile

import numpy as np
import pytest

from rabbench.base.errors import InputError
from rabbench.base.formats.contents import read_variables
from rabbench.base.formats.sigmf import sigmf_inputs
from rabbench.model.arrays.spatial import SpatialArray
from tests.cli.in_process import run

HERTZ = 868e6
# East, north and up, with no symmetry that could hide a mirrored or a shuffled array.
PLACES = np.array([[0, 14, 0], [13, 4, 1], [8, -11, 0], [-9, -10, 3], [-13, 5, 0]]) / 100
FACING_NORTH = PLACES[:, [1, 0, 2]] * [1, -1, 1]
CALIBRATION = {"spatial:calibration": {"caltype": "tone"}}


def scene():
    rng = np.random.default_rng(0)
    waves = rng.standard_normal((7, 200, 2)) @ [1, 1j]
    sources = SpatialArray(PLACES * HERTZ / 299_792_458).steering([40, 200], 0) * [2, 10]
    return np.round(2 * (sources @ waves[:2] + waves[2:])) / 128


SAMPLES = scene()


def packed(samples=SAMPLES, kind="<f4", scale=1, middle=0):
    parts = np.atleast_2d(samples).T.copy().view(float)
    return (parts * scale + middle).astype(kind).tobytes()


def capture(start=0, more=None, **core):
    fields = {"sample_start": start, "frequency": HERTZ} | core
    return {f"core:{name}": value for name, value in fields.items()} | (more or {})


def geometry(points=FACING_NORTH, **more):
    fields = {"element_geometry": [{"point": list(point)} for point in points]} | more
    return {f"spatial:{name}": value for name, value in fields.items()}


def record(folder, data=None, captures=None, name="x", more=None, **core):
    core = {"datatype": "cf32_le", "num_channels": 5, "sample_rate": 1e6} | core
    whole = {f"core:{key}": value for key, value in core.items()} | (more or {})
    meta = folder / f"{name}.sigmf-meta"
    meta.write_text(json.dumps({"global": whole, "captures": captures or [capture()]}))
    (folder / core.get("dataset", f"{name}.sigmf-data")).write_bytes(data or packed())
    return meta


def antenna(folder, index, samples=None, captures=None, **core):
    data = packed(SAMPLES[index] if samples is None else samples)
    more = {"spatial:channel_index": index}
    return record(folder, data, captures, f"a{index}", more, num_channels=1, **core)


def collect(folder, order=range(5)):
    """The collection of these antennas, whose recordings are made if they are not there yet."""
    streams = []
    for index in order:
        meta = folder / f"a{index}.sigmf-meta"
        content = (meta if meta.exists() else antenna(folder, index)).read_bytes()
        streams.append({"name": meta.stem, "hash": hashlib.sha512(content).hexdigest()})
    path = folder / "all.sigmf-collection"
    path.write_text(json.dumps({"collection": {"core:streams": streams} | geometry()}))
    return path


def archive(folder, suffix=".sigmf"):
    """All the folder's SigMF files, with the companions that macOS adds."""
    members = {}
    for file in sorted(folder.glob("*.sigmf-*")):
        inside = "" if "collection" in file.name else f"{file.stem}/"
        members |= {f"{inside}._{file.name}": b"\0\5\x16\7", inside + file.name: file.read_bytes()}
    path = folder / f"whole{suffix}"
    if suffix.endswith("zip"):
        with zipfile.ZipFile(path, "w") as zipped:
            for name, content in members.items():
                zipped.writestr(f"__MACOSX/{name}" if "._" in name else name, content)
        return path
    with tarfile.open(path, f"w:{suffix[7:]}") as tar:
        for name, content in members.items():
            member = tarfile.TarInfo(f"./{name}")
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return path


def assert_holds(path, samples=SAMPLES, positions=None, warning=None):
    variables = read_variables(path)
    np.testing.assert_allclose(variables["samples"].load(), samples, rtol=1e-6)
    if positions is not None:
        np.testing.assert_allclose(variables["positions"].load(), positions, atol=1e-12)
    warnings = " ".join(variables["samples"].warnings)
    assert (warning in warnings) if warning else not warnings


def with_calibration(folder):
    captures = [capture(0, CALIBRATION, frequency=1e9), capture(50)]
    return record(folder, packed(np.ones((5, 50), complex)) + packed(), captures)


FORMS = {
    "header": lambda at: record(at, b"\x7f" * 80 + packed(), [capture(header_bytes=80)]),
    "unsigned": lambda at: record(at, packed(SAMPLES, "<u4", 128, 2**31), datatype="cu32_le"),
    "calibration": with_calibration,
    "rounding": lambda at: record(at, None, [capture(), capture(99, frequency=HERTZ - 2e-6)]),
    "mac": lambda at: record(at) and archive(at),
    "geometry": lambda at: record(at, None, [capture(0, geometry(aperture_azimuth=0))]),
    "collection": collect,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_plain_recording_s_weights(tmp_path, form):
    np.savetxt(tmp_path / "antennas.csv", PLACES, delimiter=",")
    positions, aim = ("--positions", tmp_path / "antennas.csv"), ("--look", "40,0", "--json")
    plain = run("solve", record(tmp_path), *positions, *aim, "--pointing-error", 1)
    positions = () if form in ("geometry", "collection") else positions
    done = run("solve", FORMS[form](tmp_path), *positions, *aim, "--pointing-error", 1)
    assert (done.code, done.err) == (0, "")
    np.testing.assert_allclose(done.json["weights"], plain.json["weights"], atol=1e-6)
    assert ("calibration: 50 samples" in done.out) == (form == "calibration")


@pytest.mark.parametrize("order", ["_le", "_be"])
@pytest.mark.parametrize("kind", ["i8", "u8", "i16", "u16", "i32", "u32", "f32", "f64"])
def test_every_type_is_read_exactly(tmp_path, kind, order):
    bits = int(kind[1:])
    stored, scale = f"{'<' if order == '_le' else '>'}{kind[0]}{bits // 8}", 2 ** (bits - 1)
    scale = 1 if kind[0] == "f" else scale
    data = packed(SAMPLES, stored, scale, scale if kind[0] == "u" else 0)
    name = kind if bits == 8 else kind + order
    assert_holds(record(tmp_path, data, datatype=f"c{name}"))
    parts = SAMPLES.T.copy().view(float).T
    assert_holds(record(tmp_path, data, datatype=f"r{name}", num_channels=10), parts)


@pytest.mark.parametrize(("offset", "origin"), [(0, 0), (1000, 1000), (1000, 0)])
def test_headers_between_captures_and_a_footer(tmp_path, offset, origin):
    data = b"abc" + packed(SAMPLES[:, :70]) + b"defgh" + packed(SAMPLES[:, 70:]) + b"end"
    captures = [capture(origin, header_bytes=3), capture(origin + 70.0, header_bytes=5)]
    meta = record(tmp_path, data, captures, dataset="raw.dat", trailing_bytes=3, offset=offset)
    assert_holds(meta)
    assert tmp_path / "raw.dat" in sigmf_inputs(meta)


def test_calibration_is_left_out_wherever_it_lies(tmp_path):
    captures = [capture(5), capture(60, CALIBRATION), capture(80), capture(190, CALIBRATION)]
    assert_holds(record(tmp_path, None, captures), SAMPLES[:, np.r_[:60, 80:190]])


@pytest.mark.parametrize("suffix", [".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip"])
def test_an_archive_holds_a_recording_or_a_collection(tmp_path, suffix):
    meta = record(tmp_path)
    assert_holds(archive(tmp_path, suffix))
    record(tmp_path, name="y")
    with pytest.raises(InputError, match="one recording or one collection"):
        read_variables(archive(tmp_path, suffix))
    meta.unlink()
    collect(tmp_path)
    assert_holds(archive(tmp_path, suffix), positions=PLACES)


@pytest.mark.parametrize(
    ("facing", "axes"),
    [
        ({}, [[0, 1, 0], [-1, 0, 0], [0, 0, 1]]),
        ({"aperture_azimuth": 90}, [[1, 0, 0], [0, 1, 0], [0, 0, 1]]),
        ({"aperture_bearing": {"azimuth": 270}}, [[-1, 0, 0], [0, -1, 0], [0, 0, 1]]),
        (
            {"aperture_bearing": {"azimuth": 90, "elevation": 90}},
            [[0, 0, 1], [0, 1, 0], [-1, 0, 0]],
        ),
    ],
    ids=["north", "east", "west", "up"],
)
def test_the_geometry_turns_with_the_boresight(tmp_path, facing, axes):
    """`axes` has the directions of X, Y and Z on the ground."""
    meta = record(tmp_path, None, [capture(0, geometry(**facing))])
    assert_holds(meta, positions=FACING_NORTH @ axes)


def test_a_geometry_with_an_unknown_point_is_not_used(tmp_path):
    stated = geometry()
    stated["spatial:element_geometry"][2] = {"unknown": True}
    variables = read_variables(record(tmp_path, None, [capture(0, stated)]))
    assert "positions" not in variables
    assert "does not place every antenna" in " ".join(variables["samples"].notes)


def test_a_collection_goes_by_its_channel_numbers(tmp_path):
    assert_holds(collect(tmp_path, [3, 0, 4, 1, 2]), positions=PLACES)
    assert_holds(collect(tmp_path, [4, 1, 3]), SAMPLES[[1, 3, 4]], PLACES[[1, 3, 4]])


def test_a_recording_s_own_place_and_phase_are_applied(tmp_path):
    own = geometry([[1.0, 0.0, 0.0]], phase_offset=90)
    antenna(tmp_path, 2, 1j * SAMPLES[2], [capture(0, own)])
    assert_holds(collect(tmp_path), positions=[*PLACES[:2], [0, 1, 0], *PLACES[3:]])


def test_recordings_are_matched_sample_for_sample(tmp_path):
    antenna(tmp_path, 0, None, [capture(0, CALIBRATION), capture(10)])
    assert_holds(collect(tmp_path), SAMPLES[:, 10:])
    antenna(tmp_path, 1, SAMPLES[1, 20:], [capture(20)], offset=20)
    antenna(tmp_path, 2, SAMPLES[2, np.r_[:50, 60:200]], [capture(), capture(50, global_index=60)])
    antenna(tmp_path, 3, SAMPLES[3, :190])
    assert_holds(collect(tmp_path), SAMPLES[:, np.r_[20:50, 60:190]], warning="160 samples")


def test_a_collection_s_faults_are_named(tmp_path):
    path = collect(tmp_path)
    assert "overwrite" in run("solve", path, "--signal-out", tmp_path / "a3.sigmf-data").err
    with pytest.raises(InputError, match="give their collection"):
        read_variables(tmp_path / "a0.sigmf-meta")
    antenna(tmp_path, 4, author="someone")
    assert_holds(path, warning="a4 does not match its hash")
    for words, spoil in {
        "one clock": lambda: antenna(tmp_path, 4, sample_rate=2e6),
        "retuned": lambda: antenna(tmp_path, 4, None, [capture(frequency=HERTZ + 1e3)]),
        "a4.sigmf-meta: Its data does not match": lambda: antenna(tmp_path, 4, sha512="0"),
        "a4.sigmf-data, is missing": (tmp_path / "a4.sigmf-data").unlink,
        "twice": lambda: collect(tmp_path, [0, 1, 1]),
    }.items():
        spoil()
        with pytest.raises(InputError, match=words):
            read_variables(path)


@pytest.mark.parametrize(
    ("captures", "words"),
    [
        ([capture(), capture(9, frequency=HERTZ + 1e3)], "retuned"),
        ([capture(0, CALIBRATION)], "no signal"),
        ([capture(0, geometry(aperture_azimuth=it)) | capture(it) for it in (0, 5)], "turned"),
        ([capture(0, geometry(FACING_NORTH[:4]))], "has 4 points"),
        ([capture(0, geometry(FACING_NORTH[:, :2]))], "list of points"),
        ([capture(header_bytes=-40)], "core:header_bytes"),
        ([capture(header_bytes=7)], "wrong length"),
        ([capture(), capture(500)], "wrong length"),
        (["nonsense"], "damaged"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, captures, words):
    with pytest.raises(InputError, match=words):
        read_variables(record(tmp_path, None, captures))


def test_the_output_is_a_recording_at_the_signal_s_frequency(tmp_path):
    out = tmp_path / "y.sigmf"
    done = run("solve", with_calibration(tmp_path), "--look", 20, "--signal-out", out, "--json")
    with tarfile.open(out) as tar:
        meta, data = (tar.extractfile(f"y/y.sigmf-{it}").read() for it in ("meta", "data"))
    meta, weights = json.loads(meta), np.array(done.json["weights"]) @ [1, 1j]
    np.testing.assert_allclose(np.frombuffer(data, "<c8"), weights.conj() @ SAMPLES, atol=1e-5)
    assert meta["captures"] == [capture()]
    assert meta["global"]["core:sample_rate"] == 1e6
    assert meta["global"]["core:sha512"] == hashlib.sha512(data).hexdigest()


def test_a_calibration_may_be_the_only_capture_that_places_the_array(tmp_path):
    first = capture(0, CALIBRATION | geometry(aperture_azimuth=90))
    variables = read_variables(record(tmp_path, None, [first, capture(50)]))
    np.testing.assert_allclose(variables["positions"].load(), FACING_NORTH, atol=1e-12)
