"""The output folder of a sweep.

``sweep.json`` holds the format's version. Each finished scenario is saved results, in a subfolder named by two digests:
of its parameters, and of what the function built from them. ``scenarios.csv`` is the table of the latest sweep.
"""

import csv
import json
import re
from collections import defaultdict
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from energygraph.arguments import as_path
from energygraph.atomic_writes import clear_drafts, recover, write_file, write_folder
from energygraph.errors import InputError
from energygraph.graph.values import describe
from energygraph.io.solutions.files import load_results
from energygraph.io.tables.text import for_csv
from energygraph.results.results import Results
from energygraph.rolling.fingerprint import fingerprint
from energygraph.rolling.format_version import format_header, read_format_header
from energygraph.sweeps.job import IDENTITY_DIGITS
from energygraph.sweeps.scenarios import Parameters

KIND, VERSION = "sweep", 1
_HEADER_FILE, _TABLE, _NEVER_REUSED = "sweep.json", "scenarios.csv", "latest"
_PARAMETER_DIGITS, _LONGEST_TEXT = 12, 3000
_SCENARIO = re.compile(rf"scenario-([0-9a-f]{{{_PARAMETER_DIGITS}}})-([0-9a-f]{{{IDENTITY_DIGITS}}})")


class Folder:
    def __init__(self, path: str | PathLike[str]) -> None:
        self.path = as_path(path)
        self._kept = defaultdict[str, set[str]](set)
        try:
            self._open()
            for match in filter(None, (_SCENARIO.fullmatch(entry.name) for entry in self.path.iterdir())):
                self._kept[match[1]].add(match[2])
        except OSError as error:
            raise InputError(f"{self.path} cannot be used for a sweep: {error.strerror}") from None

    def kept(self, key: str) -> frozenset[str]:
        """The identities under which a scenario with this key was kept."""
        return frozenset(self._kept.get(key, ()))

    def save(self, name: str, results: Results) -> None:
        results.save(self.path / name)

    def load(self, name: str) -> Results:
        try:
            return load_results(self.path / name)
        except InputError as error:
            raise InputError(f"{error}; delete {self.path / name} to solve the scenario again") from None

    def write_table(self, table: pd.DataFrame) -> None:
        header = [name or "scenario" for name in table.index.names] + list(table.columns)
        with (
            write_file(self.path / _TABLE, is_ours=lambda _: True) as draft,
            draft.open("w", encoding="utf-8-sig", newline="") as file,
        ):
            writer = csv.writer(file)
            writer.writerow(map(_cell, header))
            for label, *values in table.itertuples(name=None):
                writer.writerow(map(_cell, [*(label if table.index.nlevels > 1 else [label]), *values]))

    def _open(self) -> None:
        if self.path.is_dir():
            recover(self.path)
        head = self.path / _HEADER_FILE
        if not head.exists():
            # Another sweep may be starting in the folder just now.
            with write_folder(self.path, our_files=lambda _: [_HEADER_FILE] if head.exists() else None) as draft:
                (draft / _HEADER_FILE).write_text(json.dumps(format_header(KIND, VERSION)))
        read_format_header(head, KIND, VERSION)
        clear_drafts(self.path)


def key_of(parameters: Parameters) -> str:
    """It only says where to look; the identity decides. 1 and 1.0 are alike, as a DataFrame makes one of the other."""
    alike = {name: _as_float(value) for name, value in parameters.items()}
    return fingerprint(sorted(alike.items()))[:_PARAMETER_DIGITS]


def subfolder(key: str, identity: str | None, repeat: int) -> str:
    """``repeat`` counts the earlier scenarios with this key; without an identity, nothing else tells them apart."""
    return f"scenario-{key}-{identity or _NEVER_REUSED + f'-{repeat + 1}' * bool(repeat)}"


def _as_float(value: Any) -> Any:
    try:
        return float(value) if isinstance(value, Real) else value
    except OverflowError:
        return value


def _cell(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return str(value).upper()
    if isinstance(value, Real):
        return str(value)
    text = str(value) if isinstance(value, str | Path | pd.Timestamp | pd.Timedelta) else describe(value)
    return for_csv(text[:_LONGEST_TEXT]) if text else ""
