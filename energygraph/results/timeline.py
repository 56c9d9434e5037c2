"""A stretch of the steps, joined into longer ones."""

from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from energygraph.algebra.linear import Floats
from energygraph.errors import InputError
from energygraph.graph.time import TimeAxis


class Timeline:
    """The steps from ``start`` to before ``end``, in bins of the length ``resample``, each by its start."""

    def __init__(self, time: TimeAxis, start: Any = None, end: Any = None, resample: Any = None) -> None:
        first = 0 if start is None else int(time.boundaries[1:].searchsorted(instant(time, start, "start"), "right"))
        stop = len(time) if end is None else int(time.starts.searchsorted(instant(time, end, "end")))
        if stop <= first:
            raise InputError(f"no step lies between start and end; {_extent(time)}")
        self._steps, self._hours = slice(first, stop), time.hours[first:stop]
        self._firsts = np.arange(stop - first)
        if resample is not None:
            try:
                bins = pd.Series(self._firsts, time.starts[first:stop]).resample(resample).min()
            except (ValueError, TypeError, ZeroDivisionError):
                raise InputError(f"resample must be a length such as '6h', '1D' or 'MS', not {resample!r}") from None
            self._firsts = bins.dropna().to_numpy(int)
        self._edges = np.append(first + self._firsts, stop)
        self.boundaries: pd.DatetimeIndex = time.boundaries[self._edges]
        self.hours: Floats = np.add.reduceat(self._hours, self._firsts)

    def mean(self, by_step: Any) -> Floats:
        """Values whose last axis is the steps, averaged over each bin by the lengths of its steps."""
        values = np.asarray(by_step, float)[..., self._steps]
        if len(self._firsts) == len(self._hours):
            return values
        return np.add.reduceat(values * self._hours, self._firsts, axis=-1) / self.hours

    def at_boundaries(self, by_boundary: Any) -> Floats:
        return np.asarray(by_boundary, float)[..., self._edges]


def instant(time: TimeAxis, moment: Any, name: str) -> pd.Timestamp:
    """A stamp in the zone of the steps, or the number of a step."""
    if isinstance(moment, Integral) and not isinstance(moment, bool):
        if not 0 <= int(moment) <= len(time):
            raise InputError(f"{name}={moment} is not the number of a step; there are {len(time)}")
        return time.boundaries[moment]
    zone = time.starts.tz
    try:
        stamp = pd.Timestamp(moment) if not isinstance(moment, float | bool) else pd.NaT
    except (ValueError, TypeError):
        stamp = pd.NaT
    if stamp is pd.NaT:
        raise InputError(f"{name} must be a time such as '2030-12-31 18:00', or the number of a step, not {moment!r}")
    if stamp.tz is not None and zone is None:
        raise InputError(f"{name}={moment!r} has a time zone, and the steps have none")
    local = stamp if stamp.tz is not None else stamp.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    if local is pd.NaT:
        raise InputError(f"the clocks of {zone} skip or repeat {name}={moment!r}; add its offset from UTC")
    return local


def step_at(time: TimeAxis, moment: Any, name: str = "time") -> int:
    """The number of the step in which a time lies."""
    step = int(time.boundaries.searchsorted(instant(time, moment, name), "right")) - 1
    if not 0 <= step < len(time):
        raise InputError(f"{name}={moment!r} lies in no step; {_extent(time)}")
    return step


def _extent(time: TimeAxis) -> str:
    return f"the steps run from {time.stamp(0)} to {time.stamp(len(time))}"
