"""A table of text cells that knows where each came from."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from functools import cache

import numpy as np

from energygraph.errors import InputError, did_you_mean
from energygraph.io.reading import limits
from energygraph.io.reading.cells import CellError, Record, Unreadable, listed, shown
from energygraph.io.reading.header import find_header, match_name
from energygraph.io.reading.numbers import MARKS, is_number, marks_shown, to_numbers


class CellTable:
    """The cells below a header; see :mod:`energygraph.io.reading`. ``delimiter`` is None for a sheet."""

    def __init__(
        self,
        source: str,
        records: list[Record],
        *,
        delimiter: str | None,
        expected: Collection[str],
        decimal: str | None,
    ) -> None:
        if decimal is not None and decimal not in MARKS:
            raise InputError(f"decimal must be '.' or ',', not {decimal!r}")
        if not records:
            raise InputError(f"{source}: it is empty")
        self.source, self.delimiter, self._decimal = source, delimiter, decimal
        #: The decimal mark to assume where no number in the file proves one.
        self.usual_decimal = "." if delimiter == "," else None
        start = find_header(records, expected)
        (self.header_row, header), body = records[start], records[start + 1 :]
        self.rows = np.array([row for row, _ in body], dtype=int)
        width = max(len(cells) for _, cells in records[start:])
        limits.check_shape(source, rows=len(body), cells=len(body) * width)
        grid = np.full((len(body), width), "", dtype=object)
        for position, (_, cells) in enumerate(body):
            grid[position, : len(cells)] = cells
        kept = self._named_columns(header + [""] * (width - len(header)), grid)
        self.names = [str(header[at]) if at < len(header) else "" for at in kept]
        counts = Counter(self.names)
        self._positions = {name: at for at, name in enumerate(self.names) if counts[name] == 1}
        self._cells = whole = grid if len(kept) == width else grid[:, kept]
        # Found when first needed, and shared with every table that ``take`` makes.
        self._proven_marks = cache(lambda: marks_shown(column.tolist() for column in whole.T))

    def _named_columns(self, header: list[str], grid: np.ndarray) -> list[int]:
        kept: list[int] = []
        for at, name in enumerate(header):
            if isinstance(name, Unreadable):
                raise InputError(f"{self.source}, row {self.header_row}, column {at + 1}: {name}")
            filled = None if name.strip() else next((i for i, cell in enumerate(grid[:, at]) if cell.strip()), None)
            if filled is not None and kept:  # the first column may be an index without a name
                hint = "; put numbers and labels that hold a comma in quotes" if self.delimiter == "," else ""
                cause = f"{shown(grid[filled, at])} is in column {at + 1}, which has no name in the header"
                raise self.error(f"{cause} (row {self.header_row}){hint}", position=filled)
            if name.strip() or filled is not None:
                kept.append(at)
        return kept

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
        cells = self._cells[:, [self._positions[name] for name in columns]]
        self._proven_marks = cache(lambda: marks_shown([list(filter(is_number, cells.ravel()))]))

    def take(self, positions: Sequence[int] | Sequence[bool] | np.ndarray) -> "CellTable":
        chosen = np.asarray(positions) if len(positions) else np.empty(0, int)
        part = copy(self)
        part.rows, part._cells = self.rows[chosen], self._cells[chosen]
        return part

    def peek(self, position: int) -> list[str]:
        """The first cells of the column at a position, unchecked, to tell what kind it is."""
        return self._cells[:200, position].tolist()

    def text(self, column: str, *, strip: bool = True) -> list[str]:
        if not strip:
            return list(map(str, self._column(column)))
        return [unicodedata.normalize("NFC", cell.strip()) for cell in self._column(column)]

    def numbers(self, column: str, *, blank: float | None = None) -> np.ndarray:
        with self.locating(column):
            cells = self._column(column)
            return to_numbers(cells, mark=self._mark(cells), given=self._decimal is not None, blank=blank)

    def number(self, position: int, column: str) -> float:
        return float(self.take([position]).numbers(column)[0])

    def _column(self, column: str) -> list[str]:
        name = self.require(column)
        cells = self._cells[:, self._positions[name]].tolist()
        if self.delimiter is None and Unreadable in (kinds := list(map(type, cells))):
            position = kinds.index(Unreadable)
            raise self.error(cells[position], position=position, column=name)
        return cells

    def _mark(self, cells: list[str]) -> str | None:
        if self._decimal is not None:
            return self._decimal
        proven = self._proven_marks()
        commas = any("," in cell for cell in cells)
        if not proven:  # some programs write decimal commas in quotes, also between commas
            return None if commas and self.delimiter == "," else self.usual_decimal
        if self.delimiter == "," and proven == {","} and not commas:
            return None  # a quoted "1,2" elsewhere is too little to make 1.234 a thousand here
        return next(iter(proven)) if len(proven) == 1 else None
