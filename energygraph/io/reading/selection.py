"""Choosing one series from a file with several columns or items."""

from collections.abc import Mapping

from energygraph.errors import did_you_mean
from energygraph.io.reading.cells import listed
from energygraph.io.reading.header import fold, match_name
from energygraph.io.reading.layout import Layout, columns_of, value_columns
from energygraph.io.reading.numbers import is_number
from energygraph.io.reading.table import CellTable
from energygraph.io.reading.timestamps import is_time_of_day, is_timestamp


def select(
    table: CellTable, layout: Layout, column: str | None, where: Mapping[str, object]
) -> tuple[CellTable, str, str]:
    """The rows of one series, the column of its values, and its name."""
    for name, item in where.items():
        table = _rows_of(table, name, str(item))
    items = _item_columns(table, layout)
    value = None if column is None else table.find(column) or _without_unit(table, column)
    advice = "pass one of them as column="
    name_of_item = None
    if column is not None and value is None:
        holder = next((name for name in items if match_name(column, set(table.text(name)))), None)
        if holder is None:
            choices = value_columns(table, layout) + [item for name in items for item in table.text(name)]
            hint = did_you_mean(column, choices) or "."
            raise table.error(f"there is no column or item {column!r}{hint} It has {listed(choices) or 'none'}")
        table = _rows_of(table, holder, column)
        name_of_item = table.text(holder)[0]
        advice += f", with where={{{holder!r}: {name_of_item!r}}}"
    _require_one_item(table, layout, items, column_is_free=column is None)
    if value is None:
        choices = [layout.value] if layout.value else value_columns(table, layout)
        if not choices:
            raise table.error(f"a series needs a column of times and one of values, but it has {listed(table.names)}")
        if len(choices) > 1:
            raise table.error(f"it has the columns {listed(choices)}; {advice}")
        value = choices[0]
    return table, value, name_of_item or value.strip()


def _without_unit(table: CellTable, column: str) -> str | None:
    """The one column whose name is ``column`` followed by a unit in square brackets."""
    matches = [name for name in table.names if fold(name).startswith(fold(column) + "[")]
    return matches[0] if len(matches) == 1 else None


def _rows_of(table: CellTable, column: str, item: str) -> CellTable:
    cells = table.text(column)
    distinct = list(dict.fromkeys(cells))
    matches = match_name(item, distinct)
    if len(matches) != 1:
        hint = did_you_mean(item, distinct) or "."
        raise table.error(f"no row has {item!r}{hint} There are {listed(distinct)}", column=column)
    return table.take([cell == matches[0] for cell in cells])


def _item_columns(table: CellTable, layout: Layout) -> list[str]:
    """The columns of labels."""
    labels = columns_of(table, lambda cell: not (is_number(cell) or is_timestamp(cell) or is_time_of_day(cell)))
    known = [layout.item] if layout.item else []
    times = {table.find(name) for name in (layout.time, *layout.others)}
    return known + [name for name in labels if name not in times and name not in known]


def _require_one_item(table: CellTable, layout: Layout, items: list[str], *, column_is_free: bool) -> None:
    times = layout.cells(table) if items else []
    for name in items:
        cells = table.text(name)
        # Remarks change from row to row too; items are what makes most times come again.
        repeats_times = len(set(zip(times, cells, strict=True))) >= 1.5 * len(set(times))
        if len(set(cells)) > 1 and (name == layout.item or repeats_times):
            other_way = f"column={cells[0]!r} or " if column_is_free else ""
            advice = f"choose one, as in {other_way}where={{{name!r}: {cells[0]!r}}}"
            raise table.error(f"it holds several series: {listed(cells)}; {advice}", column=name)
