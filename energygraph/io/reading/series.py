"""Reading one time series from a file."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Literal

import pandas as pd

from energygraph.errors import InputError
from energygraph.io.reading.extent import data_rows, notes_round
from energygraph.io.reading.files import read_grid
from energygraph.io.reading.grid import CellGrid
from energygraph.io.reading.header import find_header
from energygraph.io.reading.layout import Layout, find_layouts, one_layout
from energygraph.io.reading.names import marks_end, match_name
from energygraph.io.reading.notes import Notes
from energygraph.io.reading.publishers import with_publishers_conventions
from energygraph.io.reading.selection import Selection
from energygraph.io.reading.table import CellTable
from energygraph.io.reading.time_index import TimeReader, check_for_signs_of_no_value, without_rows_to_come
from energygraph.io.reading.wide import with_a_row_per_time
from energygraph.io.reading.zones import Zone, check_zone, zones_named


def read_series(
    path: str | PathLike[str],
    *,
    column: str | None = None,
    tz: Zone | None = None,
    where: Mapping[str, object] | None = None,
    time: str | None = None,
    stamps: Literal["start", "end"] | None = None,
    dayfirst: bool | None = None,
    uneven: bool = False,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    file_tz: Zone | None = None,
) -> pd.Series:
    """Read a time series from a CSV file or workbook, as floats stamped by the start of each interval.

    Files are read as they are published: names of columns and notes may tell the zone and the convention.

    :param column: The column of values or, in a file with a row per time and item, the item.
    :param tz: The time zone of the result. Stamps whose zone the file leaves open are clock time in it.
    :param where: Keeps the rows with these cells, as in ``{"node": "north"}``.
    :param time: The column of time stamps, where several could be; or that which numbers the periods of each date.
    :param stamps: Whether a stamp is the start or the end of its interval. By default the start, unless the file
        says otherwise.
    :param dayfirst: Whether 01/02/2030 is 1 February. Needed where no day above 12 shows it.
    :param uneven: Accepts steps of different lengths, which otherwise count as gaps.
    :param decimal: The decimal mark. Needed where no number shows it.
    :param encoding: The code page of a text file that is neither Unicode nor Western European.
    :param sheet: The sheet of a workbook that has several.
    :param file_tz: The zone of stamps without an offset, in place of what the file says.
    :raises InputError: Names the file, row, column and cause.
    """
    _check_options(where, stamps, dayfirst, uneven)
    check_zone(tz)
    check_zone(file_tz, "file_tz")
    column, time = (None if name is None else str(name) for name in (column, time))
    grid = with_a_row_per_time(read_grid(path, sheet=sheet, encoding=encoding), column)
    table, layout, selection, notes = _find_table(grid, column, where or {}, time, decimal)
    layout = _with_options(table, layout, stamps, file_tz)
    table, value, name = selection.apply(table)
    table = without_rows_to_come(table, value)
    table, index = TimeReader(layout.with_zone_of(table), value, tz, dayfirst, uneven).read(table)
    values = table.numbers(value)
    check_for_signs_of_no_value(table, value, values, notes.signs_for_missing())
    return pd.Series(values, index=index, name=name)


def _check_options(where: object, stamps: object, dayfirst: object, uneven: object) -> None:
    if where is not None and not isinstance(where, Mapping):
        raise InputError(f"where must map columns to cells, as in {{'node': 'north'}}, not be {where!r}")
    if stamps not in (None, "start", "end"):
        raise InputError(f"stamps must be 'start' or 'end', not {stamps!r}")
    for option, choice in (("dayfirst", dayfirst), ("uneven", uneven)):
        if choice not in (None, True, False):
            raise InputError(f"{option} must be True or False, not {choice!r}")


def _find_table(
    grid: CellGrid, column: str | None, where: Mapping[str, object], time: str | None, decimal: str | None
) -> tuple[CellTable, Layout, Selection, Notes]:
    """The first table of the file that has the column; if none has, the first."""
    first = None
    while True:
        start = find_header(grid.head, ())
        sample = CellTable(CellGrid(grid.source, grid.head, grid.delimiter), start, decimal)
        layouts = find_layouts(sample, Notes([cells for _, cells in grid.head[:start]]), time)
        layout = layouts[0]
        if len(layouts) > 1:
            layout = one_layout(CellTable(grid, start, decimal, {one.time for one in layouts}), layouts)
        layout = with_publishers_conventions(sample, layout)
        selection = Selection(sample, layout, column, where)
        needed = {*sample.names[:1], *layout.columns, *selection.items, *selection.values, *map(sample.find, where)}
        table = whole = CellTable(grid, start, decimal, {name for name in needed if name is not None})
        if layout.publisher == "SMARD" and table.delimiter == ";":
            table.usual_decimal = ","
        table, next_row = data_rows(table, table.require(layout.time), selection.values)
        table.refuse_unnamed_cells()
        if not len(table):
            raise table.error(f"there is no data below the header in row {table.header_row}")
        notes = Notes(notes_round(grid, whole, table, next_row))
        found = table, layout if layout.publisher else layout.with_notes(notes), selection, notes
        first = first or found
        rest = None if next_row is None else grid.starting_at(next_row)
        if selection.is_offered(table):
            if rest and (column is None or any(match_name(name, rest.head[0][1]) for name in selection.values)):
                advice = "pass column=" if column is None else "both have the column, so keep only one in the file"
                raise table.error(f"another table begins in row {next_row}; {advice}")
            return found
        if rest is None:
            return first
        grid = rest


def _with_options(table: CellTable, layout: Layout, stamps: str | None, file_tz: Zone | None) -> Layout:
    if file_tz is not None:
        layout = replace(layout, zones=(file_tz,), zone_column=None)
    if stamps is not None and layout.publisher:
        raise table.error(f"stamps= does not apply, because {layout.publisher}'s layout settles the times")
    if stamps == "end" and layout.ranges:
        raise table.error("stamps='end' does not apply, because each cell gives its start", column=layout.time)
    if stamps is not None:
        return replace(layout, ends=stamps == "end")
    if layout.ends is None and not layout.period and False not in map(marks_end, table.names):
        # The same moments on another clock may be all that says which edge they mark.
        for name in table.names:
            if marks_end(name) and zones_named(name) not in ((), layout.zones):
                cause = f"it may end its intervals, as {name!r} does; pass stamps='end' or stamps='start'"
                raise table.error(cause, column=layout.time)
    return layout
