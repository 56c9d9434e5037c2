"""From the text of a CSV file to its rows."""

import csv
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice

from energygraph.errors import InputError
from energygraph.io.reading import limits
from energygraph.io.reading.cells import Record
from energygraph.io.reading.header import SAMPLE_COLUMNS, SAMPLE_ROWS, fold
from energygraph.io.reading.numbers import is_number

_DELIMITERS = "\t;,|"  # a tie goes to the earlier one, since commas also occur in numbers
_NO_DELIMITER = "\x1f"
_DECLARATION = re.compile(r'"?sep=([^\r\n])"?[;,\t ]*(?=[\r\n]|$)', re.IGNORECASE)
_FIRST_CELL = re.compile(rf"(\w+)(?:([{_DELIMITERS}])(?! )|\s*$)")
_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")


def split_rows(text: str, source: str, expected: Collection[str]) -> tuple[list[Record], str]:
    """The rows that are not empty, and the delimiter; a file with one column counts as comma-separated."""
    if declared := _DECLARATION.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _find_delimiter(text, expected)
    lines = max(text.count("\n"), text.count("\r"))
    limits.check_shape(source, rows=lines, cells=lines + text.count(delimiter))
    try:
        records = _records(text, source, delimiter)
    except InputError:  # spaces after a closing quote are harmless
        records = _records(re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', text), source, delimiter)
    return records, "," if delimiter == _NO_DELIMITER else delimiter


def _lines(text: str) -> Iterator[str]:
    if text.count("\r") != text.count("\r\n"):
        yield from (match[0] for match in _LINE.finditer(text))
        return
    start = 0
    while start < len(text):  # several times quicker than the pattern, and without a copy of the text
        end = text.find("\n", start) + 1 or len(text)
        yield text[start:end]
        start = end


def _records(text: str, source: str, delimiter: str) -> list[Record]:
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    records, row = [], 1
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                records.append((row, cells))
            row = reader.line_num + 1
    except csv.Error as error:
        cause = f"a quotation mark is not closed, or stands inside a cell without being doubled ({error})"
        raise InputError(f"{source}, row {row}: {cause}") from None
    return records


def _find_delimiter(text: str, expected: Collection[str]) -> str:
    lines = [line[:2000] for line in islice(filter(str.strip, _lines(text[:2_000_000])), SAMPLE_ROWS)]
    if len(lines) > 1 and "," not in lines[0] and all(map(is_number, lines[1:])):
        return _NO_DELIMITER  # one column, whose commas belong to the numbers
    if lines and (first := _FIRST_CELL.match(lines[0])) and first[1] in expected:
        return first[2] or ","  # whatever the labels further on hold
    wanted = {fold(name) for name in expected} - {""}
    scores = {delimiter: _score(lines, delimiter, wanted) for delimiter in _DELIMITERS}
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
                names = max(names, len(wanted.intersection(map(fold, cells))))
                points += 1 if any(others.search(cell) and not is_number(cell) for cell in cells) else 2
    return names, points
