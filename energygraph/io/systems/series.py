"""The table of series: a row per step, and one more, ``end``, for values that belong to the very end."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np
import pandas as pd

from energygraph.errors import InputError, did_you_mean
from energygraph.graph.time import TimeAxis
from energygraph.io.reading import CellTable, match_name
from energygraph.io.reading.cells import listed, shown
from energygraph.io.reading.extent import data_rows
from energygraph.io.reading.layout import Layout, find_layouts, one_layout
from energygraph.io.reading.names import fold
from energygraph.io.reading.notes import Notes
from energygraph.io.reading.timestamps import is_timestamp
from energygraph.io.tables.columns import read_columns
from energygraph.io.tables.faults import Faults
from energygraph.io.tables.settings import SavedSettings
from energygraph.io.tables.table_set import NOTE, warn
from energygraph.io.tables.times import TIME, read_axis, stamp_cells
from energygraph.io.tables.writing import Cell, Sheet

_END = "end"


class SeriesWriter:
    """Gives each series a column. One that several fields share has one column."""

    def __init__(self, starts: pd.DatetimeIndex) -> None:
        self._starts = starts
        self._columns: dict[int, tuple[str, np.ndarray]] = {}
        self._taken: set[str] = set()

    def name(self, values: np.ndarray, words: list[str]) -> str:
        if id(values) not in self._columns:
            self._columns[id(values)] = self._new_name(words), values
        return self._columns[id(values)][0]

    def _new_name(self, words: list[str]) -> str:
        """A name that nothing takes for a number, date or formula."""
        stem = ".".join(re.sub(r"\W+", "_", unicodedata.normalize("NFKC", word)).strip("_")[:40] for word in words)
        stem = re.sub(r"(x[0-9a-fA-F]{4})_", r"\1.", stem)  # which is an escape in workbooks
        name = stem = stem if stem[0].isalpha() else f"series.{stem.lstrip('.')}"
        number = 1
        while fold(name) in self._taken:
            number += 1
            name = f"{stem}.{number}"
        self._taken.add(fold(name))
        return name

    def sheet(self) -> Sheet:
        steps, arrays = len(self._starts), [values for _, values in self._columns.values()]
        ends = [float(values[-1]) if values[-1] != values[steps - 1] else None for values in arrays]
        closing: list[list[Cell]] = [[_END, *ends]] if any(end is not None for end in ends) else []
        header = [TIME, *(name for name, _ in self._columns.values())]
        return Sheet(header, self._rows(arrays, closing), steps + len(closing))

    def _rows(self, arrays: list[np.ndarray], closing: list[list[Cell]]) -> Iterator[list[Cell]]:
        steps = len(self._starts)
        grid = np.array([values[:steps] for values in arrays]).reshape(-1, steps)
        for stamp, values in zip(stamp_cells(self._starts), grid.T, strict=True):
            yield [stamp, *values.tolist()]
        yield from closing


class SeriesReader:
    """The time axis, which is None if it has a fault, and the series by name."""

    def __init__(self, table: CellTable, settings: SavedSettings, faults: Faults, dayfirst: bool | None) -> None:
        closed = len(table) > 1 and table.take([-1]).peek(0)[0].strip().lower() == _END
        self._closing = table.take([-1]) if closed else None
        steps = table.take(np.arange(len(table) - closed))
        layout = _layout(steps)
        self._names = [name for name in read_columns(table) if name not in layout.columns]
        self._steps, next_row = data_rows(steps, steps.require(layout.time), self._names)
        if next_row is not None:
            raise table.error(f"another table begins in row {next_row}")
        self._exact = set(self._names)
        self._read: dict[str, pd.Series | None] = {}
        self.time: TimeAxis | None = None
        with faults.collecting():
            self.time = TimeAxis(*read_axis(self._steps, layout, settings, dayfirst))

    def find(self, name: str) -> str | None:
        return name if name in self._exact else self._steps.find(name) if match_name(name, self._names) else None

    def why_not(self, name: str) -> str:
        hint = did_you_mean(name, self._names) or f"; it has {listed(self._names) or 'none'}"
        return f"{shown(name)} is neither a plain number nor a column of the table of series{hint}"

    def values(self, name: str) -> pd.Series | None:
        """None if a fault of the column or of the time axis was reported before."""
        if name not in self._read:
            self._read[name] = None
            values = self._steps.numbers(name)
            if self._closing is not None and self._closing.text(name)[0]:
                values = np.append(values, self._closing.numbers(name))
            if self.time is not None:
                index = self.time.starts if len(values) == len(self.time) else self.time.boundaries
                self._read[name] = pd.Series(values, index=index, name=name.strip())
        return self._read[name]

    def warn_of_unused(self) -> None:
        if unused := [name for name in self._names if name not in self._read]:
            advice = f"begin a name with {NOTE!r} to keep its column as a note"
            warn(f"{self._steps.source}: nothing uses the series {listed(unused)}; {advice}")


def _layout(table: CellTable) -> Layout:
    if table.names[0] == TIME and all(map(is_timestamp, table.peek(0)[:1])) and not _may_be_date(table):
        return Layout(TIME)
    layout = one_layout(table, find_layouts(table, Notes([])))
    if layout.period:
        raise InputError(f"{table.source}: {shown(layout.period)} numbers periods; give their starts, as {TIME!r}")
    if layout.ends:
        raise InputError(f"{table.source}: {shown(layout.time)} seems to mark ends; give the starts, as {TIME!r}")
    return layout


def _may_be_date(table: CellTable) -> bool:
    """Whether the first column may hold dates alone, with the time of day in another."""
    return len(set(table.peek(0))) < len(table.peek(0))
