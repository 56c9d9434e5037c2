"""Lengths of time as users give them: a count of steps, a duration, or a unit of the calendar."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from energygraph.arguments import is_whole
from energygraph.errors import InputError
from energygraph.graph.calendar_periods import calendar_of
from energygraph.graph.time import TimeAxis, as_timedelta

CALENDAR_UNITS = ("day", "week", "month")


def cuts_every(length: Any, name: str, time: TimeAxis) -> NDArray[Any]:
    """The boundaries, from the first to the last, that cut a run into such lengths. None falls inside a step."""
    if isinstance(length, str) and length in CALENDAR_UNITS:
        return np.unique(time.elapsed.searchsorted(calendar_of(time, length).edges))
    length, cuts = length_of(length, name, 1, time), [0]
    while cuts[-1] < len(time):
        cuts.append(max(boundary_after(time, cuts[-1], length), cuts[-1] + 1))
    return np.array(cuts)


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


def boundary_after(time: TimeAxis, boundary: int, length: int | pd.Timedelta) -> int:
    if isinstance(length, int):
        return min(boundary + length, len(time))
    return min(int(time.boundaries.searchsorted(time.boundaries[boundary] + length)), len(time))
