"""Which columns of a series file hold time, items and values."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from energygraph.io.reading.cells import listed, shown
from energygraph.io.reading.clock import Zone
from energygraph.io.reading.numbers import is_missing, is_number
from energygraph.io.reading.table import CellTable
from energygraph.io.reading.timestamps import Stamps, is_date_alone, is_range, is_time_of_day, is_timestamp, to_stamps

_ENDING = re.compile(
    r"(?<![a-z])(end|ende|ending|bis)(?![a-z])|(hour|interval|period)end|end(time|date)", re.IGNORECASE
)
#: A word begins after a sign, at a capital as in ``HourUTC``, or after a word for time as in ``timeutc``.
_UTC = re.compile(
    r"(?:(?<![a-z])|(?-i:(?<=[a-z])(?=[A-Z]))|(?<=time|hour|date|zeit)|(?<=stamp|start))(?:utc|gmt)"
    r"(?:(?![a-z])|(?-i:(?=[A-Z][a-z]))|(?=time|hour|date|zeit|start))(?: ?([+-])(\d\d?)(?::?(\d\d))?)?",
    re.IGNORECASE,
)
_MIDNIGHT = re.compile(r"[ T]0?0:00(:00)?$")


@dataclass(frozen=True)
class Layout:
    """A file's conventions. This one is for a column of stamps, or of dates with times of day beside them."""

    time: str
    time_of_day: str | None = None
    publisher: str | None = None
    #: The zone of the stamps if the file fixes it, and the zone of the result if that is another.
    zone: Zone | None = None
    local_zone: Zone | None = None
    ends: bool = False
    ranges: bool = False
    usual_dayfirst: bool | None = None
    #: The column that names nodes or products, the value to read unless told, and columns that are not values.
    item: str | None = None
    value: str | None = None
    others: tuple[str, ...] = ()

    def current(self, table: CellTable) -> CellTable:
        """The rows that count: all but a row of units below the header."""
        if len(table) < 2:
            return table
        first = [table.peek(position)[0] for position in range(len(table.names))]
        stamp = first[table.names.index(table.require(self.time))]
        units = is_missing(stamp) and not any(map(is_number, first)) and not all(map(is_missing, first))
        return table.take(np.arange(1, len(table))) if units else table

    def cells(self, table: CellTable) -> list[str]:
        dates = table.text(self.time)
        if self.time_of_day is None:
            return dates
        times = table.text(self.time_of_day)
        if "" in times:
            raise table.error("the time of day is missing", position=times.index(""), column=self.time_of_day)
        return [f"{_MIDNIGHT.sub('', date)} {time}" for date, time in zip(dates, times, strict=True)]

    def stamps(self, table: CellTable, dayfirst: bool | None) -> Stamps:
        with table.locating(self.time):
            return to_stamps(self.cells(table), dayfirst=dayfirst, usual_dayfirst=self.usual_dayfirst)

    def repeated(self, table: CellTable) -> np.ndarray | None:
        """Which rows lie in the second pass through an hour, if the file marks them."""
        return None


def columns_of(table: CellTable, is_kind: Callable[[str], bool]) -> list[str]:
    """The columns in which at least half of the first cells that hold anything are of a kind."""
    names = []
    for position, name in enumerate(table.names):
        cells = [cell for cell in table.peek(position) if not is_missing(cell)][:20]
        if cells and 2 * sum(map(is_kind, cells)) >= len(cells):
            names.append(name)
    return names


def plain_layout(table: CellTable, time: str | None) -> Layout:
    """The layout of a file of no known publisher."""
    name = _time_column(table) if time is None else table.require(time)
    if is_timestamp(name):
        raise table.error(f"row {table.header_row} starts with data ({shown(name)}); add a header such as 'time,price'")
    times = columns_of(table, is_time_of_day) if all(map(is_date_alone, table.peek(table.names.index(name)))) else []
    time_of_day = min(times, key=_is_end, default=None)
    zone = None
    if utc := _UTC.search(f"{name} {time_of_day or ''}"):
        zone = f"UTC{utc[1]}{int(utc[2]):02}:{utc[3] or '00'}" if utc[1] else "UTC"
    ranges = any(map(is_range, table.peek(table.names.index(name))))
    return Layout(name, time_of_day, zone=zone, ends=_is_end(time_of_day or name) and not ranges, ranges=ranges)


def _is_end(name: str) -> bool:
    name = _UTC.sub(" ", name)
    return _ENDING.search(name) is not None and not re.search("start|begin|von", name, re.IGNORECASE)


def _time_column(table: CellTable) -> str:
    names = columns_of(table, is_timestamp)
    if not names:
        # Reading the first column gives the error that says what is wrong with it.
        return table.names[0]
    # Of several, starts beat ends and UTC beats clock time.
    ranks = {name: (_is_end(name), not _UTC.search(name)) for name in names}
    best = [name for name in names if ranks[name] == min(ranks.values())]
    changing = [name for name in best if len(set(table.text(name))) > 1] or best[:1]
    if len(changing) > 1 and not is_timestamp(changing[0]):
        raise table.error(f"several columns hold times; pass one of {listed(changing)} as time=")
    return changing[0]


def value_columns(table: CellTable, layout: Layout) -> list[str]:
    """The columns that may be the series."""
    taken = {table.find(name) for name in (layout.time, layout.time_of_day, layout.item, *layout.others) if name}
    rest = [name for name in table.names if name.strip() and name not in taken]
    # A column without values stays a choice, lest its neighbour be read in its place.
    words = set(columns_of(table, _is_label)) - set(columns_of(table, is_number))
    return [name for name in rest if name not in words] or rest


def _is_label(cell: str) -> bool:
    """Whether the cell is neither a number nor a number with a unit."""
    words = cell.strip("$€£% ").split()
    return is_timestamp(cell) or not (is_number(cell) or (bool(words) and is_number(words[0])))
