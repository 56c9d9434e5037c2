"""A folder from which a run that was killed goes on: one file for each kept window.

``checkpoint.json`` holds the format's version and the fingerprint of the inputs. ``window-N.npz`` holds the array
``values`` (all tables, flattened and joined) and ``index`` (JSON as bytes: the outcome, and each table's name, keys and
shape). A file gets its name only once it is complete.
"""

import copy
import itertools
import json
import os
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import asdict
from typing import IO, Any, NamedTuple

import numpy as np

from energygraph.algebra.window import Table
from energygraph.arguments import as_path
from energygraph.atomic_writes import clear_drafts, is_litter, write_file
from energygraph.errors import InputError
from energygraph.results.first_release import implied_publication
from energygraph.results.record import Outcome, Piece
from energygraph.rolling.fingerprint import fingerprint
from energygraph.rolling.format_version import format_header, read_format_header

KIND, VERSION = "checkpoint", 1
_HEADER_FILE = "checkpoint.json"


class KeptWindow(NamedTuple):
    piece: Piece
    #: The fingerprint of what the forecast and the hook gave.
    inputs: str
    #: What else it was solved from, by name. The first release kept nothing here.
    basis: dict[str, Any]


class Checkpoint:
    """Its windows are loaded, and then saved, in order."""

    def __init__(self, folder: str | os.PathLike[str], inputs: str, time_zone: str) -> None:
        self.folder = as_path(folder)
        head = format_header(KIND, VERSION) | {"inputs": inputs, "time_zone": time_zone}
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            # One listing, since another run may be starting in the folder just now.
            names = {name for name in os.listdir(self.folder) if not (name.startswith(".") or is_litter(name))}
            if _HEADER_FILE in names:
                found = read_format_header(self.folder / _HEADER_FILE, KIND, VERSION)
                if found.get("inputs") != inputs or found.get("time_zone", time_zone) != time_zone:
                    raise self.refusal("other inputs")
            elif names:
                raise InputError(f"{self.folder} is neither empty nor a checkpoint; give a folder of its own")
            else:
                self._write(_HEADER_FILE, lambda file: file.write(json.dumps(head).encode()))
        except OSError as error:
            raise InputError(f"{self.folder} cannot be used for a checkpoint: {error.strerror}") from None
        clear_drafts(self.folder)
        #: How many windows it held at the start, up to the first gap.
        self.length = next(number for number in itertools.count() if _name(number) not in names)
        # Each window names the past that it went on from, so that those of two runs are never joined.
        self._past = self._origin = fingerprint(inputs, time_zone)
        self._is_chained = False

    def first_basis(self) -> dict[str, Any]:
        """That of the first window, if there is one. It does not count as loaded."""
        first = copy.copy(self).load(0)
        return first.basis if first else {}

    def discard_windows(self) -> None:
        """From the last to the first, so that what a crash leaves can still be resumed."""
        for path in sorted(self.folder.glob("window-*.npz"), reverse=True):
            path.unlink(missing_ok=True)
        self.length, self._past = 0, self._origin

    def save(self, number: int, window: KeptWindow) -> None:
        piece = window.piece
        tables = [[name, table.keys, table.values.shape, table.per_step] for name, table in piece.tables.items()]
        described: dict[str, Any] = {"inputs": window.inputs, "basis": window.basis, "follows": self._past}
        described |= {"outcome": asdict(piece.outcome), "tables": tables, "published": piece.published}
        index = json.dumps(described).encode()
        values = np.concatenate([table.values.ravel() for table in piece.tables.values()])
        self._write(
            _name(number), lambda file: np.savez_compressed(file, index=np.frombuffer(index, "u1"), values=values)
        )
        self._past = fingerprint(self._past, values)

    def load(self, number: int) -> KeptWindow | None:
        """None if it is missing, or goes on from other windows than those loaded before."""
        path = self.folder / _name(number)
        if not path.exists():
            return None
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                index, values = json.loads(arrays["index"].tobytes()), arrays["values"]
            if index.get("follows", None if self._is_chained else self._past) != self._past:
                return None
            self._past, self._is_chained = fingerprint(self._past, values), "follows" in index
            tables = {}
            for name, keys, shape, per_step in index["tables"]:
                own, values = np.split(values, [shape[0] * shape[1]])
                tables[name] = Table(list(map(tuple, keys)), own.reshape(shape), per_step)
            piece = Piece(Outcome(**index["outcome"]), tables, index.get("published") or implied_publication(tables))
            return KeptWindow(piece, index["inputs"], index.get("basis", {}))
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(
                f"{path} is damaged ({error}); delete it and the later windows to solve them again"
            ) from None

    def refusal(self, cause: str) -> InputError:
        return InputError(f"the checkpoint {self.folder} is of a run with {cause}; give another folder, or delete it")

    def _write(self, name: str, fill: Callable[[IO[bytes]], Any]) -> None:
        with write_file(self.folder / name, is_ours=lambda _: True) as draft, draft.open("wb") as file:
            fill(file)


def _name(number: int) -> str:
    return f"window-{number:06d}.npz"
