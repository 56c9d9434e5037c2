"""Opening the tables of a folder or workbook by name."""

import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from energygraph.arguments import as_path
from energygraph.atomic_writes import recover
from energygraph.errors import EnergyGraphWarning, InputError, did_you_mean
from energygraph.io.reading import CellTable, Workbook, limits, match_name, read_table
from energygraph.io.reading.cells import listed
from energygraph.io.tables.faults import Faults

#: Tables and columns whose name begins with this are notes.
NOTE = "#"
_SKIPPED = (NOTE, ".", "~$")
_OTHER_TABLES = (".xlsx", ".xlsm", ".xls", ".ods", ".tsv", ".txt")


class TableSet:
    """The tables in a folder. ``names`` are as the user spelt them."""

    def __init__(self, path: Path, *, decimal: str | None = None, encoding: str | None = None) -> None:
        self.path, self._decimal, self._encoding = path, decimal, encoding
        self.names = self._list()

    def _list(self) -> list[str]:
        self._others = [file for file in sorted(self.path.iterdir()) if not file.name.startswith(_SKIPPED)]
        tables = [file for file in self._others if file.suffix.lower() == ".csv"]
        self.files = {file.stem: file for file in tables}
        return [file.stem for file in tables]

    def source(self, name: str) -> str:
        return str(self.files[name])

    def _read(self, name: str, expected: Collection[str]) -> CellTable:
        return read_table(self.files[name], expected=expected, decimal=self._decimal, encoding=self._encoding)

    def find(self, name: str) -> str | None:
        matches = [found for found in self.names if match_name(found, [name])]
        if len(matches) > 1:
            raise InputError(f"{self.path}: the table {name!r} is there twice, in different spellings")
        return matches[0] if matches else None

    def table(self, name: str, expected: Collection[str]) -> CellTable | None:
        found = self.find(name)
        return None if found is None else self._read(found, expected)

    def require(self, name: str, expected: Collection[str]) -> CellTable:
        table = self.table(name, expected)
        if table is None:
            raise self.missing(name)
        return table

    def missing(self, name: str) -> InputError:
        return InputError(f"{self.path}: the table {name!r} is missing; there are {listed(self.names) or 'none'}")

    def check_names(self, known: Collection[str], telltales: Collection[str], faults: Faults) -> bool:
        """Whether all is well. An unknown table is a fault if its name or a telltale column shows it is to be read."""
        before = len(faults)
        self._check_files(known, faults)
        for name in self.names:
            if match_name(name, known):
                continue
            hint = did_you_mean(name, known)
            advice = f"if it holds notes, begin its name with {NOTE!r}"
            if hint or self._has_any(name, telltales):
                hint = f"{hint} Or," if hint else f"; the known ones are {listed(known, 60)}. Or,"
                faults.add(f"{self.source(name)}: the table {name!r} is not known{hint} {advice}")
            else:
                warn(f"{self.source(name)}: the table {name!r} is not known, and is left out; {advice}")
        return len(faults) == before

    def _check_files(self, known: Collection[str], faults: Faults) -> None:
        used = [file for name, file in self.files.items() if match_name(name, known) and file.is_file()]
        limits.check_folder(str(self.path), sum(file.stat().st_size for file in used))
        for file in self._others:
            stem = file.name.removesuffix(file.suffix).removesuffix(".csv")
            if file.suffix.lower() in _OTHER_TABLES and match_name(stem, known):
                report = warn if self.find(stem) else faults.add
                report(f"{file}: in a folder only .csv files are read; save it as {stem}.csv")

    def _has_any(self, name: str, columns: Collection[str]) -> bool:
        try:
            return any(map(self._read(name, columns).find, columns))
        except InputError:
            return False


class WorkbookTableSet(TableSet):
    """The sheets of a workbook."""

    def __init__(self, book: Workbook, *, decimal: str | None = None) -> None:
        self.book = book
        super().__init__(book.path, decimal=decimal)

    def _list(self) -> list[str]:
        return [name for name in self.book.sheets if not name.startswith(NOTE) and not self.book.is_empty(name)]

    def source(self, name: str) -> str:
        return f"{self.path}, sheet {name!r}"

    def _read(self, name: str, expected: Collection[str]) -> CellTable:
        return self.book.table(name, expected=expected, decimal=self._decimal)

    def _check_files(self, known: Collection[str], faults: Faults) -> None:
        """A workbook has no files but itself, whose size is checked on opening."""


@contextmanager
def open_table_set(
    path: str | PathLike[str], *, decimal: str | None = None, encoding: str | None = None
) -> Iterator[TableSet]:
    place = as_path(path)
    try:
        if place.is_dir():
            recover(place)
            yield TableSet(place, decimal=decimal, encoding=encoding)
            return
        if not place.exists():
            hint = did_you_mean(place.name, (other.name for other in place.parent.glob("*")))
            raise InputError(f"{place}: there is no such folder or file{hint}")
        if place.suffix.lower() == ".csv":
            raise InputError(f"{place}: this is one table; give the folder that holds all of them")
        if encoding is not None:
            raise InputError(f"{place}: encoding= is for folders of CSV files")
        with Workbook(place) as book:
            yield WorkbookTableSet(book, decimal=decimal)
    except OSError as error:
        raise InputError(f"{place}: it cannot be read ({error.strerror})") from None


def warn(message: str) -> None:
    warnings.warn(message, EnergyGraphWarning, stacklevel=2)
