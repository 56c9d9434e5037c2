"""Writing tables as CSV files or as the sheets of a workbook."""

import csv
import math
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from energygraph.errors import InputError
from energygraph.io.reading import limits
from energygraph.io.reading.workbook import require_openpyxl
from energygraph.io.tables.text import Text, for_csv, for_workbook

#: A plain ``str`` is a word of the format and is written as it is. None and NaN are empty cells.
Cell: TypeAlias = Text | str | float | bool | datetime | None

_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384


class Sheet(NamedTuple):
    """A table to write. Its rows may be made as they are needed."""

    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    length: int


def write_csv_files(folder: Path, sheets: Mapping[str, Sheet], source: str) -> None:
    size = 0
    for name, sheet in sheets.items():
        where, file = f"{source}, table {name!r}", folder / f"{name}.csv"
        limits.check_shape(where, rows=sheet.length + 1, cells=(sheet.length + 1) * len(sheet.header))
        # Without a byte-order mark, Excel reads accents wrongly.
        with file.open("w", encoding="utf-8-sig", newline="") as stream:
            writer = csv.writer(stream, lineterminator="\n")
            writer.writerow(map(_csv_cell, sheet.header))
            writer.writerows(map(_csv_cell, row) for row in sheet.rows)
        limits.check_size(where, file.stat().st_size)
        size += file.stat().st_size
    limits.check_folder(source, size)


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else repr(float(cell)).removesuffix(".0")
    if isinstance(cell, Text):
        return for_csv(cell)
    if isinstance(cell, bool):
        return str(cell).upper()
    return "" if cell is None else str(cell)


def write_workbook(file: Path, sheets: Mapping[str, Sheet], source: str) -> None:
    openpyxl = require_openpyxl(source, "writing")
    _check_fit(sheets, source)
    book = openpyxl.Workbook(write_only=True)
    try:
        for name, sheet in sheets.items():
            _fill(book.create_sheet(name), sheet)
    finally:
        book.save(file)  # also after a fault, since only this removes openpyxl's temporary files
    limits.check_size(source, file.stat().st_size)
    with zipfile.ZipFile(file) as archive:
        limits.check_unpacked(source, sum(member.file_size for member in archive.infolist()))


def _check_fit(sheets: Mapping[str, Sheet], source: str) -> None:
    for name, sheet in sheets.items():
        if sheet.length >= _SHEET_ROWS or len(sheet.header) > _SHEET_COLUMNS:
            raise InputError(
                f"{source}: the table {name!r} has {sheet.length + 1:,} rows and {len(sheet.header):,} columns, but a "
                f"sheet holds {_SHEET_ROWS:,} and {_SHEET_COLUMNS:,}; save to a folder"
            )
    limits.check_shape(source, rows=0, cells=sum((sheet.length + 1) * len(sheet.header) for sheet in sheets.values()))


def _fill(page: Any, sheet: Sheet) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    page.freeze_panes = "B2"
    header = [_typed(page, _workbook_text(name), "s") for name in sheet.header]
    for position, cell in enumerate(header, 1):
        cell.font = Font(bold=True)
        page.column_dimensions[get_column_letter(position)].width = min(max(len(cell.value) + 3, 22), 60)
    page.append(header)
    for row in sheet.rows:
        page.append([_workbook_cell(page, cell) for cell in row])


def _workbook_cell(page: Any, cell: Cell) -> Any:
    if isinstance(cell, str):
        return _typed(page, _workbook_text(cell), "s")
    if not isinstance(cell, float) or (cell.is_integer() and 0 < abs(cell) < 1e15):
        return cell
    if math.isnan(cell):
        return None
    # openpyxl would write 16 digits, and a float may need 17.
    return _typed(page, repr(float(cell)), "n" if math.isfinite(cell) else "s")


def _workbook_text(text: str) -> str:
    return for_workbook(text) if isinstance(text, Text) else text


def _typed(page: Any, content: str, data_type: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(page, content)
    cell.data_type = data_type
    if data_type == "s" and not content[:1].isalpha():
        cell.number_format = "@"  # so that it is still text after somebody edits it
    return cell
