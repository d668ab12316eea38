import numpy as np
import pytest

from rabbench.model.arrays.positions import Line, about_own_origin, in_wavelength_unit, sensor_rows
from rabbench.model.arrays.spatial import SpatialArray

STEPS = np.arange(6)[:, None] / 2


@pytest.mark.parametrize("axis", [(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, 0, 1), (0.48, -0.6, 0.64)])
def test_a_line_in_space_steers_as_a_line(axis):
    positions = STEPS * axis + [7, -3, 2]
    line = Line.through(positions)
    direction = line.direction(25)
    assert line.angle(direction) == pytest.approx(25)
    in_space = SpatialArray(positions).steering(*direction)
    assert abs(np.vdot(in_space, line.array.steering(25))) == pytest.approx(6)


def test_a_line_due_east_has_its_angles_as_azimuths():
    line = Line.through(STEPS * [1, 0, 0])
    assert line.direction(-20) == pytest.approx((-20, 0))
    assert line.sector((355, 15, -5, 5)) == pytest.approx((-5, 15))


def test_a_bent_line_is_none():
    assert Line.through(STEPS * [1, 0, 0] + STEPS**2 * [0, 0.02, 0]) is None


def test_only_an_origin_outside_the_array_is_moved():
    line = STEPS * [1, 0, 0]
    assert about_own_origin(line) == (line, None)
    np.testing.assert_allclose(about_own_origin(line + 4)[0], line - [1.25, 0, 0])


@pytest.mark.parametrize("gap", [0.1, 0.5, 4])
@pytest.mark.parametrize(("unit", "per_metre"), [("m", 1), ("cm", 100), ("mm", 1000)])
def test_a_wavelength_is_in_metres_or_in_the_positions_unit(gap, unit, per_metre):
    positions = 2 * STEPS * [gap, 0, 0] * 0.3 * per_metre
    for wavelength in (0.3, 0.3 * per_metre):
        converted, *_ = in_wavelength_unit(positions, unit, wavelength)
        assert converted[1, 0] / wavelength == pytest.approx(gap)


@pytest.mark.parametrize("unit", ["cm", "mm", "in", "ft"])
@pytest.mark.parametrize("gap", [1, 3.5, 7])
def test_a_sparse_array_keeps_its_own_unit(gap, unit):
    positions = 2 * STEPS * [gap, 0, 0]
    assert np.array_equal(in_wavelength_unit(positions, unit, 1)[0], positions)


def test_a_wavelength_that_could_be_in_either_unit_is_warned_of():
    assert "12 wavelengths apart" in in_wavelength_unit(2 * STEPS * [12, 0, 0], "cm", 1)[2]
    assert in_wavelength_unit(2 * STEPS * [50, 0, 0], "cm", 1)[2] is None


@pytest.mark.parametrize(
    ("shape", "sensors", "rows"),
    [
        ((6, 3), 3, 6),
        ((5, 2), 2, 5),
        ((2, 6), 8, 6),
        ((2, 3), 3, 3),
        ((2, 3), 2, 2),
        ((3, 2), 2, 2),
    ],
)
def test_the_count_of_sensors_settles_only_a_small_table(shape, sensors, rows):
    assert sensor_rows(np.ones(shape), sensors)[0].shape == (rows, 3)
