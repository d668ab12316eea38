import numpy as np
import pytest

from rabbench.base.errors import InputError
from rabbench.beamforming.design.measurement import measure
from tests.beamforming.files.samples import covariance, snapshots

DATA = snapshots()
COVARIANCE = covariance(DATA)


def with_entry(value):
    data = DATA.copy()
    data[2, 17] = value
    return data


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (DATA[:, :6], r"not Hermitian: entry \[\d, \d\].*sensors=6"),
        (DATA @ DATA.T, "conjugate transpose"),
        (np.stack([COVARIANCE] * 3), r"stack of matrices \(3 × 6 × 6\)"),
        (np.stack([DATA.real, DATA.imag], -1), "real and imaginary"),
        (np.vstack([COVARIANCE] * 3), "stack of covariances"),
        (np.hstack([COVARIANCE.real, COVARIANCE.imag]), "a real part and an imaginary"),
        (with_entry(np.nan), "a NaN at row 2, column 17"),
        (with_entry(1j * np.inf), "at row 2, column 17"),
        (np.ma.masked_greater(DATA.real, 5), "masked"),
        (DATA[0], "not a matrix"),
        (DATA[:, :0], "empty"),
        (0 * DATA, "all zeros"),
        ([[1, 2, 3], [4, 5]], "different lengths"),
        ("data.mat", "array of numbers"),
    ],
)
def test_what_is_wrong_is_named(data, message):
    with pytest.raises(InputError, match=message):
        measure(data)


def test_sensors_must_be_an_axis():
    with pytest.raises(InputError, match="6 × 40, so it cannot have 8 sensors"):
        measure(DATA, 8)


def test_square_snapshots_have_a_row_a_sensor():
    np.testing.assert_allclose(measure(DATA[:, :6], 6).covariance, covariance(DATA[:, :6]))


def test_blocks_add_up():
    data = np.tile(DATA, 5000)
    np.testing.assert_allclose(measure(data).covariance, COVARIANCE, rtol=1e-10)
