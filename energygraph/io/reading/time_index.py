"""From the rows of one series to the starts of their intervals."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from energygraph.errors import EnergyGraphWarning, InputError
from energygraph.io.reading.clock import check_steps, in_one_year, skipped, starts_from_ends, to_instants
from energygraph.io.reading.layout import Layout
from energygraph.io.reading.numbers import is_missing
from energygraph.io.reading.periods import NumberedPeriods
from energygraph.io.reading.selection import flags
from energygraph.io.reading.table import CellTable
from energygraph.io.reading.timestamps import Stamps
from energygraph.io.reading.zones import Zone

#: Rows, oldest first, and when each starts.
Timed = tuple[CellTable, pd.DatetimeIndex]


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
        days = stamps = stamps._replace(clock=in_one_year(stamps.clock, ends=ends and not layout.period))
        if layout.period:
            stamps, ends = NumberedPeriods(table, layout, days.clock, layout.ends).stamps, False
        if zone is not None and stamps.offsets is None and (absent := skipped(stamps.clock, zone)).any():
            # An empty row may stand for the hour that the clocks skip.
            absent[absent] = list(map(is_missing, table.take(absent).text(self.value)))
            if not absent.all():
                table, days, stamps = table.take(~absent), Stamps(days.clock[~absent]), Stamps(stamps.clock[~absent])
        with table.locating(layout.period or layout.time):
            if layout.period:
                repeated = flags(table, layout.repeated_flag) if layout.repeated_flag else None
                index = NumberedPeriods(table, layout, days.clock, layout.ends).starts(zone, repeated)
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


def warn(table: CellTable, message: str) -> None:
    warnings.warn(f"{table.source}: {message}", EnergyGraphWarning, stacklevel=4)
