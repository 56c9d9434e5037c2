"""Checks of the arguments that functions in several packages take."""

from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

from energygraph.errors import InputError


def as_path(path: str | PathLike[str]) -> Path:
    """A user's path, refused if it cannot be one."""
    if not isinstance(path, str | PathLike) or not str(path).strip() or "\x00" in str(path):
        raise InputError(f"path must be the name of a folder or file, not {path!r}")
    return Path(path).expanduser()


def is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def check_count(name: str, value: Any, least: int = 1) -> None:
    if not is_whole(value) or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
