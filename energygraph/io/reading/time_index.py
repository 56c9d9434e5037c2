"""From the rows of one series to the starts of their intervals."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from energygraph.errors import EnergyGraphWarning, InputError
from energygraph.io.reading.clock import (
    check_steps,
    days_end_with_them,
    in_one_year,
    past_midnight,
    skipped,
    starts_from_ends,
    to_instants,
)
from energygraph.io.reading.layout import Layout
from energygraph.io.reading.numbers import is_missing
from energygraph.io.reading.periods import NumberedPeriods
from energygraph.io.reading.selection import flags
from energygraph.io.reading.table import CellTable
from energygraph.io.reading.timestamps import Stamps
from energygraph.io.reading.zones import Zone

#: Rows, oldest first, and when each starts.
Timed = tuple[CellTable, pd.DatetimeIndex]
_FOR_NO_VALUE = (-999, -999.9, -9900, -9999, -9999.9, -99999)


@dataclass(frozen=True)
class TimeReader:
    """Reads the times of a ``layout`` as the user's options say. ``value`` is the column of the series."""

    layout: Layout
    value: str
    tz: Zone | None
    dayfirst: bool | None
    uneven: bool

    def read(self, table: CellTable) -> Timed:
        stamps = self.layout.stamps(table, self.dayfirst, gapless=not self.uneven)
        if not self.layout.period:
            stamps = _on_their_own_days(table, stamps)
        if self.layout.unclear_zone and self.tz is not None and stamps.offsets is None and not self.layout.zones:
            cause = f"its times are said to be in {self.layout.unclear_zone}, which does not tell their zone"
            warn(table, f"{cause}; they are read as clock time in {self.tz} unless you pass file_tz=")
        zones = (self.tz,) if stamps.offsets is not None else self.layout.zones or (self.tz,)
        readings, faults = {}, []
        for zone in zones:
            try:
                readings[zone] = self._in_zone(table, stamps, zone)
            except InputError as fault:
                faults.append(fault)
        if not readings:
            raise faults[0]
        (zone, (table, index)), *others = readings.items()
        for other, (_, other_index) in others:
            if not index.tz_convert("UTC").equals(other_index.tz_convert("UTC")) and not self._agrees_with_tz(index):
                advice = f"pass file_tz={zone!r} to confirm that, or file_tz={other!r}"
                warn(table, f"it does not show whether its times follow summer time, and is read as {zone}; {advice}")
        wanted = self.tz or self.layout.local_zone
        return table, index.tz_convert(wanted) if wanted else index

    def _agrees_with_tz(self, index: pd.DatetimeIndex) -> bool:
        return self.tz is not None and index.tz_convert(self.tz).tz_localize(None).equals(index.tz_localize(None))

    def _in_zone(self, table: CellTable, stamps: Stamps, zone: Zone | None) -> Timed:
        layout = self.layout
        ends = stamps.run_to_24 if layout.ends is None else layout.ends
        if ends and not layout.period and days_end_with_them(stamps.clock, layout.time):
            stamps = stamps._replace(clock=stamps.clock + pd.Timedelta(days=1))
        days = stamps = stamps._replace(clock=in_one_year(stamps.clock, ends=ends and not layout.period))
        if layout.period:
            stamps, ends = NumberedPeriods(table, layout, days.clock, zone).stamps, False
        if zone is not None and stamps.offsets is None and (absent := skipped(stamps.clock, zone)).any():
            # An empty row may stand for the hour that the clocks skip.
            absent[absent] = list(map(is_missing, table.take(absent).text(self.value)))
            if not absent.all():
                table, days, stamps = table.take(~absent), Stamps(days.clock[~absent]), Stamps(stamps.clock[~absent])
        with table.locating(layout.period or layout.time):
            if layout.period:
                repeated = flags(table, layout.repeated_flag) if layout.repeated_flag else None
                index = NumberedPeriods(table, layout, days.clock, zone).starts(repeated)
            else:
                index = to_instants(stamps, zone, ends=ends)
        if not index.is_monotonic_increasing:
            order = index.argsort(kind="stable")
            table, index = table.take(order), index[order]
        with table.locating(layout.time):
            check_steps(index, table.rows, uneven=self.uneven)
            if layout.ends is None and not (ends or layout.period) and _spans_days_by_its_ends(index, stamps):
                cause = "its stamps begin one step after midnight and stop at midnight, so they may end their intervals"
                warn(table, f"{cause}; they are read as starts unless you pass stamps='end'")
            return table, starts_from_ends(index) if ends else index


def _on_their_own_days(table: CellTable, stamps: Stamps) -> Stamps:
    """Sorting would put the hours after midnight before the others of their day, and so scramble the values."""
    clock = stamps.clock
    if not (late := past_midnight(clock)).any():
        return stamps
    moved = clock + late * np.timedelta64(1, "D")
    if clock[late].is_normalized:  # 00:00 stands for 24:00
        return Stamps(moved, stamps.offsets, run_to_24=True)
    at = int(late.argmax())
    starts_the_day_before = clock[late].hour.max() >= 12
    own = "end" if starts_the_day_before else "begin"
    cause = f"in row {table.rows[at]} midnight passes and the date stays"
    warn(table, f"{cause}, so each date is read as that on which its rows {own}")
    return stamps._replace(clock=moved - pd.Timedelta(days=int(starts_the_day_before)))


def _spans_days_by_its_ends(index: pd.DatetimeIndex, stamps: Stamps) -> bool:
    first, last = stamps.clock.min(), stamps.clock.max()
    return len(index) > 22 and last == last.normalize() and first - first.normalize() == index[1] - index[0]


def without_rows_to_come(table: CellTable, value: str) -> CellTable:
    """A series ends with its last value. A single row without one is more likely damage, and stays to be refused."""
    cells = table.cells(value)
    count = next((at + 1 for at in range(len(cells) - 1, -1, -1) if not is_missing(cells[at])), 0)
    if not 0 < count < len(cells) - 1:
        return table
    warn(table, f"{value!r} has no values after row {table.rows[count - 1]}, so the series ends there")
    return table.take(np.arange(count))


def check_for_signs_of_no_value(table: CellTable, column: str, values: np.ndarray, declared: list[float]) -> None:
    """Some files write a number such as -999 where they have none."""
    for at in np.flatnonzero(np.isin(values, declared))[:1]:
        raise table.error(f"the value is missing: a note says so of {values[at]:g}", position=at, column=column)
    usual = np.isin(values, _FOR_NO_VALUE) if values.min() <= max(_FOR_NO_VALUE) else np.zeros(1, bool)
    if usual.any() and (usual.all() or values[~usual].min() > values[usual].max() / 10):
        at = int(usual.argmax())
        warn(table, f"{column!r} is {values[at]:g} in row {table.rows[at]}, which may stand for a missing value")


def warn(table: CellTable, message: str) -> None:
    warnings.warn(f"{table.source}: {message}", EnergyGraphWarning, stacklevel=4)
