import io

import numpy as np
import pandas as pd
import pytest

from rabbench.base.errors import InputError
from rabbench.base.formats.text_table import read_table
from tests.beamforming.files.samples import covariance, snapshots

DATA = snapshots(4, 9).round(4)


def table(cell="{0.real}{0.imag:+}i", separator=",", data=DATA):
    return "".join(separator.join(map(cell.format, row)) + "\n" for row in data)


def saved(data, **options):
    stream = io.StringIO()
    np.savetxt(stream, data, **options)
    return stream.getvalue()


def commas(text):
    return text.replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, find_counters=True):
        path = tmp_path / "données 1.CSV"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, find_counters=find_counters).load()

    return read


CELLS = {
    "i": "{0.real}{0.imag:+}i",
    "j": "{0.real}{0.imag:+}j",
    "capital": "{0.real:.6E}{0.imag:+.6E}I",
    "plus-minus": "{0.real}+{0.imag}i",
    "spaced": "{0.real} + {0.imag}i",
    "half-spaced": "{0.real} {0.imag:+}j",
    "brackets": "({0.real}{0.imag:+}j)",
    "julia": "{0.real} + {0.imag}im",
    "quoted": '"{0.real}{0.imag:+}i"',
}


@pytest.mark.parametrize("cell", CELLS.values(), ids=CELLS)
@pytest.mark.parametrize("separator", [",", ", ", "\t", " ", "   ", ";"])
def test_every_spelling_with_every_separator(read, cell, separator):
    np.testing.assert_array_equal(read(table(cell, separator)), DATA)


@pytest.mark.parametrize("cell", CELLS.values(), ids=CELLS)
@pytest.mark.parametrize("separator", ["\t", " ", ";"])
def test_decimal_commas(read, cell, separator):
    np.testing.assert_array_equal(read(commas(table(cell, separator))), DATA)


