"""Writing tables as the sheets of a workbook.

openpyxl makes the workbook with its styles and headers. The rows are added to it as XML, since openpyxl makes an object
of each cell, and would write 16 digits where a float may need 17.
"""

import io
import math
import zipfile
from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from energygraph.errors import InputError
from energygraph.io.reading import limits
from energygraph.io.tables.text import Text, for_workbook
from energygraph.io.tables.writing import Cell, Sheet

_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384
_END_OF_ROWS = b"</sheetData>"


class _StyleNumbers(NamedTuple):
    date: int
    #: Keeps a cell text after somebody edits it.
    text: int


def write_workbook(file: Path, sheets: Mapping[str, Sheet], source: str) -> None:
    _check_fit(sheets, source)
    empty, styles = _with_headers_only(sheets)
    parts = {f"xl/worksheets/sheet{number}.xml": sheet for number, sheet in enumerate(sheets.values(), 1)}
    with zipfile.ZipFile(empty) as frame, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as book:
        size = 0
        for name in frame.namelist():
            with book.open(name, "w") as stream:
                for piece in _filled(frame.read(name), parts[name], styles) if name in parts else [frame.read(name)]:
                    size += stream.write(piece)
                    limits.check_unpacked(source, size)
    limits.check_size(source, file.stat().st_size)


def _check_fit(sheets: Mapping[str, Sheet], source: str) -> None:
    for name, sheet in sheets.items():
        if sheet.length >= _SHEET_ROWS or len(sheet.header) > _SHEET_COLUMNS:
            raise InputError(
                f"{source}: the table {name!r} has {sheet.length + 1:,} rows and {len(sheet.header):,} columns, but a "
                f"sheet holds {_SHEET_ROWS:,} and {_SHEET_COLUMNS:,}; save to a folder"
            )
    limits.check_shape(source, rows=0, cells=sum((sheet.length + 1) * len(sheet.header) for sheet in sheets.values()))


def _with_headers_only(sheets: Mapping[str, Sheet]) -> tuple[io.BytesIO, _StyleNumbers]:
    import openpyxl  # slow to load, and most runs do without it

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, sheet in sheets.items():
        page = book.create_sheet(name)
        page.freeze_panes = "B2"
        for position, title in enumerate(map(_written, sheet.header), 1):
            cell = page.cell(1, position, title)
            cell.data_type, cell.font = "s", openpyxl.styles.Font(bold=True)
            cell.number_format = "General" if title[:1].isalpha() else "@"
            page.column_dimensions[cell.column_letter].width = min(max(len(title) + 3, 22), 60)

    def style(number_format: str) -> int:
        sample = openpyxl.cell.Cell(page)
        sample.number_format = number_format
        return int(sample.style_id)

    styles = _StyleNumbers(style("yyyy-mm-dd h:mm:ss"), style("@"))
    book.save(empty := io.BytesIO())
    return empty, styles


def _filled(empty: bytes, sheet: Sheet, styles: _StyleNumbers) -> Iterator[bytes]:
    from openpyxl.utils import get_column_letter

    letters = [get_column_letter(position + 1) for position in range(len(sheet.header))]
    head, tail = empty.split(_END_OF_ROWS)
    yield head.replace(f'ref="A1:{letters[-1]}1"'.encode(), f'ref="A1:{letters[-1]}{sheet.length + 1}"'.encode(), 1)
    for number, row in enumerate(sheet.rows, 2):
        cells = [
            f'<c r="{letter}{number}"><v>{cell!r}</v></c>'
            if type(cell) is float and math.isfinite(cell) and not cell.is_integer()
            else _cell(f"{letter}{number}", cell, styles)
            for letter, cell in zip(letters, row, strict=False)
        ]
        yield f'<row r="{number}">{"".join(cells)}</row>'.encode()
    yield _END_OF_ROWS + tail


def _cell(place: str, cell: Cell, styles: _StyleNumbers) -> str:
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    if isinstance(cell, bool):
        return f'<c r="{place}" t="b"><v>{cell:d}</v></c>'
    if isinstance(cell, datetime):
        from openpyxl.utils.datetime import to_excel

        return f'<c r="{place}" s="{styles.date}"><v>{to_excel(cell)!r}</v></c>'
    if isinstance(cell, str) or math.isinf(cell):
        text = _written(cell) if isinstance(cell, str) else repr(float(cell))
        style = "" if text[:1].isalpha() else f' s="{styles.text}"'
        return f'<c r="{place}"{style} t="inlineStr"><is><t>{escape(text)}</t></is></c>'
    digits = repr(float(cell))
    return f'<c r="{place}"><v>{digits if digits == "-0.0" else digits.removesuffix(".0")}</v></c>'


def _written(text: Any) -> str:
    return for_workbook(text) if isinstance(text, Text) else str(text)
