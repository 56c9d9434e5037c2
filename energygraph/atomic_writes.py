"""Writes that happen wholly or not at all, and never replace what is not ours.

The block of each context manager writes to a draft, which takes effect only if the block ends without an error.
A folder that exists is never moved or deleted, so other files in it stay untouched. Its update takes effect with one
rename, to ``_COMMITTED``; the files are then moved into place, and :func:`recover` finishes that after a crash.
"""

import os
import secrets
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

from energygraph.arguments import as_path
from energygraph.errors import InputError

_DRAFT, _COMMITTED, _OBSOLETE = ".energygraph-draft-", ".energygraph-committed", ".obsolete"
_LITTER = (_DRAFT, ".DS_Store", "Thumbs.db", "desktop.ini")


@contextmanager
def write_file(path: str | PathLike[str], *, is_ours: Callable[[Path], bool]) -> Iterator[Path]:
    """Yield a draft file that then replaces ``path``. A file that is there must be empty or pass ``is_ours``."""
    with _writing(path) as target:
        if target.exists():
            if not target.is_file() or (target.stat().st_size and not is_ours(target)):
                raise _not_ours(path)
            _require_writable(target)
        with _draft_in(target.parent) as folder:
            draft = folder / target.name
            yield draft
            _flush(draft)
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)


@contextmanager
def write_folder(path: str | PathLike[str], *, our_files: Callable[[Path], Collection[str] | None]) -> Iterator[Path]:
    """Yield an empty draft folder, whose files (it takes no subfolders) then replace our files in ``path``.

    ``our_files`` is asked about a folder that is not empty. It returns the names of the files that the earlier save
    owns, or None if the folder is not ours.
    """
    with _writing(path) as target:
        if not target.exists():
            with _draft_in(target.parent) as draft:
                yield draft
                _flush(*draft.iterdir())
                draft.rename(target)
            return
        earlier = _earlier_files(target, our_files)
        if earlier is None:
            raise _not_ours(path)
        with _draft_in(target) as draft:
            yield draft
            _commit(draft, target, earlier)
        recover(target)


def recover(folder: Path) -> None:
    """Finish an update that was cut off after it took effect. Call this before reading the folder."""
    committed = folder / _COMMITTED
    # Another process may be finishing it too, so any file may be gone already.
    for mark in _files_in(committed / _OBSOLETE):
        (folder / mark.name).unlink(missing_ok=True)
        mark.unlink(missing_ok=True)
    for file in _files_in(committed):
        with suppress(FileNotFoundError):
            os.replace(file, folder / file.name)
    for emptied in (committed / _OBSOLETE, committed):
        with suppress(OSError):
            emptied.rmdir()


def _earlier_files(folder: Path, our_files: Callable[[Path], Collection[str] | None]) -> Collection[str] | None:
    if not folder.is_dir():
        return None
    recover(folder)
    return () if all(entry.name.startswith(_LITTER) for entry in folder.iterdir()) else our_files(folder)


def _commit(draft: Path, folder: Path, earlier: Collection[str]) -> None:
    written = {file.name for file in draft.iterdir()}
    for name in written.union(earlier):
        old = folder / name
        if old.exists():
            if not old.is_file() or not any(old.samefile(folder / own) for own in _spellings(name, earlier)):
                raise _not_ours(old)
            _require_writable(old)
            if name in written:
                shutil.copymode(old, draft / name)
    _flush(*draft.iterdir())
    (draft / _OBSOLETE).mkdir()
    for name in set(earlier) - written:
        (draft / _OBSOLETE / name).touch()
    draft.rename(folder / _COMMITTED)


def _spellings(name: str, names: Collection[str]) -> list[str]:
    """Some file systems ignore case."""
    return [name] if name in names else [other for other in names if other.casefold() == name.casefold()]


@contextmanager
def _writing(path: str | PathLike[str]) -> Iterator[Path]:
    try:
        yield Path(os.path.realpath(as_path(path)))
    except OSError as error:
        hint = "; is it open in another program?" if isinstance(error, PermissionError) else ""
        raise InputError(f"{path}: it cannot be written ({error.strerror or error}){hint}") from error


@contextmanager
def _draft_in(folder: Path) -> Iterator[Path]:
    draft = folder / f"{_DRAFT}{secrets.token_hex(6)}"
    draft.mkdir(parents=True)  # unlike tempfile's folders, this one gets the user's usual permissions
    try:
        yield draft
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _files_in(folder: Path) -> list[Path]:
    try:
        return [] if folder.is_symlink() else [entry for entry in folder.iterdir() if entry.is_file()]
    except FileNotFoundError:
        return []


def _require_writable(file: Path) -> None:
    """Fails before anything is changed if the file is read-only, or locked by a spreadsheet program."""
    file.open("r+b").close()


def _flush(*files: Path) -> None:
    for file in files:
        with file.open("r+b") as stream:
            os.fsync(stream.fileno())


def _not_ours(path: str | PathLike[str]) -> InputError:
    return InputError(f"{path}: it exists and is not an earlier save of this kind, so it is kept; choose another name")
