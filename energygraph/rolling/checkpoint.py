"""A folder from which a run that was killed goes on: one file for each kept window.

``checkpoint.json`` holds the format's version and the fingerprint of the inputs. ``window-N.npz`` holds the array
``values`` (all tables, flattened and joined) and ``index`` (JSON as bytes: the outcome, and each table's name, keys and
shape). A file gets its name only once it is complete.
"""

import json
import os
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import asdict
from typing import IO, Any

import numpy as np

from energygraph.algebra.window import Table
from energygraph.arguments import as_path
from energygraph.atomic_writes import write_file
from energygraph.errors import InputError
from energygraph.results.first_release import implied_publication
from energygraph.results.record import Outcome, Piece
from energygraph.rolling.format_version import format_header, read_format_header

KIND, VERSION = "checkpoint", 1
_HEADER_FILE = "checkpoint.json"


class Checkpoint:
    def __init__(self, folder: str | os.PathLike[str], inputs: str) -> None:
        self.folder = as_path(folder)
        head = format_header(KIND, VERSION) | {"inputs": inputs}
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            if (self.folder / _HEADER_FILE).exists():
                if read_format_header(self.folder / _HEADER_FILE, KIND, VERSION).get("inputs") != inputs:
                    raise self.refusal("other inputs")
            elif any(not path.name.startswith(".") for path in self.folder.iterdir()):
                raise InputError(f"{self.folder} is neither empty nor a checkpoint; give a folder of its own")
            else:
                self._write(_HEADER_FILE, lambda file: file.write(json.dumps(head).encode()))
        except OSError as error:
            raise InputError(f"{self.folder} cannot be used for a checkpoint: {error.strerror}") from None

    def save(self, number: int, piece: Piece, inputs: str) -> None:
        """``inputs`` is the fingerprint of what the forecast and the hook gave this window."""
        tables = [[name, table.keys, table.values.shape, table.per_step] for name, table in piece.tables.items()]
        described = {"inputs": inputs, "outcome": asdict(piece.outcome), "tables": tables, "published": piece.published}
        index = json.dumps(described).encode()
        values = np.concatenate([table.values.ravel() for table in piece.tables.values()])
        self._write(
            _name(number), lambda file: np.savez_compressed(file, index=np.frombuffer(index, "u1"), values=values)
        )

    def load(self, number: int) -> tuple[Piece, str] | None:
        path = self.folder / _name(number)
        if not path.exists():
            return None
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                index, values = json.loads(arrays["index"].tobytes()), arrays["values"]
            tables = {}
            for name, keys, shape, per_step in index["tables"]:
                own, values = np.split(values, [shape[0] * shape[1]])
                tables[name] = Table(list(map(tuple, keys)), own.reshape(shape), per_step)
            published = index.get("published") or implied_publication(tables)
            return Piece(Outcome(**index["outcome"]), tables, published), index["inputs"]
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
