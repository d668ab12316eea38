import signal

import pytest
from threadpoolctl import threadpool_limits

import rabbench.base.linalg  # noqa: F401  Loads the BLAS libraries that are limited below.


@pytest.fixture(autouse=True, scope="session")
def one_thread():
    """These matrices are small, and threads only get in the way of other tests."""
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_is_heard():
    """A shell's background job ignores SIGINT, and so would every command that the tests start."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)
