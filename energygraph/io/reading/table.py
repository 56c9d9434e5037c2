"""A table of text cells that knows where each came from."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from functools import cache

import numpy as np

from energygraph.errors import InputError, did_you_mean
from energygraph.io.reading.cells import CellError, Misquoted, Unreadable, listed, shown
from energygraph.io.reading.grid import SAMPLE_ROWS, CellGrid
from energygraph.io.reading.header import find_header
from energygraph.io.reading.names import match_name
from energygraph.io.reading.numbers import MARKS, is_number, marks_shown, to_numbers


def whole_table(grid: CellGrid, expected: Collection[str], decimal: str | None) -> "CellTable":
    table = CellTable(grid, find_header(grid.head, expected), decimal)
    table.refuse_unnamed_cells()
    return table


class CellTable:
    """The cells below the header ``grid.head[start]``; see :mod:`energygraph.io.reading`.

    If only some columns are ``needed``, the others are parsed when asked for, and rows that are empty in all needed
    ones are left out.
    """

    def __init__(self, grid: CellGrid, start: int, decimal: str | None, needed: Collection[str] | None = None) -> None:
        if decimal is not None and decimal not in MARKS:
            raise InputError(f"decimal must be '.' or ',', not {decimal!r}")
        self.source, self.delimiter, self._decimal, self._grid = grid.source, grid.delimiter, decimal, grid
        #: The decimal mark to assume where no number in the file proves one.
        self.usual_decimal = "." if grid.delimiter == "," else None
        self.header_row, header = grid.head[start]
        for at, name in enumerate(header):
            if isinstance(name, Unreadable | Misquoted):
                cause = getattr(name, "CAUSE", name)
                raise InputError(f"{self.source}, row {self.header_row}, column {at + 1}: {cause}")
        self._width = len(header)
        self._first_row = grid.head[start + 1][0] if start + 1 < len(grid.head) else self.header_row + 1
        first = [at for at, name in enumerate(header) if needed is None or name in needed or not name.strip()]
        rows, self._columns = grid.columns(self._first_row, first, self._width)
        self._chosen = _filled_rows(list(self._columns.values()), len(rows))
        self.rows = rows[self._chosen]
        named = [at for at, name in enumerate(header) if name.strip()]
        unnamed = [at for at in sorted(set(self._columns) - set(named)) if "".join(self._columns[at]).strip()]
        index = [at for at in unnamed[:1] if at < min(named, default=at + 1)]  # which may have no name
        self._kept, self._unnamed = index + named, unnamed[len(index) :]
        self.names = [str(header[at]) if at < len(header) else "" for at in self._kept]
        counts = Counter(self.names)
        self._positions = {name: at for at, name in zip(self._kept, self.names, strict=True) if counts[name] == 1}
        # Found when first needed, and shared with every table that ``take`` makes.
        sample, columns = [cells for _, cells in grid.head[start + 1 :]], self._columns
        others = [[cells[at] for cells in sample if at < len(cells)] for at in named if at not in columns]
        self._proven_marks = cache(lambda: marks_shown([*others, *columns.values()]))

    def refuse_unnamed_cells(self) -> None:
        for at in self._unnamed:
            for position, cell in enumerate(self._at(at)):
                if cell.strip():
                    hint = "; put numbers and labels that hold a comma in quotes" if self.delimiter == "," else ""
                    cause = f"{shown(cell)} is in column {at + 1}, which has no name in the header"
                    raise self.error(f"{cause} (row {self.header_row}){hint}", position=position)

    def __len__(self) -> int:
        return len(self.rows)

    def error(self, cause: str, *, position: int | None = None, column: str | None = None) -> InputError:
        row = "" if position is None else f", row {self.rows[position]}"
        return InputError(f"{self.source}{row}{'' if column is None else f', column {shown(column)}'}: {cause}")

    @contextmanager
    def locating(self, column: str) -> Iterator[None]:
        """Give the faults of single cells their file, row and column."""
        try:
            yield
        except CellError as fault:
            raise self.error(fault.cause, position=fault.position, column=self.require(column)) from None

    def find(self, name: str) -> str | None:
        if name in self._positions:
            return name
        matches = match_name(name, self.names)
        if len(matches) > 1:
            raise self.error(f"the header in row {self.header_row} has {name!r} more than once: {listed(matches)}")
        return matches[0] if matches else None

    def require(self, name: str) -> str:
        found = self.find(name)
        if found is None:
            hint = did_you_mean(name, self.names) or "."
            raise self.error(f"there is no column {name!r}{hint} Row {self.header_row} has {listed(self.names)}")
        return found

    def judge_marks_by(self, columns: Collection[str]) -> None:
        cells = [cell for name in columns for cell in self.cells(name)]
        self._proven_marks = cache(lambda: marks_shown([list(filter(is_number, cells))]))

    def take(self, positions: Sequence[int] | Sequence[bool] | np.ndarray) -> "CellTable":
        chosen = np.asarray(positions) if len(positions) else np.empty(0, int)
        part = copy(self)
        part.rows, part._chosen = self.rows[chosen], self._chosen[chosen]
        return part

    def peek(self, position: int, count: int | None = SAMPLE_ROWS) -> list[str]:
        """The first cells of the column at a position, unchecked, to tell what kind it is."""
        return self._at(self._kept[position], count).tolist()

    def cells(self, column: str) -> np.ndarray:
        """The cells as they are written."""
        name = self.require(column)
        cells = self._at(self._positions[name])
        if self.delimiter is None and Unreadable in (kinds := list(map(type, cells))):
            position = kinds.index(Unreadable)
            raise self.error(cells[position], position=position, column=name)
        return cells

    def text(self, column: str, *, strip: bool = True) -> list[str]:
        return list(map(tidy if strip else str, self.cells(column)))

    def numbers(self, column: str, *, blank: float | None = None) -> np.ndarray:
        with self.locating(column):
            cells = self.cells(column).tolist()
            return to_numbers(cells, mark=self._mark(cells), given=self._decimal is not None, blank=blank)

    def number(self, position: int, column: str) -> float:
        return float(self.take([position]).numbers(column)[0])

    def _at(self, at: int, count: int | None = None) -> np.ndarray:
        if at not in self._columns:
            self._columns[at] = self._grid.columns(self._first_row, [at], self._width)[1][at]
        return self._columns[at][self._chosen[:count]]

    def _mark(self, cells: list[str]) -> str | None:
        if self._decimal is not None:
            return self._decimal
        joined = "".join(cells)
        commas = "," in joined
        if not commas and ("." not in joined or (self.delimiter == "," and marks_shown([cells[:50]]) == {"."})):
            return "."
        proven = self._proven_marks()
        if not proven:  # some programs write decimal commas in quotes, also between commas
            return None if commas and self.delimiter == "," else self.usual_decimal
        if self.delimiter == "," and proven == {","} and not commas:
            return None  # a quoted "1,2" elsewhere is too little to make 1.234 a thousand here
        return next(iter(proven)) if len(proven) == 1 else None


def tidy(cell: str) -> str:
    return unicodedata.normalize("NFC", cell.strip())


def _filled_rows(columns: list[np.ndarray], count: int) -> np.ndarray:
    empty = np.arange(count)
    for cells in columns:
        empty = empty[~np.fromiter(map(bool, map(str.strip, cells[empty])), bool, len(empty))]
    return np.delete(np.arange(count), empty)
