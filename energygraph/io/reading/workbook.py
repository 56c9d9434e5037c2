"""The sheets of an .xlsx workbook as rows of text."""

import re
import warnings
import zipfile
from bisect import bisect
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import date, datetime, time, timedelta
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any, Self

from energygraph.errors import InputError, did_you_mean
from energygraph.graph.garbage_collection import collector_paused
from energygraph.io.reading import limits
from energygraph.io.reading.cells import Record, StoredNumber, Unreadable, listed
from energygraph.io.reading.grid import CellGrid
from energygraph.io.reading.names import match_name
from energygraph.io.reading.numbers import is_number
from energygraph.io.reading.plain_sheets import plain_records
from energygraph.io.reading.table import CellTable, whole_table

_FORMULA = re.compile(rb"f(?<=[<:]f)[ >/]")
_MERGE = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_NOT_CALCULATED = Unreadable("the formula has no saved value; open the workbook in a spreadsheet program and save it")
#: The sizes of sheets for which the quick way pays, and which it can hold in memory at once.
_PLAIN_BYTES = (50_000, 200_000_000)
_DAY_ONE = datetime(1900, 1, 1)  # what a spreadsheet makes of the time 24:00


class Workbook:
    """An open workbook, to be used in a ``with`` statement."""

    def __init__(self, path: str | PathLike[str]) -> None:
        self.path = Path(path)
        self._merges: dict[str, set[tuple[bytes, bytes, bytes]]] = {}
        with ExitStack() as self._open_files, self._reading():
            limits.check_file(self.path)
            self._has_formulas, self._awaits_calculation = self._survey()
            self._values = self._load(data_only=True)
            self._formulas = self._load(data_only=False) if self._has_formulas else None
            opened = self._open_files.pop_all()
        self._open_files = opened
        self.sheets: list[str] = [sheet.title for sheet in self._values.worksheets]
        self.charts: list[str] = [sheet.title for sheet in self._values.chartsheets]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._open_files.close()

    def table(
        self, sheet: str | None = None, *, expected: Collection[str] = (), decimal: str | None = None
    ) -> CellTable:
        return whole_table(self.grid(sheet), expected, decimal)

    def grid(self, sheet: str | None) -> CellGrid:
        """One sheet; without a name, the only visible one that holds more than notes."""
        with self._reading():
            name = self._only_sheet() if sheet is None else self._named_sheet(sheet)
            records = self._plain_records(name) or list(self._records(name))
            self._fill_merged(name, dict(records))
        return CellGrid(self._source(name), records)

    def is_empty(self, sheet: str) -> bool:
        with self._reading():
            return next(self._records(sheet), None) is None

    def _source(self, sheet: str) -> str:
        return f"{self.path}, sheet {sheet!r}"

    def _named_sheet(self, sheet: str) -> str:
        matches = match_name(str(sheet), self.sheets)
        if len(matches) != 1:
            hint = did_you_mean(sheet, self.sheets) or f"; it has {listed(self.sheets)}"
            raise InputError(f"{self.path}: there is no sheet {sheet!r}{hint}")
        return matches[0]

    def _only_sheet(self) -> str:
        visible = [name for name in self.sheets if self._values[name].sheet_state == "visible"]
        used = [name for name in visible if next(self._records(name), None)]
        if len(used) > 1:
            used = [name for name in used if self._holds_numbers(name)] or used
        if len(used) > 1:
            raise InputError(f"{self.path}: it has several sheets; pass one of {listed(used)} as sheet=")
        return (used or self.sheets)[0]

    def _holds_numbers(self, sheet: str) -> bool:
        """Whether it has a number beside other cells, as a sheet of notes has not."""
        return any(len(cells) > 1 and any(map(is_number, cells)) for _, cells in islice(self._records(sheet), 200))

    def _fill_merged(self, sheet: str, rows: dict[int, list[str]]) -> None:
        """A cell that is merged downwards is stored once, but is seen in each of its rows."""
        from openpyxl.utils import column_index_from_string

        numbers = list(rows)
        for letters, top, bottom in self._merges.get(self._values[sheet]._worksheet_path, ()):
            at, first = column_index_from_string(letters.decode()) - 1, rows.get(int(top), [])
            if at < len(first):
                for row in numbers[bisect(numbers, int(top)) : bisect(numbers, int(bottom))]:
                    rows[row] += [""] * (at + 1 - len(rows[row]))
                    rows[row][at] = first[at]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl")  # about styles and other things we do not read
                yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # a damaged file makes zipfile, the XML parser and openpyxl raise all kinds
            raise InputError(f"{self.path}: it cannot be read as an .xlsx workbook ({error})") from error

    def _survey(self) -> tuple[bool, bool]:
        """Check the limits without parsing; tell whether there are formulas, and whether they await calculation."""
        with zipfile.ZipFile(self.path) as archive:
            limits.check_unpacked(str(self.path), sum(member.file_size for member in archive.infolist()))
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError(f"{self.path}: this is a zip archive but no .xlsx workbook; unpack or convert it")
            formulas = awaiting = False
            cells = 0
            for member in archive.namelist():
                with archive.open(member) as stream:
                    tail = b""
                    while member.endswith(".xml") and (chunk := stream.read(1 << 22)):
                        cells += chunk.count(b"<c ") + chunk.count(b"<c>")
                        limits.check_shape(str(self.path), rows=0, cells=cells)
                        formulas = formulas or ("sheet" in member and _FORMULA.search(tail + chunk) is not None)
                        awaiting = awaiting or b'fullCalcOnLoad="1"' in chunk
                        self._merges.setdefault(member, set()).update(_MERGE.findall(tail + chunk))
                        tail = chunk[-60:]
        return formulas, awaiting

    def _load(self, *, data_only: bool) -> Any:
        import openpyxl  # slow to load, and most runs do without it

        stream = self._open_files.enter_context(self.path.open("rb"))  # given a name, openpyxl insists on the suffix
        book = openpyxl.load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state a wrong size, which would cut the sheet short
        return book

    def _records(self, sheet: str) -> Iterator[Record]:
        written = self._formulas[sheet].iter_rows() if self._formulas else None
        count = 0
        for row, cells in enumerate(self._values[sheet].iter_rows(), 1):
            count += len(cells)
            limits.check_shape(self._source(sheet), rows=row, cells=count)
            texts = [_text(cell) for cell in cells]
            for at, source in enumerate(next(written) if written else ()):
                if source.data_type == "f" and self._lacks_value(cells[at]):
                    texts[at] = _NOT_CALCULATED
            while texts and not texts[-1].strip():
                texts.pop()
            if texts:
                yield row, texts

    def _plain_records(self, sheet: str) -> list[Record] | None:
        from openpyxl.cell.read_only import ReadOnlyCell
        from openpyxl.styles.numbers import is_date_format, is_timedelta_format
        from openpyxl.utils.datetime import from_excel

        page = self._values[sheet]

        def reader_of(style: int) -> Callable[[str], str] | None:
            form = ReadOnlyCell(page, 1, 1, None, style_id=style).number_format
            if is_date_format(form):
                return lambda number: _time_text(
                    from_excel(float(number), self._values.epoch, is_timedelta_format(form))
                )
            return None if form.strip("0") else lambda number: StoredNumber(number.zfill(len(form)))

        with zipfile.ZipFile(self.path) as archive:
            if not _PLAIN_BYTES[0] < archive.getinfo(page._worksheet_path).file_size < _PLAIN_BYTES[1]:
                return None
            with collector_paused(), suppress(ValueError, OverflowError):  # openpyxl puts these into words
                records = plain_records(archive.read(page._worksheet_path).decode(), page._shared_strings, reader_of)
                limits.check_shape(self._source(sheet), rows=records[-1][0] if records else 0, cells=0)
                return records
        return None

    def _lacks_value(self, cell: Any) -> bool:
        if cell.value is None:
            return cell.data_type != "str"  # which is a formula that gave empty text
        return self._awaits_calculation and cell.value == 0  # libraries that cannot calculate save 0


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unreadable(f"the cell holds the error {value}")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and not cell.number_format.strip("0"):
        return StoredNumber(str(value).zfill(len(cell.number_format)))  # a label such as 007
    if isinstance(value, int | float):
        return StoredNumber(repr(value))
    if isinstance(value, date | time | timedelta):
        return _time_text(value)
    return str(value)


def _time_text(value: date | time | timedelta) -> str:
    """To the second, because times that were filled down a column drift by milliseconds."""
    if isinstance(value, datetime) and value != _DAY_ONE:
        return str((value + timedelta(milliseconds=500)).replace(microsecond=0))
    if isinstance(value, time):
        value = datetime.combine(_DAY_ONE, value) - _DAY_ONE
    elif value == _DAY_ONE:
        value = timedelta(days=1)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)
