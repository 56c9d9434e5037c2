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
from energygraph.errors import InputError
from energygraph.results.record import Outcome, Piece
from energygraph.rolling.head import new_head, read_head

KIND, VERSION = "checkpoint", 1
_HEAD, _UNFINISHED = "checkpoint.json", ".unfinished"


class Checkpoint:
    def __init__(self, folder: str | os.PathLike[str], inputs: str) -> None:
        self.folder = as_path(folder)
        head = new_head(KIND, VERSION) | {"inputs": inputs}
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            if (self.folder / _HEAD).exists():
                if read_head(self.folder / _HEAD, KIND, VERSION).get("inputs") != inputs:
                    raise self.refusal("other inputs")
            elif any(not path.name.startswith(".") for path in self.folder.iterdir()):
                raise InputError(f"{self.folder} is neither empty nor a checkpoint; give a folder of its own")
            else:
                self._write(_HEAD, lambda file: file.write(json.dumps(head).encode()))
        except OSError as error:
            raise InputError(f"{self.folder} cannot be used for a checkpoint: {error.strerror}") from None

    def save(self, number: int, piece: Piece, inputs: str) -> None:
        """``inputs`` is the fingerprint of what the forecast and the hook gave this window."""
        tables = [[name, table.keys, table.values.shape, table.per_step] for name, table in piece.tables.items()]
        index = json.dumps({"inputs": inputs, "outcome": asdict(piece.outcome), "tables": tables}).encode()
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
            return Piece(Outcome(**index["outcome"]), tables), index["inputs"]
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(
                f"{path} is damaged ({error}); delete it and the later windows to solve them again"
            ) from None

    def refusal(self, cause: str) -> InputError:
        return InputError(f"the checkpoint {self.folder} is of a run with {cause}; give another folder, or delete it")

    def _write(self, name: str, fill: Callable[[IO[bytes]], Any]) -> None:
        unfinished = self.folder / f"{_UNFINISHED}-{os.getpid()}"
        with unfinished.open("wb") as file:
            fill(file)
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(self.folder / name)


def _name(number: int) -> str:
    return f"window-{number:06d}.npz"
