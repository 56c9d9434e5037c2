"""Times that are given as a day and the number of an hour or period in it."""

import re

import numpy as np
import pandas as pd

from energygraph.io.reading.cells import CellError, shown
from energygraph.io.reading.clock import skipped, to_instants
from energygraph.io.reading.layout import Layout
from energygraph.io.reading.names import HOUR, MINUTE, counts, fold, stated_minutes
from energygraph.io.reading.table import CellTable
from energygraph.io.reading.timestamps import Stamps
from energygraph.io.reading.zones import Zone

_DAY = 24 * 60
_NUMBER = re.compile(r"(?:HE? ?|SP ?)?(\d{1,4})(?:(?::00){1,2}|[.,]0+)?[*ABab]?")


def period_minutes(last: int) -> int | None:
    """The length of the periods, if ``last`` of them make a day of 23 to 25 hours."""
    return next((minutes for minutes in (60, 30, 15, 10, 5) if last * minutes in (1380, 1440, 1500)), None)


class NumberedPeriods:
    """Numbers count either the periods that have passed since midnight, or the periods of the clock's face.

    The two differ on days when the clocks change, and only one of them then fits.
    """

    def __init__(self, table: CellTable, layout: Layout, days: pd.DatetimeIndex, zone: Zone | None) -> None:
        assert layout.period is not None
        self._days, self._column, self._zone, ends = days, layout.period, zone, layout.ends
        self._numbers = numbers = _without_wraps(table, layout, days)
        if layout.within_hour and counts(layout.within_hour, MINUTE) and not numbers.all():
            self._minutes = _starts_on_the_clock(numbers * 60 + _within_hour(table, layout), ends)
        else:
            self._minutes = self._counted(table, layout, ends)
        self.stamps = Stamps(days + pd.to_timedelta(self._minutes, unit="min").as_unit(days.unit))

    def _counted(self, table: CellTable, layout: Layout, ends: bool | None) -> np.ndarray:
        """The minute of its day at which each row starts."""
        assert layout.period is not None
        numbers, days, is_hour = self._numbers, self._days, counts(layout.period, HOUR)
        if ends is None:
            ends = bool(numbers.min() > 0)
            # Only the last hour of a day shows that they count from 1.
            if ends and is_hour and numbers.max() < _hours_of_longest(days, self._zone):
                cause = "the hours may be numbered by their start or their end; pass stamps='start' or stamps='end'"
                raise table.error(cause, column=layout.period)
        length = 60 if is_hour and numbers.max() <= 25 else stated_minutes(layout.period)
        length = length or period_minutes(numbers.max() + (not ends))
        length = length or (30 if fold(layout.period) == "settlementperiod" and numbers.max() <= 50 else None)
        if length is None:
            cause = f"the periods run to {numbers.max()}, which does not show their length; give a whole day"
            raise table.error(cause, column=layout.period)
        if ends and not numbers.all():
            cause = "0 is not the number of a period, as they are numbered by their ends"
            raise table.error(cause, position=int(numbers.argmin()), column=layout.period)
        if length == 60:  # some call the repeated hour the 25th, and keep it in its place
            numbers[1:][(numbers[1:] == 25) & (numbers[:-1] == 2) & (days[1:] == days[:-1])] = 2
        return (numbers - ends) * length + _within_hour(table, layout)

    def starts(self, repeated: np.ndarray | None) -> pd.DatetimeIndex:
        zone = self._zone
        try:
            if (beyond := np.flatnonzero(self._minutes >= _DAY)).size:
                hint = "if the clocks went back on that day, pass its zone as tz=" if zone is None else f"not in {zone}"
                raise CellError(beyond[0], f"a day has no {self._column!r} {self._numbers[beyond[0]]}; {hint}")
            return to_instants(self.stamps, zone, repeated=repeated)
        except CellError:
            if zone is None or skipped(self._days, zone).any():
                raise
            first = np.ones(len(self._days), bool)
            midnight, next_midnight = (
                (self._days + pd.Timedelta(days=n)).tz_localize(zone, first, "shift_forward") for n in (0, 1)
            )
            starts = midnight + (self.stamps.clock - self._days)
            # A long day that stops after 24 hours is that of a file which ignores summer time.
            last = pd.Series(self._minutes).groupby(self._days).transform("max").to_numpy() // 60
            if (starts >= next_midnight).any() or (
                (next_midnight - midnight > pd.Timedelta(days=1)) & (last == 23)
            ).any():
                raise
            return starts


def _without_wraps(table: CellTable, layout: Layout, days: pd.DatetimeIndex) -> np.ndarray:
    """The numbers of the periods. Those that begin anew within a date belong to another day than the rest."""
    assert layout.period is not None
    numbers, same_day = _numbers(table, layout.period), days[1:] == days[:-1]
    wraps = 1 + np.flatnonzero(same_day & (numbers[:-1] == numbers.max()) & (numbers[1:] == numbers.min()))
    if not wraps.size or numbers.max() < 23:
        return numbers
    if pd.MultiIndex.from_arrays([days, numbers]).duplicated()[wraps].any():  # which is refused later
        return numbers
    if numbers.max() == 23 and not np.append(same_day, False)[wraps].any() and not layout.within_hour:
        return np.where(numbers, numbers, 24)
    cause = "the numbers begin anew and the date stays, so some rows are of another day; give each its own date"
    raise table.error(cause, position=int(wraps[0]), column=layout.period)


def _starts_on_the_clock(minutes: np.ndarray, ends: bool | None) -> np.ndarray:
    """Hours from 0 with their minutes are times of day, which end their steps if days run to 24:00."""
    ends = bool(minutes.min() > 0 and minutes.max() == _DAY) if ends is None else ends
    return minutes - np.diff(np.unique(minutes)).min(initial=60) * ends


def _hours_of_longest(days: pd.DatetimeIndex, zone: Zone | None) -> int:
    """24, unless the only day is that on which the clocks go forward."""
    if zone is None or days.min() != days.max():
        return 24
    return 24 - int(skipped(pd.date_range(days[0], periods=24, freq="h"), zone).sum())


def _numbers(table: CellTable, column: str) -> np.ndarray:
    codes, distinct = pd.factorize(table.cells(column))
    matches = [_NUMBER.fullmatch(cell.strip()) for cell in distinct]
    if None in matches:
        at = matches.index(None)
        cause = f"{shown(distinct[at])} is not the number of a period"
        raise table.error(cause, position=int((codes == at).argmax()), column=column)
    return np.array([int(match[1]) for match in matches if match])[codes]


def _within_hour(table: CellTable, layout: Layout) -> np.ndarray | int:
    if layout.within_hour is None:
        return 0
    numbers = _numbers(table, layout.within_hour)
    if counts(layout.within_hour, MINUTE):
        wrong, minutes = numbers > 59, numbers
    else:
        count = layout.intervals_in_hour or next(count for count in (1, 2, 4, 6, 12) if count >= min(numbers.max(), 12))
        wrong, minutes = (numbers < 1) | (numbers > count), (numbers - 1) * (60 // count)
    if wrong.any():
        at = int(wrong.argmax())
        raise table.error(f"{numbers[at]} does not lie within an hour", position=at, column=layout.within_hour)
    return minutes
