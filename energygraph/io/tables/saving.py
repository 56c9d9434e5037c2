"""Saving a set of tables in place of an earlier save of the same kind, and of nothing else."""

from collections.abc import Collection, Mapping
from functools import partial
from os import PathLike
from pathlib import Path

from energygraph.errors import InputError
from energygraph.io.atomic import as_path, write_file, write_folder
from energygraph.io.reading import Workbook, match_name
from energygraph.io.reading.cells import listed
from energygraph.io.tables.faults import Faults
from energygraph.io.tables.settings import Settings
from energygraph.io.tables.store import Store, WorkbookStore
from energygraph.io.tables.writing import Sheet, write_csv_files, write_workbook

_OTHER_FILES = (".csv", ".xls", ".xlsm", ".ods", ".json", ".zip", ".pkl", ".pickle", ".nc", ".h5", ".parquet")


def save_tables(path: str | PathLike[str], sheets: Mapping[str, Sheet], *, kind: str, known: Collection[str]) -> None:
    """``known`` names all the tables that a save of this kind may have."""
    target = as_path(path)
    if target.suffix.lower() == ".xlsx" and not target.is_dir():
        with write_file(target, is_ours=partial(_is_our_workbook, kind, known)) as draft:
            write_workbook(draft, sheets, str(target))
    elif target.suffix.lower() in _OTHER_FILES and not target.is_dir():
        raise InputError(f"{target}: a save is a folder or an .xlsx workbook, not a {target.suffix} file")
    else:
        with write_folder(target, our_files=partial(_our_files, kind, known)) as draft:
            write_csv_files(draft, sheets, str(target))


def _is_ours(store: Store, kind: str) -> bool:
    try:
        settings = Settings(store, Faults())
    except InputError:
        return False
    if settings.is_of(kind):
        settings.check_format(kind)  # a newer version may have tables that we do not know
    return settings.is_of(kind)


def _our_files(kind: str, known: Collection[str], folder: Path) -> list[str] | None:
    store = Store(folder)
    if not _is_ours(store, kind):
        return None
    return [file.name for name, file in store.files.items() if match_name(name, known)]


def _is_our_workbook(kind: str, known: Collection[str], file: Path) -> bool:
    try:
        book = Workbook(file)
    except InputError:
        return False
    with book:
        if not _is_ours(WorkbookStore(book), kind):
            return False
        added = [name for name in book.sheets if not match_name(name, known) and not book.is_empty(name)]
        if added := added + book.charts:
            raise InputError(f"{file}: saving would drop the added sheets {listed(added)}; choose another name")
    return True
