import numpy as np
import pytest

from rabbench.base.errors import InputError
from rabbench.model.arrays.line import LineArray
from rabbench.model.arrays.spatial import SpatialArray

POSITIONS = np.random.default_rng(0).uniform(-2, 2, (7, 3))
ARRAY = SpatialArray.of(POSITIONS, 1.5, 7)


def test_directions_are_compass_bearings():
    axes = SpatialArray(np.eye(3) / 4)
    for direction, axis in (((90, 0), 0), ((0, 0), 1), ((123, 90), 2)):
        np.testing.assert_allclose(axes.steering(*direction), 1j ** np.eye(3)[axis], atol=1e-15)


def test_a_line_along_east_is_the_line_array():
    line = SpatialArray.of(np.arange(5), 2, 5)
    np.testing.assert_allclose(line.steering(20, 0), LineArray(5).steering(20))


def test_the_whole_sphere_has_a_closed_form():
    sector = (350, 20, -10, 30)
    whole = sum(ARRAY.sector_matrix(sector, complement=flag) for flag in (False, True))
    distances = np.linalg.norm(ARRAY.positions[:, None] - ARRAY.positions, axis=2)
    np.testing.assert_allclose(whole, 4 * np.pi * np.sinc(2 * distances), atol=1e-11)


def test_a_box_across_north_has_its_solid_angle_and_the_sky_the_rest():
    sector, area = (350, 20, 30, 90), np.radians(30) / 2
    np.testing.assert_allclose(ARRAY.sector_matrix(sector, complement=False).diagonal(), area)
    rest = ARRAY.sector_matrix(sector, complement=True)
    np.testing.assert_allclose(rest.diagonal(), 2 * np.pi - area)


@pytest.mark.parametrize("complement", [False, True])
def test_thresholds_are_the_extremes_over_the_box(complement):
    sector = (340, 40, 10, 60)
    matrix = ARRAY.sector_matrix(sector, complement=complement)
    grid = np.meshgrid(np.linspace(-20, 40, 301), np.linspace(10, 60, 301))
    vectors = ARRAY.steering(*grid).reshape(7, -1)
    sign = 1 if complement else -1
    extreme = np.max(sign * np.sum(vectors.conj() * (matrix @ vectors), axis=0).real)
    excess = sign * ARRAY.threshold(matrix, sector, complement=complement) - extreme
    assert -1e-12 <= excess / abs(extreme) < 1e-3


def test_positions_either_way_round():
    np.testing.assert_array_equal(SpatialArray.of(POSITIONS.T, 1.5, 7).positions, ARRAY.positions)


@pytest.mark.parametrize(
    ("positions", "wavelength", "message"),
    [
        (POSITIONS[:5], 1, r"7 × 3 .* \(5, 3\)"),
        (POSITIONS * 1j, 1, "real numbers"),
        (0 * POSITIONS, 1, "all the same"),
        (POSITIONS, 0, "positive"),
    ],
)
def test_wrong_geometry(positions, wavelength, message):
    with pytest.raises(InputError, match=message):
        SpatialArray.of(positions, wavelength, 7)


def test_mixed_units_are_refused_before_a_long_integral():
    with pytest.raises(InputError, match="share a unit"):
        SpatialArray.of(POSITIONS, 1e-4, 7).sector_matrix((0, 10, 0, 10), complement=True)
