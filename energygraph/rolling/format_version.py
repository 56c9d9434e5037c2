"""The JSON file that marks a folder as a checkpoint or a sweep, and gives the version of its format."""

import json
from pathlib import Path
from typing import Any

from energygraph.errors import InputError


def format_header(kind: str, version: int) -> dict[str, Any]:
    return {"format": f"energygraph {kind}", "version": version}


def read_format_header(file: Path, kind: str, version: int) -> dict[str, Any]:
    """Its content, unless it is of another kind or a later version."""
    try:
        found = json.loads(file.read_bytes())
        is_ours, is_newer = found["format"] == format_header(kind, version)["format"], found["version"] > version
    except (ValueError, KeyError, TypeError):
        is_ours = is_newer = False
    if not is_ours:
        raise InputError(f"{file} is damaged or not energygraph's; give another folder")
    if is_newer:
        raise InputError(f"{file.parent} has {kind} version {found['version']}; upgrade energygraph to read it")
    return found
