import numpy as np
import pytest

from rabbench import UncertaintySet
from rabbench.problems.secular import least_in_ball
from tests.references import gaussian


@pytest.mark.parametrize("spread", [0, 1])
def test_a_ball_of_no_size_has_the_value_of_its_centre_whatever_its_norm_rounds_to(spread):
    rng = np.random.default_rng(0)
    for _ in range(200):
        centre, diagonal = gaussian(rng, 4), -1e4 * (1 + spread * rng.uniform(size=4))
        centre *= 2 / np.linalg.norm(centre)
        exact = diagonal @ abs(centre) ** 2
        assert least_in_ball(diagonal, centre, 0, (4, 5.2)).bound == pytest.approx(
            exact, rel=5e-15, abs=0
        )


def test_a_single_point_on_the_edge_of_a_flat_sector_is_not_an_empty_set():
    rng = np.random.default_rng(0)
    for _ in range(500):
        basis, centre = np.linalg.qr(gaussian(rng, 4, 4))[0], gaussian(rng, 4)
        centre *= 2 / np.linalg.norm(centre)
        form = 1e4 * basis @ basis.conj().T
        point = UncertaintySet("A5", 0, 1.2, centre, 0, form, 4e4)
        assert point.deepest()[1] == pytest.approx(-4e4, rel=5e-15, abs=0)
