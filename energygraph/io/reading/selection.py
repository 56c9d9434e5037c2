"""Choosing one series from a file with several columns or items."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from energygraph.errors import did_you_mean
from energygraph.io.reading.cells import listed, shown
from energygraph.io.reading.layout import Layout, columns_of
from energygraph.io.reading.names import HOUR, PERIOD, counts, fold, is_identifier, match_name
from energygraph.io.reading.numbers import is_number
from energygraph.io.reading.table import CellTable, tidy
from energygraph.io.reading.timestamps import is_time_of_day, is_timestamp

_YES_NO = {"y": True, "true": True, "1": True, "n": False, "false": False, "0": False}


class Selection:
    """What the user asked for, and what the first rows of a table offer."""

    def __init__(self, sample: CellTable, layout: Layout, column: str | None, where: Mapping[str, object]) -> None:
        self._layout, self._column, self._where = layout, column, where
        self._value = None if column is None else sample.find(column) or _without_unit(sample, column)
        rest = [name for name in sample.names if name not in layout.columns]
        words = columns_of(sample, _is_label, rest)
        times = columns_of(sample, lambda cell: is_timestamp(cell) or is_time_of_day(cell), words)
        #: The columns of labels, and those that may be the series.
        self.items = list(dict.fromkeys(filter(None, [layout.item, *(name for name in words if name not in times)])))
        # A column without values stays a choice, lest its neighbour be read in its place.
        named = [name for name in rest if name.strip() and name != layout.item]
        choices = [name for name in named if name not in words and not _names_an_area(name)] or named
        if column is not None and self._value is None:  # an item, so its value has to be found
            choices = [name for name in choices if not _numbers_the_rows(sample, name)] or choices
        self._choices = choices
        self.values = list(filter(None, [self._value or layout.value])) or self._choices

    def is_offered(self, table: CellTable) -> bool:
        return self._column is None or self._value is not None or self._holder(table) is not None

    def _holder(self, table: CellTable) -> str | None:
        """The column that has the item which was asked for."""
        return next((name for name in self.items if match_name(self._column or "", _distinct(table, name))), None)

    def apply(self, table: CellTable) -> tuple[CellTable, str, str]:
        """The rows of one series, the column of its values, and its name."""
        if self._layout.current_flag:  # prices that were corrected stay in the file
            table = table.take(flags(table, self._layout.current_flag))
        for name, item in self._where.items():
            table = _rows_of(table, name, str(item))
        advice, name_of_item = "pass one of them as column=", None
        if self._column is not None and self._value is None:
            if (holder := self._holder(table)) is None:
                choices = self._choices + [item for name in self.items for item in _distinct(table, name)]
                hint = did_you_mean(self._column, choices) or "."
                raise table.error(
                    f"there is no column or item {self._column!r}{hint} It has {listed(choices) or 'none'}"
                )
            table = _rows_of(table, holder, self._column)
            name_of_item = tidy(table.cells(holder)[0])
            advice += f", with where={{{holder!r}: {name_of_item!r}}}"
        self._require_one_item(table)
        if not self.values:
            raise table.error(f"a series needs a column of times and one of values, but it has {listed(table.names)}")
        if len(self.values) > 1:
            raise table.error(f"it has the columns {listed(self.values)}; {advice}")
        return table, self.values[0], name_of_item or self.values[0].strip()

    def _require_one_item(self, table: CellTable) -> None:
        varying = [name for name in self.items if name not in self.values and len(_distinct(table, name)) > 1]
        if not varying:
            return
        times = pd.DataFrame({name: pd.factorize(table.cells(name))[0] for name in self._layout.columns})
        count = len(times.drop_duplicates())
        for name in varying:
            # Remarks change from row to row too; items are what makes most times come again.
            pairs = times.assign(**{"\0": pd.factorize(table.cells(name))[0]}).drop_duplicates()
            if name == self._layout.item or (len(pairs) >= 1.5 * count and len(pairs) > 2) or len(pairs) >= 2 * count:
                items = _distinct(table, name)
                other_way = f"column={items[0]!r} or " if self._column is None else ""
                advice = f"choose one, as in {other_way}where={{{name!r}: {items[0]!r}}}"
                raise table.error(f"it holds several series: {listed(items)}; {advice}", column=name)


def flags(table: CellTable, column: str) -> np.ndarray:
    codes, distinct = pd.factorize(table.cells(column))
    for code, cell in enumerate(distinct):
        if cell.strip().lower() not in _YES_NO:
            cause = f"{shown(cell)} is none of Y, N, True and False"
            raise table.error(cause, position=int((codes == code).argmax()), column=column)
    return np.array([_YES_NO[cell.strip().lower()] for cell in distinct], dtype=bool)[codes]


def _distinct(table: CellTable, column: str) -> list[str]:
    cells = table.peek(table.names.index(column), None)
    return list(dict.fromkeys(map(tidy, dict.fromkeys(cells))))


def _without_unit(table: CellTable, column: str) -> str | None:
    """The one column whose name is ``column`` followed by a unit in brackets."""
    for bracket in "[(":
        if len(matches := [name for name in table.names if fold(name).startswith(fold(column) + bracket)]) == 1:
            return matches[0]
    return None


def _rows_of(table: CellTable, column: str, item: str) -> CellTable:
    codes, written = pd.factorize(table.cells(column))
    labels = list(map(tidy, written))
    matches = match_name(item, dict.fromkeys(labels))
    if len(matches) != 1:
        hint = did_you_mean(item, labels) or "."
        raise table.error(f"no row has {item!r}{hint} There are {listed(labels)}", column=column)
    return table.take(np.array([label == matches[0] for label in labels])[codes])


def _is_label(cell: str) -> bool:
    """Whether the cell is neither a number nor a number with a unit."""
    if is_number(cell):
        return False
    words = cell.strip("$€£% ").split()
    return is_timestamp(cell) or is_time_of_day(cell) or not (words and is_number(words[0]))


def _numbers_the_rows(sample: CellTable, name: str) -> bool:
    """Whether the column holds the number of a group or of an hour, and no quantity."""
    is_count = is_identifier(name) or (len(name) > 1 and counts(name, HOUR | PERIOD))
    return is_count and all(cell.strip().isdigit() for cell in sample.peek(sample.names.index(name)))


def _names_an_area(name: str) -> bool:
    """Whether it is the empty column by which ENTSO-E names the bidding zone."""
    return fold(name).startswith(("bzn|", "cta|", "mba|"))
