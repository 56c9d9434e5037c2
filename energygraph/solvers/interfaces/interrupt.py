"""Lets Ctrl-C stop HiGHS, during which Python would only note the signal."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

#: Set while a Ctrl-C waits for HiGHS to come back. Solves on other threads watch it too.
requested = threading.Event()


def stop_if_requested(_kind: Any, _message: Any, _state: Any, answer: Any, _data: Any) -> None:
    """HiGHS's callback. Running any Python here is also what lets the signal handler run."""
    answer.user_interrupt = requested.is_set()


@contextmanager
def deferred() -> Iterator[None]:
    """Hold back KeyboardInterrupt, which HiGHS would swallow inside its callback, and raise it afterwards."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: requested.set())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if requested.is_set():
            requested.clear()
            raise KeyboardInterrupt from None
