"""The time axis of a system, and series aligned to it."""

import copy
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from energygraph.errors import InputError

HOUR = pd.Timedelta(hours=1)


class TimeAxis:
    """N steps: their ``starts``, their N+1 ``boundaries`` and their lengths in ``hours``."""

    def __init__(self, timeindex: Any, end: Any = None) -> None:
        self.starts = _checked_starts(timeindex)
        last = _default_end(self.starts) if end is None else _checked_end(end, self.starts)
        self.boundaries = self.starts.append(pd.DatetimeIndex([last]))
        self.hours: NDArray[np.float64] = np.asarray((self.boundaries[1:] - self.starts) / HOUR, dtype=float)
        #: Hours from the start of the run to each boundary.
        self.elapsed: NDArray[np.float64] = np.asarray((self.boundaries - self.starts[0]) / HOUR, dtype=float)

    def between(self, start: int, stop: int) -> "TimeAxis":
        """The axis of the steps ``start`` to ``stop - 1``, which need no second check."""
        part = copy.copy(self)
        part.starts, part.boundaries = self.starts[start:stop], self.boundaries[start : stop + 1]
        part.hours, part.elapsed = self.hours[start:stop], self.elapsed[start : stop + 1] - self.elapsed[start]
        return part

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def is_even(self) -> bool:
        return bool(np.ptp(self.hours) == 0)

    def stamp(self, boundary: int) -> str:
        """The start of a step, as messages show it."""
        return format_stamp(self.boundaries[boundary])

    def align(self, series: pd.Series, with_end: bool = False) -> NDArray[Any]:
        """The values of a series at the starts of the steps, and at the very end if wanted and present."""
        return align(series, self.boundaries, with_end)


def align(series: pd.Series, boundaries: pd.DatetimeIndex, with_end: bool = False) -> NDArray[Any]:
    """The values of ``series`` by label; a ValueError says why that is impossible."""
    index, starts = series.index, boundaries[:-1]
    if (index.tz is None) != (starts.tz is None):
        has, lacks = ("the series", "the system") if starts.tz is None else ("the system", "the series")
        raise ValueError(f"cannot be aligned: {has} has a time zone and {lacks} has none")
    if len(index) == len(starts) and index.equals(starts):
        return series.to_numpy()
    if index.has_duplicates:
        raise ValueError(f"has more than one value at {format_stamp(index[index.duplicated()][0])}")
    found = index.get_indexer(boundaries)
    if (found[:-1] < 0).any():
        raise ValueError(f"has no value at {format_stamp(starts[np.argmax(found < 0)])}")
    between = (index >= boundaries[0]) & (index < boundaries[-1])
    between[found[:-1]] = False
    if between.any():
        raise ValueError(
            f"has values between the steps, first at {format_stamp(index[between].min())}; resample it to the steps"
        )
    return series.to_numpy()[found if with_end and found[-1] >= 0 else found[:-1]]


def format_stamp(stamp: pd.Timestamp) -> str:
    return str(stamp.isoformat(" ", "seconds" if stamp.second else "minutes"))


def as_timedelta(duration: Any, name: str) -> pd.Timedelta:
    """A duration such as ``"24h"``. A bare number is refused, since pandas would read nanoseconds."""
    has_unit = isinstance(duration, str) and any(letter.isalpha() or letter == ":" for letter in duration)
    if has_unit or isinstance(duration, timedelta | np.timedelta64):
        try:
            if not pd.isna(parsed := pd.Timedelta(duration)):
                return parsed
        except ValueError:
            pass
    raise InputError(f"{name} must be a whole number of steps or a duration such as '24h', not {duration!r}")


def _checked_starts(timeindex: Any) -> pd.DatetimeIndex:
    if isinstance(timeindex, pd.PeriodIndex):
        timeindex = timeindex.to_timestamp()
    try:
        index = timeindex if isinstance(timeindex, pd.DatetimeIndex) else pd.Index(list(timeindex))
    except TypeError:
        index = None
    if index is not None and not len(index):
        raise InputError("timeindex is empty")
    if not isinstance(index, pd.DatetimeIndex):
        raise InputError("timeindex must hold time stamps of one time zone, such as pandas.date_range gives")
    if index.hasnans:
        raise InputError(f"timeindex has a missing stamp at position {np.argmax(index.isna())}")
    backwards = np.flatnonzero(index[1:] <= index[:-1])
    if len(backwards):
        before, stamp = index[backwards[0]], index[backwards[0] + 1]
        fault = "is repeated" if stamp == before else f"comes after {format_stamp(before)}"
        raise InputError(f"timeindex must rise, but {format_stamp(stamp)} {fault}")
    return index


def _default_end(starts: pd.DatetimeIndex) -> pd.Timestamp:
    if starts.freq is not None:
        return starts[-1] + starts.freq
    steps = starts[1:] - starts[:-1]
    if not len(steps):
        raise InputError("timeindex has a single stamp, so its length is unknown; give end=")
    if (steps != steps[0]).any():
        stamp = format_stamp(starts[np.argmax(steps != steps[0])])
        raise InputError(f"timeindex is uneven from {stamp} on; if that is meant, give end= to close the last step")
    return starts[-1] + steps[0]


def _checked_end(end: Any, starts: pd.DatetimeIndex) -> pd.Timestamp:
    try:
        stamp = pd.Timestamp(end)
        stamp = stamp.tz_localize(starts.tz) if stamp.tz is None else stamp
    except (TypeError, ValueError) as error:
        raise InputError(f"end must be a time stamp, not {end!r}: {error}") from None
    if stamp.tz is not None and starts.tz is None:
        raise InputError("end has a time zone and timeindex has none")
    if not stamp > starts[-1]:
        raise InputError(f"end must be later than the last step's start, {format_stamp(starts[-1])}")
    return stamp if starts.tz is None else stamp.tz_convert(starts.tz)
