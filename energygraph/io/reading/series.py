"""Reading one time series from a file."""

from collections.abc import Mapping
from os import PathLike
from typing import Literal

import numpy as np
import pandas as pd

from energygraph.errors import InputError
from energygraph.io.reading.clock import Zone, check_steps, check_zone, skipped, starts_from_ends, to_instants
from energygraph.io.reading.files import read_table
from energygraph.io.reading.layout import Layout, plain_layout
from energygraph.io.reading.numbers import is_missing
from energygraph.io.reading.publishers import publisher_layout
from energygraph.io.reading.selection import select
from energygraph.io.reading.table import CellTable
from energygraph.io.reading.timestamps import Stamps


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
) -> pd.Series:
    """Read a time series from a CSV file or workbook, as floats stamped by the start of each interval.

    Downloads from ERCOT, PJM, AEMO, ENTSO-E and SMARD are recognised by their headers.

    :param column: The column of values or, in a file with a row per time and item, the item.
    :param tz: The time zone of the result. Stamps whose zone the file leaves open are clock time in it.
    :param where: Keeps the rows with these cells, as in ``{"node": "north"}``.
    :param time: The column of time stamps, where several could be.
    :param stamps: Whether a stamp is the start or the end of its interval. By default the start, unless the header
        says otherwise.
    :param dayfirst: Whether 01/02/2030 is 1 February. Needed where no day above 12 shows it.
    :param uneven: Accepts steps of different lengths, which otherwise count as gaps.
    :param decimal: The decimal mark. Needed where no number shows it.
    :param encoding: The code page of a text file that is neither Unicode nor Western European.
    :param sheet: The sheet of a workbook that has several.
    :raises InputError: Names the file, row, column and cause.
    """
    _check_options(where, stamps, dayfirst, uneven)
    check_zone(tz)
    table = read_table(path, sheet=sheet, encoding=encoding, decimal=decimal)
    layout = _layout(table, time, stamps)
    table = layout.current(table)
    if not len(table):
        raise table.error(f"there is no data below the header in row {table.header_row}")
    table, value, name = select(table, layout, None if column is None else str(column), where or {})
    table, index = _instants(table, layout, value, layout.zone or tz, dayfirst)
    values = table.numbers(value)
    order = index.argsort(kind="stable")
    table, index = table.take(order), index[order]
    with table.locating(layout.time):
        check_steps(index, table.rows, uneven=uneven)
        if stamps == "end" or (stamps is None and layout.ends):
            index = starts_from_ends(index)
    if zone := tz or layout.local_zone:
        index = index.tz_convert(zone)
    return pd.Series(values[order], index=index, name=name)


def _check_options(where: object, stamps: object, dayfirst: object, uneven: object) -> None:
    if where is not None and not isinstance(where, Mapping):
        raise InputError(f"where must map columns to cells, as in {{'node': 'north'}}, not be {where!r}")
    if stamps not in (None, "start", "end"):
        raise InputError(f"stamps must be 'start' or 'end', not {stamps!r}")
    for option, choice in (("dayfirst", dayfirst), ("uneven", uneven)):
        if choice not in (None, True, False):
            raise InputError(f"{option} must be True or False, not {choice!r}")


def _layout(table: CellTable, time: str | None, stamps: str | None) -> Layout:
    layout = publisher_layout(table)
    if layout is None:
        layout = plain_layout(table, None if time is None else str(time))
        if layout.ranges and stamps == "end":
            raise table.error("stamps='end' does not apply, because each cell gives its start", column=layout.time)
        return layout
    if stamps is not None or (time is not None and table.require(time) != table.require(layout.time)):
        option = "time" if stamps is None else "stamps"
        raise table.error(f"{option}= does not apply, because {layout.publisher}'s layout settles the times")
    return layout


def _instants(
    table: CellTable, layout: Layout, value: str, zone: Zone | None, dayfirst: bool | None
) -> tuple[CellTable, pd.DatetimeIndex]:
    """The time of each row, without the empty rows that stand for a skipped hour."""
    stamps = layout.stamps(table, dayfirst)
    if zone is not None and stamps.offsets is None:
        absent = np.flatnonzero(skipped(stamps.clock, zone))
        real = np.ones(len(table), bool)
        real[absent] = [not is_missing(cell) for cell in table.take(absent).text(value)]
        if real.any():
            table, stamps = table.take(real), Stamps(stamps.clock[real])
    with table.locating(layout.time):
        return table, to_instants(stamps, zone, repeated=layout.repeated(table))
