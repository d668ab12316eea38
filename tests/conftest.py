import pytest
from threadpoolctl import threadpool_limits

import rabbench.linalg  # noqa: F401  Loads the BLAS libraries that are limited below.


@pytest.fixture(autouse=True, scope="session")
def one_thread():
    """These matrices are small, and threads only get in the way of other tests."""
    with threadpool_limits(1):
        yield
