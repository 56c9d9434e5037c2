"""From the text of a CSV file to its cells: the first rows through ``csv``, and the bulk through pandas."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice

import numpy as np
import pandas as pd

from energygraph.errors import InputError
from energygraph.io.reading import limits
from energygraph.io.reading.cells import Misquoted, Record
from energygraph.io.reading.grid import SAMPLE_ROWS, CellGrid, Columns
from energygraph.io.reading.header import SAMPLE_COLUMNS
from energygraph.io.reading.names import fold
from energygraph.io.reading.numbers import is_number

_DELIMITERS = "\t;,|"  # a tie goes to the earlier one, since commas also occur in numbers
_NO_DELIMITER = "\x1f"
_DECLARATION = re.compile(r'"?sep=([^\r\n])"?[;,\t ]*(?=[\r\n]|$)', re.IGNORECASE)
_FIRST_CELL = re.compile(rf"(\w+)(?:([{_DELIMITERS}])(?! )|\s*$)")


def split_text(text: str, source: str, expected: Collection[str]) -> CellGrid:
    if "\r" in text and text.count("\r") != text.count("\r\n"):
        text = re.sub(r"\r+\n|\r", "\n", text)
    if declared := _DECLARATION.match(text):
        return _TextGrid(source, text[declared.end() :].encode(), declared[1])
    return _TextGrid(source, text.encode(), _find_delimiter(text, expected))


class _TextGrid(CellGrid):
    """A file with one column counts as comma-separated."""

    def __init__(self, source: str, data: bytes, separator: str, first_row: int = 1) -> None:
        self.source, self._data, self._separator, self._first_row = source, data, separator, first_row
        self._line_count = data.count(b"\n") + (not data.endswith(b"\n"))
        limits.check_shape(source, rows=self._line_count, cells=self._line_count + data.count(separator.encode()))
        first = list(islice(self._parse(first_row), SAMPLE_ROWS + 1))
        super().__init__(source, first, "," if separator == _NO_DELIMITER else separator)
        self._is_parsed = len(first) <= SAMPLE_ROWS

    def records(self) -> list[Record]:
        if not self._is_parsed:
            self._records, self._is_parsed = list(self._parse(self._first_row)), True
        return self._records

    def starting_at(self, row: int) -> CellGrid:
        return _TextGrid(self.source, self._lines_from(row).read(), self._separator, row)

    def columns(self, first_row: int, positions: Collection[int], width: int) -> Columns:
        rows = np.arange(first_row, self._first_row + self._line_count)
        if len(self._records) > SAMPLE_ROWS and self._separator.isascii():
            limits.check_shape(self.source, rows=len(rows), cells=len(rows) * width)
            # A made-up header with one more column catches the cells of rows that are too long.
            header = self._separator.join(map(str, range(width + 1))).encode() + b"\n"
            with suppress(pd.errors.ParserError):
                frame = pd.read_csv(
                    io.BytesIO(header + self._lines_from(first_row).read()),
                    sep=self._separator,
                    usecols=sorted({*positions, width}),
                    index_col=False,
                    dtype=object,
                    na_filter=False,
                    skipinitialspace=True,
                    skip_blank_lines=False,
                )
                if len(frame) == len(rows):  # else a cell spans lines, and only ``csv`` tells which row is where
                    return rows, {int(name): column.to_numpy() for name, column in frame.items()}
        return super().columns(first_row, positions, width)

    def _lines_from(self, row: int) -> io.BytesIO:
        lines = io.BytesIO(self._data)
        for _ in islice(lines, row - self._first_row):
            pass
        return lines

    def _parse(self, first_row: int) -> Iterator[Record]:
        lines: Iterator[str] = map(bytes.decode, self._lines_from(first_row))
        row = first_row
        if b'" ' in self._data:  # spaces after a closing quote are harmless
            padded = re.compile(rf'(?<!")((?:"")*") +(?=[{re.escape(self._separator)}\r\n]|$)')
            lines = (padded.sub(r"\1", line) for line in lines)
        reader = csv.reader(lines, delimiter=self._separator, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                if any(map(str.strip, cells)):
                    yield row, cells
                row = first_row + reader.line_num
        except csv.Error:
            if row > self._first_row + SAMPLE_ROWS:
                raise InputError(f"{self.source}, row {row}: {Misquoted.CAUSE}") from None
            yield row, [Misquoted(self._lines_from(row).readline().decode())]
            yield from self._parse(row + 1)


def _find_delimiter(text: str, expected: Collection[str]) -> str:
    lines = [line[:2000] for line in islice(filter(str.strip, io.StringIO(text[:500_000])), SAMPLE_ROWS)]
    if len(lines) > 1 and "," not in lines[0] and all(map(is_number, lines[1:])):
        return _NO_DELIMITER  # one column, whose commas belong to the numbers
    if lines and (first := _FIRST_CELL.match(lines[0])) and first[1] in expected:
        return first[2] or ","  # whatever the labels further on hold
    wanted = {fold(name) for name in expected} - {""}
    present = [delimiter for delimiter in _DELIMITERS if any(delimiter in line for line in lines)] or [","]
    scores = {delimiter: _score(lines, delimiter, wanted) for delimiter in present}
    best = max(scores, key=scores.__getitem__)
    one_column = not scores[best][1] or (scores[best][0] == 0 and fold(lines[0]) in wanted)
    return "," if one_column else best


def _score(lines: list[str], delimiter: str, wanted: set[str]) -> tuple[int, int]:
    """The most expected names in a row, and points for each row that is split: two if no other delimiter is left."""
    others = re.compile(f"[{_DELIMITERS.replace(delimiter, '')}]")
    names = points = 0
    with suppress(csv.Error):
        for line in lines:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))[:SAMPLE_COLUMNS]
            if len(cells) > 1:
                names = max(names, len(wanted.intersection(map(fold, cells)))) if wanted else 0
                points += 1 if any(others.search(cell) and not is_number(cell) for cell in cells) else 2
    return names, points
