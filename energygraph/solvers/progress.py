"""A line on the terminal that tells what a long solve is doing, and since when."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tqdm import tqdm

#: Seconds before the line first shows, and between its updates.
_DELAY, _INTERVAL = 3.0, 0.5
_stage: ContextVar[list[str] | None] = ContextVar("stage", default=None)


def report(stage: str) -> None:
    if (shown := _stage.get()) is not None:
        shown[0] = stage


@contextmanager
def status_line(wanted: bool) -> Iterator[None]:
    if not (wanted and sys.stderr is not None and sys.stderr.isatty()):
        yield
        return
    stage, done = ["HiGHS"], threading.Event()
    token, ticker = _stage.set(stage), threading.Thread(target=_tick, args=(stage, done), daemon=True)
    ticker.start()
    try:
        yield
    finally:
        _stage.reset(token)
        done.set()
        ticker.join()


def _tick(stage: list[str], done: threading.Event) -> None:
    with tqdm(bar_format="solving, {elapsed}: {desc}", leave=False, delay=_DELAY, miniters=0) as line:
        while not done.wait(_INTERVAL):
            line.set_description_str(stage[0], refresh=False)
            line.update(0)
