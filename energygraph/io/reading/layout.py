"""Which columns of a series file tell the time, and in which convention."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np
import pandas as pd

from energygraph.io.reading import names
from energygraph.io.reading.cells import listed, shown
from energygraph.io.reading.names import HOUR, MINUTE, PERIOD, counts, fold, marks_end
from energygraph.io.reading.notes import Notes
from energygraph.io.reading.numbers import is_missing, is_number
from energygraph.io.reading.table import CellTable
from energygraph.io.reading.timestamps import (
    Stamps,
    has_offset,
    is_compact_date,
    is_date_alone,
    is_range,
    is_time_of_day,
    is_timestamp,
    to_stamps,
)
from energygraph.io.reading.zones import OFFSETS, Zone, unclear_zone, zones_named

#: The year of a table that has only months and days.
_ANY_YEAR = "2001"
_MIDNIGHT = re.compile(r"[ T]0?0:00(:00)?$")
_ZONE_HEADERS = ("timezone", "tz", "tzcd", "zeitzone", "zone", "utcoffset", "gmtoffset", "offset")
_AN_OFFSET = re.compile(r"(?:UTC|GMT)[+-]\d\d?(?::\d\d)?|[+-]\d\d:\d\d")
_TO = re.compile(r" *[-\u2013] *\d\d?(:\d\d)*$")
_SPACED_TO = re.compile(r" +[-\u2013] *\d\d?(:\d\d)*$")


@dataclass(frozen=True)
class Layout:
    """A file's conventions."""

    #: The column of stamps or dates; or the first of the ``date_parts``, which hold year, month and day.
    time: str
    date_parts: tuple[str, ...] = ()
    time_of_day: str | None = None
    am_or_pm: str | None = None
    #: The columns that number a day's hours or periods, and the minutes or intervals within an hour.
    period: str | None = None
    within_hour: str | None = None
    intervals_in_hour: int | None = None
    #: The columns that name each stamp's zone, and that flag the second pass through an hour.
    zone_column: str | None = None
    repeated_flag: str | None = None
    #: The zones that the stamps may be in, the likelier first; and the zone of the result if that is another.
    zones: tuple[Zone, ...] = ()
    local_zone: Zone | None = None
    #: What the file says of its zone, if that does not tell which it is.
    unclear_zone: str | None = None
    #: Whether stamps end their intervals, if the file says.
    ends: bool | None = None
    ranges: bool = False
    usual_dayfirst: bool | None = None
    publisher: str | None = None
    #: The column that names nodes or products, the value to read unless told, and the flag of rows that count.
    item: str | None = None
    value: str | None = None
    current_flag: str | None = None

    @property
    def columns(self) -> list[str]:
        """All that tell the time."""
        others = (self.time_of_day, self.am_or_pm, self.period, self.within_hour, self.zone_column, self.repeated_flag)
        return [*(self.date_parts or [self.time]), *filter(None, others)]

    def stamps(self, table: CellTable, dayfirst: bool | None, *, gapless: bool = False) -> Stamps:
        """The stamps or, if periods are numbered, their days."""
        cells = table.cells(self.time)
        if self.date_parts:
            parts = [_each(table.cells(name), str.strip) for name in self.date_parts]
            cells = (parts[0] if len(parts) == 3 else _ANY_YEAR) + "-" + parts[-2] + "-" + parts[-1]
        if self.time_of_day is not None:
            times = _starts_of_ranges(table.cells(self.time_of_day))
            if (missing := np.flatnonzero(times == "")).size:
                raise table.error("the time of day is missing", position=missing[0], column=self.time_of_day)
            cells = _each(cells, lambda date: _MIDNIGHT.sub("", date.strip()) + " ") + times
        for suffix in filter(None, (self.am_or_pm, None if self.zones or self.period else self.zone_column)):
            cells = cells + _each(table.cells(suffix), " {}".format)
        within_days = self.period is not None or not all(map(is_date_alone, cells[:3]))
        with table.locating(self.time):
            return to_stamps(
                cells,
                dayfirst=dayfirst,
                usual_dayfirst=self.usual_dayfirst,
                consecutive=gapless and within_days,
                zone_is_known=bool(self.zones),
            )

    def with_notes(self, notes: Notes) -> "Layout":
        """They settle only what is still open."""
        layout = replace(self, ends=True) if self.ends is None and notes.say_ending() else self
        if self.zones or self.zone_column:
            return layout
        said = notes.zones(self.time)
        if len(said) == 1:
            return replace(layout, zones=said.pop())
        conflict = " or ".join(sorted(zones[0] for zones in said))
        return replace(layout, unclear_zone=self.unclear_zone or conflict or notes.unclear_zone())

    def with_zone_of(self, table: CellTable) -> "Layout":
        """With the zone that its column gives these rows. Abbreviations that change stay with their stamps."""
        if self.zone_column is None:
            return self
        cells = sorted({cell.strip() for cell in pd.unique(table.cells(self.zone_column))})
        places = [cell for cell in cells if "/" in cell]
        if len(cells) > 1 and not (places or self.period):
            return self
        zones = zones_named(
            " ".join(f"({cell})" if "/" in cell or cell[:1] in "+-" else cell.upper() for cell in cells)
        )
        if not zones or (places and len(cells) > 1):
            raise table.error(f"{listed(cells)} does not tell one zone; pass file_tz=", column=self.zone_column)
        return replace(self, zones=zones)


