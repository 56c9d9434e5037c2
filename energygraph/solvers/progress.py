"""A line on the terminal that tells what a long solve is doing, and since when."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tqdm import tqdm

#: Seconds before the line first shows, and between its updates.
_DELAY, _INTERVAL = 3.0, 0.5
_stages: ContextVar[list[str] | None] = ContextVar("stage", default=None)


def report(detail: str) -> None:
    """How far the present stage is."""
    if (shown := _stages.get()) is not None:
        shown[-1] = f"{shown[-1].partition(' (')[0]} ({detail})"


@contextmanager
def stage(name: str) -> Iterator[None]:
    shown = _stages.get() or []
    shown.append(name)
    try:
        yield
    finally:
        shown.pop()


@contextmanager
def status_line(wanted: bool) -> Iterator[None]:
    if not (wanted and sys.stderr is not None and sys.stderr.isatty()):
        yield
        return
    stages, done = ["HiGHS"], threading.Event()
    token, ticker = _stages.set(stages), threading.Thread(target=_tick, args=(stages, done), daemon=True)
    ticker.start()
    try:
        yield
    finally:
        _stages.reset(token)
        done.set()
        ticker.join()


def _tick(stages: list[str], done: threading.Event) -> None:
    with tqdm(bar_format="solving, {elapsed}: {desc}", leave=False, delay=_DELAY, miniters=0) as line:
        while not done.wait(_INTERVAL):
            line.set_description_str(", ".join(stages[1:] or stages), refresh=False)
            line.update(0)
