"""The time axis of a system, and series aligned to it."""

import copy
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from energygraph.errors import InputError

HOUR = pd.Timedelta(hours=1)
HOURS_PER_YEAR = 8760


class TimeAxis:
    """N steps: their ``starts``, their N+1 ``boundaries`` and their lengths in ``hours``."""

    #: For a typical period: the real axis, and the steps of it that each own step stands for, by stretch and step.
    stands_for: "tuple[TimeAxis, NDArray[Any]] | None" = None

    def __init__(self, timeindex: Any, end: Any = None) -> None:
        self.starts = _checked_starts(timeindex)
        #: Stamps such as pandas gives for "ME" most likely name the month that they end.
        self.may_mark_ends = end is None and _are_month_ends(self.starts)
        if end is None and isinstance(timeindex, pd.PeriodIndex) and (timeindex[1:] == timeindex[:-1] + 1).all():
            end = (timeindex[-1] + 1).start_time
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
    def real(self) -> "TimeAxis":
        """The axis that a typical period is a part of; for any other, itself."""
        return self if self.stands_for is None else self.stands_for[0]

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


def as_stamps(index: pd.Index) -> pd.DatetimeIndex | None:
    """The starts that an index of any of pandas' types for time stands for; None for any other index."""
    if isinstance(index, pd.DatetimeIndex):
        return index
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if isinstance(index, pd.IntervalIndex):
        return as_stamps(index.left)
    if not len(index) or not isinstance(index[0], date | np.datetime64 | pd.Period):
        return None
    plain = pd.Index([pd.Timestamp(item) if isinstance(item, date) else item for item in index])
    return as_stamps(plain) if isinstance(plain, pd.DatetimeIndex | pd.PeriodIndex) else None


def _checked_starts(timeindex: Any) -> pd.DatetimeIndex:
    try:
        index = timeindex if isinstance(timeindex, pd.Index) else pd.Index(list(timeindex))
    except TypeError:
        index = None
    if index is not None and not len(index):
        raise InputError("timeindex is empty")
    if index is None or (index := as_stamps(index)) is None:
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
    if isinstance(starts.freq, pd.offsets.Day | None) and (end := _end_by_calendar(starts)) is not None:
        return end
    if starts.freq is not None:
        return starts[-1] + starts.freq
    steps = starts[1:] - starts[:-1]
    if not len(steps):
        raise InputError("timeindex has a single stamp, so its length is unknown; give end=")
    if (steps != steps[0]).any():
        stamp = format_stamp(starts[np.argmax(steps != steps[0])])
        raise InputError(f"timeindex is uneven from {stamp} on; if that is meant, give end= to close the last step")
    return starts[-1] + steps[0]


def _end_by_calendar(starts: pd.DatetimeIndex) -> pd.Timestamp | None:
    """For steps of equally many months or days on the clock, which need not be equally many hours."""
    clock = starts.tz_localize(None)
    days = clock.normalize()
    if len(clock) < 2 or (clock - days).nunique() > 1 or days.has_duplicates:
        return None
    months, steps = np.diff(clock.year * 12 + clock.month), clock[1:] - clock[:-1]
    if starts.freq is None and clock.day.nunique() == 1 and clock.day[0] <= 28 and not np.ptp(months):
        end = clock[-1] + pd.DateOffset(months=int(months[0]))
    elif steps.nunique() == 1:
        end = clock[-1] + steps[0]
    else:
        return None
    return end.tz_localize(starts.tz, ambiguous=True, nonexistent="shift_forward")


def _are_month_ends(starts: pd.DatetimeIndex) -> bool:
    if len(starts) == 1 and (starts.freq is None or starts[0] + starts.freq - starts[0] < 27 * 24 * HOUR):
        return False
    return bool(starts[0].is_month_end and starts.is_month_end.all() and not starts.normalize().has_duplicates)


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
