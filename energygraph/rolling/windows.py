"""Where the windows of a run begin and end."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from energygraph.arguments import is_whole
from energygraph.errors import InputError
from energygraph.graph.time import TimeAxis, as_timedelta


class Span(NamedTuple):
    start: int
    kept_stop: int
    stop: int


def spans(time: TimeAxis, window: Any, overlap: Any, until: Any) -> list[Span]:
    """The last window may be short. A duration that ends inside a step of an uneven axis takes in that step."""
    monthly = isinstance(window, str) and window == "month"
    window, overlap = 1 if monthly else length_of(window, "window", 1, time), length_of(overlap, "overlap", 0, time)
    months = np.asarray(time.starts.year * 12 + time.starts.month)
    end, found, start = _last_boundary(time, until), [], 0
    while start < end:
        after = int(months.searchsorted(months[start], side="right")) if monthly else _after(time, start, window)
        kept_stop = min(max(after, start + 1), end)
        found.append(Span(start, kept_stop, _after(time, kept_stop, overlap)))
        start = kept_stop
    return found


def length_of(value: Any, name: str, least: int, time: TimeAxis) -> int | pd.Timedelta:
    """A count of steps; on an uneven axis, a duration stays one."""
    if is_whole(value):
        if int(value) < least:
            raise InputError(f"{name} must be at least {least}, not {value}")
        return int(value)
    duration = as_timedelta(value, name)
    if duration < pd.Timedelta(least):
        raise InputError(f"{name} must be {'longer than' if least else 'at least'} zero, not {value!r}")
    if not time.is_even:
        return duration
    steps, rest = divmod(duration, time.boundaries[1] - time.boundaries[0])
    if rest:
        raise InputError(f"{name} {value!r} is no whole number of steps of {time.hours[0]:g} h")
    return int(steps)


def _after(time: TimeAxis, boundary: int, length: int | pd.Timedelta) -> int:
    if isinstance(length, int):
        return min(boundary + length, len(time))
    return min(int(time.boundaries.searchsorted(time.boundaries[boundary] + length)), len(time))


def _last_boundary(time: TimeAxis, until: Any) -> int:
    if until is None:
        return len(time)
    try:
        stamp = pd.Timestamp(until)
        boundary = time.boundaries.get_loc(stamp.tz_localize(time.starts.tz) if stamp.tz is None else stamp)
    except (KeyError, TypeError, ValueError):
        boundary = 0
    if not boundary:
        raise InputError(
            f"until must be the end of a step, from {time.stamp(1)} to {time.stamp(len(time))}, not {until!r}"
        )
    return int(boundary)
