"""One array, written down in many ways."""

import numpy as np
import pytest

from rabbench.base.errors import InputError
from rabbench.beamforming.files.positions import load_positions
from rabbench.model.arrays.positions import metres_per

PLACES = np.array([[0, 34, 1], [30, 2, 0], [-5, -31, 4], [-36, 0, 0], [9, 8, 7]]) / 1000
SHUFFLED = [2, 0, 4, 3, 1]


def table(header, row, order=range(5), scale=1):
    """`row` is a template of x, y and z, and of the channel from 0 (c) and from 1 (d)."""
    rows = [
        row.format(c=c, d=c + 1, **dict(zip("xyz", PLACES[c] * scale, strict=True))) for c in order
    ]
    return "\n".join([header, *rows]).strip("\n")


def turned(text):
    return "\n".join(map(",".join, zip(*(row.split(",") for row in text.split("\n")), strict=True)))


XML = table('<?xml version="1.0"?>\n<MicArray>', '<pos Name="P {d}" z="{z}" x="\t{x} " y="{y}"/>')
XML += "</MicArray>"
FORMS = {
    "bare": table("", "{x},{y},{z}"),
    "channels from 0": table("channel,x,y,z", "{c},{x},{y},{z}", SHUFFLED),
    "channels from 1": table("Ch #,z,x,y", "{d},{z},{x},{y}", SHUFFLED),
    "channels last": table("x y z Channel", "{x} {y} {z} {d:.18e}", SHUFFLED),
    "channels from 10": table("channel,x,y,z", "1{c},{x},{y},{z}", SHUFFLED),
    "channels against an index": table(",mic,x,y,z,channel", "7,{d}0,{x},{y},{z},{c}", SHUFFLED),
    "microphones": table("mic;posX;posY;posZ", "{d};{x};{y};{z}", SHUFFLED).replace(".", ","),
    "names": table("", "Mic {d},{x},{y},{z}", SHUFFLED),
    "numbers with no heading": table("", "{c},{x},{y},{z}", SHUFFLED),
    "numbers last": table("", "{x},{y},{z},{d}", SHUFFLED),
    "n is a number": table("n,x,y,z", "{d},{x},{y},{z}", SHUFFLED),
    "x_mm": table("x_mm,y_mm,z_mm", "{x},{y},{z}", scale=1000),
    "xmm": table("xmm,ymm,zmm", "{x},{y},{z}", scale=1000),
    "brackets": table("# East [cm],North [cm],Up [cm]", "{x},{y},{z}", scale=100),
    "one unit for all": table("x,y,z (millimetres)", "{x},{y},{z}", scale=1000),
    "inches": table("x (in),y (in),z (in)", "{x},{y},{z}", scale=1 / 0.0254),
    "mixed units": table("x_mm,y in cm,z/m", "{x},{y},{z}", scale=np.array([1000, 100, 1])),
    "a row of units": table("x,y,z\nmm,mm,mm", "{x},{y},{z}", scale=1000),
    "a column of units": table("x,y,z,unit", "{x},{y},{z},cm", scale=100),
    "a title": table("# Positions in mm", "{x} {y} {z}", scale=1000),
    "a title with no unit": table("A ring of 34 mm in the lab", "{x},{y},{z}"),
    "columns": turned(table("", "{x},{y},{z}")),
    "columns with axes": turned(table("z_mm,x_mm,y_mm", "{z},{x},{y}", scale=1000)),
    "columns with names": turned(table("", "mic{c},{x},{y},{z}", SHUFFLED)),
    "columns with channels": turned(table("channel,x,y,z", "{d},{x},{y},{z}", SHUFFLED)),
    "columns in order": turned(table("channel,x,y,z", "{c},{x},{y},{z}")),
    "columns with numbers": turned(table("", "{d},{x},{y},{z}", SHUFFLED)),
    "xml": XML,
}


@pytest.fixture
def load(tmp_path):
    def in_metres(text, sensors=5, unit=None, encoding="utf-8"):
        (tmp_path / "p").write_text(text, encoding)
        found = load_positions(tmp_path / "p", unit)
        rows, warning = found.rows(sensors)
        return rows * metres_per(found.unit or "m"), warning

    return in_metres


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_array(load, text, encoding):
    rows, warning = load(text, encoding=encoding)
    np.testing.assert_allclose(rows, PLACES, atol=1e-15)
    assert not warning


def test_few_sensors_are_told_from_their_coordinates(load):
    three, flat = range(3), PLACES[:3] * [1, 1, 0]
    for text, expected in {
        turned(table("", "{x},{y}", three)): flat,
        table("", "{x},{y}", three): flat,
        table("x,y,z", "{x},{y},{z}", three): PLACES[:3],
        table("x,y,z", "{x},{y},{z}", range(2)): PLACES[:2],
        turned(table("x,y,z", "{x},{y},{z}", three)): PLACES[:3],
        table("", "{d},{x},{y},{z}", [1, 2, 0]): PLACES[:3],
    }.items():
        rows, warning = load(text, 3)
        np.testing.assert_array_equal(rows, expected)
        assert not warning
    rows, warning = load(table("", "{x},{y},{z}", three), 3)
    np.testing.assert_array_equal(rows, PLACES[:3])
    assert "3 × 3, and are read as a row for each sensor" in warning


def test_a_given_unit_must_agree_with_the_file(load):
    np.testing.assert_allclose(load(FORMS["bare"], unit="cm")[0], PLACES / 100)
    np.testing.assert_allclose(load(FORMS["x_mm"], unit="mm")[0], PLACES)
    with pytest.raises(InputError, match="in mm, against"):
        load(FORMS["x_mm"], unit="cm")
    with pytest.raises(InputError, match="Unknown unit 'furlong'"):
        load(FORMS["bare"], unit="furlong")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table("channel,x,y,z", "{c},{x},{y},{z}", [0, 1, 1, 2, 3]), "Channel 1 has two"),
        (FORMS["channels from 0"].replace("\n4,", "\n,"), "a number for every sensor"),
        (table("", "{c},{x},{y}", SHUFFLED), "index or their position"),
        (table("r,azimuth", "{x},{y}"), "not east, north and up"),
        (table("x,y,z", "{x} mm,{y},{z}"), "'0.0 mm' is not a number"),
        (table("", "{x},{y},{z}cm"), "'0.001cm' is not a number"),
        (table("x_km,y_km", "{x},{y}"), "'km'"),
        (XML[:-20], "cut short"),
        (XML.replace('y="0.034"', ""), "Line 3: <pos> has no y"),
        (XML.replace("0.034", "wide"), "'wide' is not a number"),
        (XML.replace("pos", "point"), "no element"),
        (XML.replace("0.034", "&y;"), "undefined entity"),
        (
            XML.replace("<Mic", '<!DOCTYPE a [<!ENTITY y "1">]><Mic').replace("0.034", "&y;"),
            "DOCTYPE",
        ),
        (XML.replace("<Mic", '<!DOCTYPE a SYSTEM "a.dtd"><Mic'), "DOCTYPE"),
    ],
)
def test_what_is_unclear_is_refused(load, text, words):
    with pytest.raises(InputError, match=words):
        load(text)