def _each(cells: np.ndarray, change: Callable[[str], str]) -> np.ndarray:
    codes, distinct = pd.factorize(cells)
    return np.array(list(map(change, distinct)), dtype=object)[codes]


def _starts_of_ranges(times: np.ndarray) -> np.ndarray:
    """Where only some cells look like ranges, as 04:00-05:00 does among times at UTC-5, ``to_stamps`` decides."""
    are_ranges = all(map(_is_time_range, pd.unique(times)))
    return _each(times, lambda time: (_TO if are_ranges else _SPACED_TO).sub("", time.strip()))


def _is_time_range(time: str) -> bool:
    """13:00-14:00 is one, and 13:00-05:00 is a time with its offset."""
    edges = re.fullmatch(r"(\d\d?)(?::\d\d)*(\s*)[-\u2013]\s*(\d\d?)(?::\d\d)*", time.strip())
    return edges is not None and (bool(edges[2]) or (int(edges[3]) - int(edges[1])) % 24 <= 1)


def columns_of(table: CellTable, is_kind: Callable[[str], bool], among: list[str] | None = None) -> list[str]:
    """The columns in which at least half of the first cells that hold anything are of a kind."""
    found = []
    for position, name in enumerate(table.names):
        if among is None or name in among:
            cells = [cell for cell in table.peek(position, 12) if not is_missing(cell)]
            cells = cells or [cell for cell in table.peek(position) if not is_missing(cell)][:12]
            if cells and 2 * sum(map(is_kind, cells)) >= len(cells):
                found.append(name)
    return found


def find_layouts(table: CellTable, notes: Notes, time: str | None = None) -> list[Layout]:
    """The best ways to tell the time from the first rows of a table. There are several if they are equally good."""
    stamped = columns_of(table, is_timestamp)
    stamped = stamped or columns_of(table, is_compact_date, list(filter(names.is_time_name, table.names)))
    parts = names.date_parts(columns_of(table, is_number, list(names.date_parts(table.names))))
    layouts = [Layout(name) for name in stamped] + ([Layout(parts[0], parts)] if parts else [])
    # Without any, reading the first column gives the error that says what is wrong with it.
    layouts = [_completed(table, notes, layout) for layout in layouts or [Layout(table.names[0])]]
    if time is not None:
        name = table.require(time)
        named = [layout for layout in layouts if name in layout.columns]
        if not named and stamped and columns_of(table, _is_numbering, [name]):
            dates = [one for one in stamped if all(map(is_date_alone, filter(is_timestamp, _sample(table, one))))]
            named = [_completed(table, notes, Layout(one, period=name)) for one in dates if len(dates) == 1]
        return named[:1] or [_completed(table, notes, Layout(name))]
    ranks = [_rank(table, layout) for layout in layouts]
    return [layout for layout, rank in zip(layouts, ranks, strict=True) if rank == min(ranks)]


def one_layout(table: CellTable, layouts: list[Layout]) -> Layout:
    """Of equally good ones, that whose times change. Those that know their zones may tell the same instants."""
    if len(layouts) == 1:
        return layouts[0]
    changing = [layout for layout in layouts if len(set(table.text(layout.time))) > 1] or layouts[:1]
    instants = {_first_instant(table, layout) for layout in changing}
    if len(changing) > 1 and (len(instants) > 1 or None in instants):
        raise table.error(f"several columns hold times; pass one of {listed(one.time for one in changing)} as time=")
    return min(changing, key=lambda layout: layout.zones != ("UTC",))


def _first_instant(table: CellTable, layout: Layout) -> pd.Timestamp | None:
    clock, offsets, _ = layout.stamps(table.take([0]), False)
    if offsets is not None:
        return (clock - offsets).tz_localize("UTC")[0]
    return clock.tz_localize(layout.zones[0], "NaT", "NaT")[0] if layout.zones else None


def _sample(table: CellTable, name: str) -> list[str]:
    return [cell for cell in table.peek(table.names.index(name), 30) if re.search(r"\d", cell)]


def _rank(table: CellTable, layout: Layout) -> tuple[bool, ...]:
    """Times of day beat dates, a known zone beats an open one, starts beat ends, and one column beats several."""
    cells = _sample(table, layout.time)
    dates_only = not (layout.time_of_day or layout.period) and (
        bool(layout.date_parts) or all(map(is_date_alone, cells))
    )
    zone_is_open = len(layout.zones) != 1 and not any(map(has_offset, cells[:1]))
    of_record = names.dates_the_record(layout.time)
    return of_record, dates_only, zone_is_open, layout.period is not None, bool(layout.ends), len(layout.columns) > 1


