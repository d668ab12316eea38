import numpy as np
import pytest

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
