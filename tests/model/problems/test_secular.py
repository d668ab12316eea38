import numpy as np
import pytest

from rabbench import UncertaintySet


@pytest.mark.parametrize("ulps", [0, 2, 8, 16])
def test_a_single_point_is_not_an_empty_set_whatever_its_norm_rounds_to(ulps):
    centre = np.array([1, 1, 1, 1 - ulps * 2.2e-16])
    point = UncertaintySet("A5", 0, 1.2, centre, 0, 1e4 * np.eye(4), 4e4)
    assert point.deepest()[1] == pytest.approx(-4e4, rel=5e-15, abs=0)