HEADER = ",".join(f"s{index}" for index in range(9)) + "\n"
FORMS = {
    "trailing separators": table().replace("\n", ",,\n"),
    "trailing semicolons": table().replace("\n", ";\n"),
    "header": HEADER + table(),
    "title": "Run 5, 2024\n" + table(),
    "title, setting, header": "Range, bin 60,,,\nfs,1000\n\n" + HEADER + table(),
    "comments": "# 1,2,3\n% made today\n" + table() + "# end\n",
    "empty rows": "\n,,,\n" + table().replace("\n", "\n\n,,\n"),
    "no last newline": table().rstrip(),
    "empty first columns": "".join(f",,{line}\n" for line in table().splitlines()),
    "indented": "".join(f"\t{line}\n" for line in table(separator="\t").splitlines()),
    "remarks": table().replace("\n", ",checked\n"),
    "fenced": f"```\n{table()}```\n",
    "crlf": table().replace("\n", "\r\n"),
    "cr": table().replace("\n", "\r"),
    "utf-8 mark": table().encode("utf-8-sig"),
    "utf-16": table(separator="\t").encode("utf-16"),
    "utf-16 unmarked": table().encode("utf-16-be"),
    "utf-32": table().encode("utf-32"),
    "code page": ("Réseau à 20 °C\n" + table()).encode("cp1252"),
    "typeset minus": table().replace("-", "−"),
    "sep line": "sep=;\n" + commas(table(separator=";")),
    "quoted decimal commas": commas(table(CELLS["quoted"], "|")).replace("|", ","),
    "matlab display": table(CELLS["spaced"], "   ").replace("+ -", "- "),
    "pairs": table("({0.real},{0.imag})", " "),
    "savetxt": saved(DATA),
    "savetxt with commas": saved(DATA, delimiter=",", header="a radar"),
    "numpy's print": np.array2string(DATA, max_line_width=999),
    "pandas": pd.DataFrame(DATA).to_csv(),
    "pandas without index": pd.DataFrame(DATA).to_csv(index=False),
    "pandas without header": pd.DataFrame(DATA).to_csv(header=False),
    "pandas filtered": pd.DataFrame(DATA, index=[9, 2, 4, 5]).to_csv(sep="\t"),
    "pandas named index": pd.DataFrame(DATA).to_csv(index_label="mic"),
    "pandas twice": pd.read_csv(io.StringIO(pd.DataFrame(DATA).to_csv())).to_csv(),
    "pandas print": pd.DataFrame(DATA).to_string(),
    "row names": pd.DataFrame(DATA, index=list("abcd")).to_csv(header=False),
    "dates": pd.DataFrame(DATA, index=pd.date_range("2024-01-01", periods=4)).to_csv(header=False),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_forms_that_people_save(read, content):
    np.testing.assert_array_equal(read(content), DATA)


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
def test_real_and_integer_tables(read, separator):
    integers = (100 * DATA.real).astype(int)
    np.testing.assert_array_equal(read(table("{}", separator, integers)), integers)
    text = table("{}", separator, DATA.real)
    np.testing.assert_array_equal(read(text if separator == "," else commas(text)), DATA.real)


@pytest.mark.parametrize("parts", [("re{}", "im{}"), ("I{}", "Q{}"), ("ch{} Real", "ch{} Imag")])
def test_headed_parts_are_joined_and_time_is_left_out(read, parts):
    columns = {"Time (s)": np.sqrt(np.arange(9))}
    for index, row in enumerate(DATA):
        columns |= {parts[1].format(index): row.imag, parts[0].format(index): row.real}
    np.testing.assert_array_equal(read(pd.DataFrame(columns).to_csv(index=False)), DATA.T)


@pytest.mark.parametrize("clock", [0.25 * np.arange(40), np.sqrt(np.arange(40))])
def test_a_clock_with_no_heading_is_left_out(read, clock):
    data = snapshots(3, 40).real.T
    np.testing.assert_array_equal(read(saved(np.column_stack([clock, data]))), data)


def test_a_covariance_that_happens_to_count_is_kept(read):
    matrix = np.array([[1, 2, 3, 4], [2, 50, 0, 0], [3, 0, 50, 0], [4, 0, 0, 50]])
    np.testing.assert_array_equal(read(saved(matrix, fmt="%d")), matrix)


def test_positions_may_count(read):
    row = np.column_stack([np.arange(5), np.zeros(5)])
    np.testing.assert_array_equal(read(saved(row), find_counters=False), row)


def test_real_and_complex_cells_mix(read):
    matrix = covariance(DATA)
    text = table("{0.real}{0.imag:+}i", " ", matrix).replace("+0.0i", "")
    np.testing.assert_array_equal(read(text), matrix)


FAULTS = {
    "1,2,7\n4,5\n7,8,9\n": "Line 2 has 2 values where most rows have 3",
    "1,5\n4,5,6\n7,8,9\n": "Line 1 has 2 values",
    "1,2,7\n4,5,6\n7,8,9,1\n": "Line 3 has 4 values",
    "1,2x,3\n4,5,6\n7,8,9\n": "Line 1, column 2: '2x' is not a number",
    "1,,3\n4,5,6\n7,8,9\n": "Line 1, column 2 is empty",
    ",2.5,3\n4,5,6\n7,8,9\n": "Line 1, column 1 is empty",
    "a,b,c\n\n4,NaN,6\n7,8,9\n": "Line 3, column 2 is a NaN",
    "1 2 7\n4 1+Infi 6\n": "Line 2, column 2 is infinite",
    "1,2,7\n4,1e999,6\n": "Line 2, column 2 is infinite",
    "1,2,7\n4,(5),6\n": r"'\(5\)' is not a number",
    "1,5;2,5\n3,5;4.5\n1,5;2,5\n": "Line 2, column 2: '4.5' is not a number",
    "1,234\t567\n12\t2,500\n": "Line 1, column 1: '1,234' could have .* thousands",
    "1.234;567\n12;2.500\n": "thousands separator",
    "1,2,7\n4,5,6\nTotal,5,7\n": "Line 3, column 1",
    "re,im,gain\n1,2,7\n4,5,6\n": "'gain' has no partner",
    "mag,phase\n1,20\n4,50\n": "magnitudes and phases",
    "#DIV/0!,2,7\n4,5,6\n7,8,9\n": "Line 1, column 1: '#DIV/0!' is not a number",
    "4,5,6\n#N/A,2,7\n7,8,9\n": "Line 2, column 1",
    "(4.5)\n3.5\n2.5\n": "Line 1, column 1",
    "n/a,1,7\nn/a,5,6\n": "Line 1, column 1",
    "real,imag\n1.5,\n2.5,\n": "'imag' is empty",
    "only words\nhere\n": "no rows of numbers",
    "\n\n": "no rows of numbers",
    "\x1f\x8b\x08\x00": "not an npy, npz, MATLAB or text file",
}


@pytest.mark.parametrize(("content", "message"), FAULTS.items())
def test_faults_are_placed(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_too_many_sensors_are_refused_before_the_cells_are_read(read, monkeypatch):
    monkeypatch.setattr("rabbench.base.formats.text_layout.MOST_SENSORS", 50)
    with pytest.raises(InputError, match="60 sensors"):
        read(("1," * 60 + "\n") * 99 + "x\n")
