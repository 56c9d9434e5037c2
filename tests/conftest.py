import signal

import pytest


@pytest.fixture
def ctrl_c():
    """A background job ignores SIGINT, and so would the processes that it starts."""
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, handler)
