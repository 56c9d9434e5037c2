"""Saving a set of tables in place of an earlier save of the same kind, and of nothing else."""

from collections.abc import Collection, Mapping
from functools import partial
from os import PathLike
from pathlib import Path

from energygraph.arguments import as_path
from energygraph.atomic_writes import write_file, write_folder
from energygraph.errors import InputError
from energygraph.io.reading import Workbook, match_name
from energygraph.io.reading.cells import listed
from energygraph.io.tables.faults import Faults
from energygraph.io.tables.settings import SETTINGS, SavedSettings, settings_sheet
from energygraph.io.tables.table_set import TableSet, WorkbookTableSet
from energygraph.io.tables.workbook_writing import write_workbook
from energygraph.io.tables.writing import Cell, Sheet, write_csv_files

_OTHER_FILES = (".csv", ".xls", ".xlsm", ".ods", ".json", ".zip", ".pkl", ".pickle", ".nc", ".h5", ".parquet")


def save_tables(
    path: str | PathLike[str],
    tables: Mapping[str, Sheet],
    *,
    kind: str,
    settings: Mapping[str, Cell],
    read: Collection[str],
) -> None:
    """``read`` names all the tables that loading would read, if they were there."""
    target, sheets = as_path(path), {**tables, SETTINGS: settings_sheet(kind, settings, tables)}
    if target.suffix.lower() == ".xlsx" and not target.is_dir():
        with write_file(target, is_ours=partial(_is_our_workbook, kind)) as draft:
            write_workbook(draft, sheets, str(target))
    elif target.suffix.lower() in _OTHER_FILES and not target.is_dir():
        raise InputError(f"{target}: a save is a folder or an .xlsx workbook, not a {target.suffix} file")
    else:
        with write_folder(target, our_files=partial(_our_files, kind, [*read, *sheets])) as draft:
            write_csv_files(draft, sheets, str(target))


def _saved_tables(table_set: TableSet, kind: str) -> list[str] | None:
    """None if this is no save of that kind."""
    try:
        settings = SavedSettings(table_set, Faults())
    except InputError:
        return None
    if not settings.is_of(kind):
        return None
    settings.check_format(kind)
    return settings.saved_tables()


def _our_files(kind: str, reserved: Collection[str], folder: Path) -> list[str] | None:
    table_set = TableSet(folder)
    saved = _saved_tables(table_set, kind)
    if saved is None:
        return None
    ours = [file.name for name, file in table_set.files.items() if match_name(name, saved)]
    added = [
        file.name for name, file in table_set.files.items() if file.name not in ours and match_name(name, reserved)
    ]
    if added:
        raise InputError(f"{folder}: saving would drop the added tables {listed(added)}; move them, or save elsewhere")
    return ours


def _is_our_workbook(kind: str, file: Path) -> bool:
    try:
        book = Workbook(file)
    except InputError:
        return False
    with book:
        saved = _saved_tables(WorkbookTableSet(book), kind)
        if saved is None:
            return False
        added = [name for name in book.sheets if not match_name(name, saved) and not book.is_empty(name)]
        if added := added + book.charts:
            raise InputError(f"{file}: saving would drop the added sheets {listed(added)}; choose another name")
    return True
