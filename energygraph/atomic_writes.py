"""Writes that happen wholly or not at all, and never replace what is not ours.

The block of each context manager writes to a draft, which takes effect only if the block ends without an error.
A folder that exists is never moved or deleted, so other files in it stay untouched. Its update takes effect with one
rename, to ``_COMMITTED``; the files are then moved into place, and :func:`recover` finishes that after a crash.
The writer of a draft holds a lock on it, so a later write can tell the draft of a killed one, and clears it away.
"""

import hashlib
import os
import platform
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from os import PathLike
from pathlib import Path

from energygraph.arguments import as_path
from energygraph.errors import InputError

_DRAFT, _COMMITTED, _OBSOLETE = ".energygraph-draft-", ".energygraph-committed", ".obsolete"
#: How the names of drafts, and of the files that file managers leave, begin.
_LITTER = (_DRAFT, ".ds_store", "._", ".localized", "icon\r", ".directory", "thumbs.db", "ehthumbs.db", "desktop.ini")
#: A lock may not be seen from another computer, so there a draft is cleared only after so many seconds.
_OWN_DRAFT, _ABANDONED_AFTER = f"{_DRAFT}{hashlib.sha256(platform.node().encode()).hexdigest()[:6]}-", 86_400
#: A folder with more entries is searched for drafts only once, or filling it would take quadratic time.
_MANY_ENTRIES = 200
_large_folders: set[Path] = set()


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
        is_new = not target.exists()
        if not is_new:
            with _lock(target, wait=True):
                _earlier_files(path, target, our_files)
        with _draft_in(target.parent if is_new else target) as draft:
            yield draft
            if is_new and _became(draft, target):
                return
            with _lock(target, wait=True):  # another process may have saved here meanwhile
                _commit(draft, target, _earlier_files(path, target, our_files))
                recover(target)


def is_litter(name: str) -> bool:
    """Whether a folder that holds such an entry still counts as empty."""
    return name.lower().startswith(_LITTER)


def clear_drafts(folder: Path) -> None:
    """Delete the drafts that killed processes left in a folder."""
    with suppress(OSError):
        names = os.listdir(folder)
        if len(names) > _MANY_ENTRIES:
            _large_folders.add(folder)
        for draft in (folder / name for name in names if name.startswith(_DRAFT)):
            with suppress(OSError), _lock(draft, wait=False) as is_free:
                is_old = time.time() - draft.stat().st_mtime > _ABANDONED_AFTER
                if (is_free and draft.name.startswith(_OWN_DRAFT)) or (is_old and is_free is not False):
                    shutil.rmtree(draft)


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


def _earlier_files(
    path: str | PathLike[str], folder: Path, our_files: Callable[[Path], Collection[str] | None]
) -> Collection[str]:
    if not folder.is_dir():
        raise _not_ours(path)
    recover(folder)
    earlier = () if all(map(is_litter, os.listdir(folder))) else our_files(folder)
    if earlier is None:
        raise _not_ours(path)
    return earlier


def _became(draft: Path, target: Path) -> bool:
    """False if another process made the target first."""
    _flush(*draft.iterdir())
    try:
        draft.rename(target)
    except OSError:
        if not target.exists():
            raise
        return False
    return True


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
    if folder not in _large_folders:
        clear_drafts(folder)
    with ExitStack() as held:
        while True:
            draft = folder / f"{_OWN_DRAFT}{secrets.token_hex(6)}"
            draft.mkdir(parents=True)  # unlike tempfile's folders, this one gets the user's usual permissions
            held.enter_context(_lock(draft, wait=True))
            if draft.exists():  # or another process cleared it before it was locked
                break
        held.callback(shutil.rmtree, draft, ignore_errors=True)
        yield draft


@contextmanager
def _lock(folder: Path, *, wait: bool) -> Iterator[bool | None]:
    """Yields whether it got the lock, or None where there are no locks. A process that dies loses its locks."""
    with ExitStack() as held:
        is_ours = None
        if sys.platform != "win32":
            import fcntl

            try:
                held.callback(os.close, descriptor := os.open(folder, os.O_RDONLY | os.O_DIRECTORY))
                fcntl.flock(descriptor, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
                held.callback(fcntl.flock, descriptor, fcntl.LOCK_UN)  # closing would leave it with a forked child
                is_ours = True
            except OSError as error:
                is_ours = False if isinstance(error, BlockingIOError) else None
        yield is_ours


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
