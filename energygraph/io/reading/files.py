"""Opening a table, whichever kind of file holds it."""

from collections.abc import Collection
from os import PathLike
from pathlib import Path

from energygraph.arguments import as_path
from energygraph.errors import InputError
from energygraph.io.reading import limits
from energygraph.io.reading.decoding import decode
from energygraph.io.reading.delimited import split_text
from energygraph.io.reading.grid import CellGrid
from energygraph.io.reading.table import CellTable, whole_table
from energygraph.io.reading.workbook import Workbook

_ZIP = b"PK\x03\x04"


def read_table(
    path: str | PathLike[str],
    *,
    sheet: str | None = None,
    expected: Collection[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
) -> CellTable:
    """The table in a CSV file, or in one sheet of a workbook."""
    return whole_table(read_grid(path, sheet=sheet, expected=expected, encoding=encoding), expected, decimal)


def read_grid(
    path: str | PathLike[str], *, sheet: str | None, encoding: str | None, expected: Collection[str] = ()
) -> CellGrid:
    file = as_path(path)
    text = _read_text(file, encoding)
    if text is None:
        if encoding is not None:
            raise InputError(f"{file}: encoding= is for text files, and this is a workbook")
        with Workbook(file) as book:
            return book.grid(sheet)
    if sheet is not None:
        raise InputError(f"{file}: sheet= is for workbooks, and this is a text file")
    return split_text(text, str(file), expected)


def _read_text(file: Path, encoding: str | None) -> str | None:
    """The text of the file; None if it is packed, as a workbook is."""
    try:
        limits.check_file(file)
        with file.open("rb") as stream:
            if stream.read(len(_ZIP)) == _ZIP:
                return None
        return decode(file.read_bytes(), str(file), encoding)
    except OSError as error:
        raise InputError(f"{file}: it cannot be read ({error.strerror})") from None