def _completed(table: CellTable, notes: Notes, layout: Layout) -> Layout:
    """With the columns that go with its dates, and with what names and notes say."""
    if is_timestamp(layout.time):
        cause = f"row {table.header_row} starts with data ({shown(layout.time)}); add a header such as 'time,price'"
        raise table.error(cause)
    cells = _sample(table, layout.time)
    if layout.date_parts or all(is_date_alone(cell) for cell in cells if is_timestamp(cell) or is_compact_date(cell)):
        layout = _with_times_of_day(table, layout, dates_repeat=len(set(cells)) < len(cells) or len(cells) == 1)
    finest = layout.time_of_day or layout.period or layout.time
    ranges = any(map(_is_time_range if layout.time_of_day else is_range, _sample(table, finest)[:1]))
    heading = "; ".join(_with_units(table, name) for name in dict.fromkeys([layout.time, finest]))
    zones, form = zones_named(heading), re.search(r"(?i)(dd)[-/.]mm[-/.]yy|mm[-/.]dd[-/.]yy|(tt)\.mm\.jj", heading)
    zone_column = None if zones else _zone_column(table)
    if zone_column and "/" in (place := next(filter(str.strip, table.peek(table.names.index(zone_column))))):
        zones = zones_named(place)
    ends = marks_end(_with_units(table, finest))
    if ends is None and layout.time_of_day:
        ends = marks_end(layout.time)
    halves = [name for name in table.names if fold(name) in ("am/pm", "ampm")]
    return replace(
        layout,
        ends=False if ranges else ends,
        ranges=ranges,
        zones=zones,
        unclear_zone=unclear_zone(heading),
        zone_column=zone_column,
        am_or_pm=halves[0] if halves and not layout.period else None,
        repeated_flag=table.find("DSTFlag") or table.find("Repeated Hour Flag") if layout.period else None,
        usual_dayfirst=any(form.groups()) if form else None,
    ).with_notes(notes)


def _with_units(table: CellTable, name: str) -> str:
    """The name, and the few words that rows of units add to it. Sentences are notes."""
    above_data = takewhile(_is_no_time, table.peek(table.names.index(name), 3))
    return "; ".join([name, *(cell for cell in above_data if len(cell.split()) <= 3)])


def _is_no_time(cell: str) -> bool:
    return not (is_timestamp(cell) or is_time_of_day(cell) or _is_numbering(cell))


def _zone_column(table: CellTable) -> str | None:
    def is_zone(cell: str) -> bool:
        cell = cell.strip()
        return cell.lower() in OFFSETS or bool(_AN_OFFSET.fullmatch(cell)) or zones_named(cell) == (cell,)

    for name in columns_of(table, is_zone, [name for name in table.names if fold(name) in _ZONE_HEADERS]):
        # A bidding zone may be called WEST, EST or MSK.
        doubtful = set(OFFSETS) - {"utc", "gmt", "cet", "cest"} if fold(name) == "zone" else set()
        if doubtful.isdisjoint(map(fold, table.peek(table.names.index(name)))):
            return name
    return None


def _with_times_of_day(table: CellTable, layout: Layout, *, dates_repeat: bool) -> Layout:
    if layout.period:
        return layout
    others = [name for name in table.names if name not in layout.columns and not names.dates_the_record(name)]
    times = columns_of(table, is_time_of_day, others)
    hours, periods, minutes = (
        columns_of(table, _is_numbering, found)
        for found in ([name for name in others if counts(name, unit)] for unit in (HOUR, PERIOD, MINUTE))
    )
    if not (hours or periods):
        periods = columns_of(table, _is_numbering, [name for name in others if fold(name) in ("time", "uhrzeit")])
    # "Hour ending 02:00" numbers the hour that starts at 01:00, even on a day when the clock never shows 02:00.
    numbered = [name for name in times if name in hours and marks_end(name)]
    if times and not (numbered and all(re.fullmatch(r"\d+(:00)+\W*", cell) for cell in _sample(table, numbered[0]))):
        return replace(layout, time_of_day=min(times, key=lambda name: _distance(layout.time, name)))
    if not (hours or periods) or not (dates_repeat or layout.date_parts or numbered):
        return layout
    within = minutes + [name for name in periods if all(1 <= _number(cell) <= 12 for cell in _sample(table, name))]
    if hours:
        finer = [name for name in periods if max(map(_number, _sample(table, name))) > 12]
        if within or not finer:
            return replace(layout, period=hours[0], within_hour=next(iter(within), None))
    return replace(layout, period=periods[0])


def _distance(date: str, time: str) -> tuple[bool, ...]:
    """A date goes with the time of its own edge and zone, since the others pass midnight in other rows."""
    return bool(marks_end(date)) != bool(marks_end(time)), zones_named(date) != zones_named(time), not zones_named(time)


def _number(cell: str) -> int:
    return int(re.findall(r"\d+", cell)[0])


def _is_numbering(cell: str) -> bool:
    return is_number(cell) or re.fullmatch(r"(HE? ?|SP ?)?\d+(:00){0,2}[*ABab]?", cell.strip()) is not None
