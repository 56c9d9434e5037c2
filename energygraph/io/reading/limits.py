"""How much is read at most, so that a wrong or damaged file cannot use up the memory."""

import stat
from pathlib import Path

from energygraph.errors import InputError, did_you_mean

MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_CELLS = 50_000_000
MAX_ROWS = 10_000_000


def check_file(path: Path) -> None:
    """Refuse what is not an ordinary file of a size that can be read."""
    try:
        status = path.stat()
    except FileNotFoundError:
        neighbours = (other.name for other in path.parent.glob("*"))
        raise InputError(f"{path}: there is no such file{did_you_mean(path.name, neighbours)}") from None
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{path}: this is {'a folder, ' if path.is_dir() else ''}not a file")
    check_size(str(path), status.st_size)


def check_size(source: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise _too_large(source, "bytes", MAX_FILE_BYTES)


def check_folder(source: str, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise _too_large(source, "bytes in its tables", MAX_UNPACKED_BYTES)


def check_unpacked(source: str, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise _too_large(source, "bytes when unpacked", MAX_UNPACKED_BYTES)


def check_shape(source: str, *, rows: int, cells: int) -> None:
    if rows > MAX_ROWS:
        raise _too_large(source, "rows", MAX_ROWS)
    if cells > MAX_CELLS:
        raise _too_large(source, "cells", MAX_CELLS)


def _too_large(source: str, unit: str, limit: int) -> InputError:
    return InputError(f"{source}: it has more than the limit of {limit:,} {unit}; split it or remove what is not used")
