"""A digest of inputs that is the same in every process and release."""

import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from energygraph.graph.part import Part


def fingerprint(*things: Any) -> str:
    digest = hashlib.sha256()
    for chunk in _chunks(things):
        digest.update(len(chunk).to_bytes(8, "little") + chunk)
    return digest.hexdigest()


def _chunks(thing: Any) -> Iterator[bytes]:
    if isinstance(thing, Part):
        # Defaults are left out, so that a field added in a later release changes nothing.
        fields = thing.__dataclass_fields__
        given = {name: value for name, value in vars(thing).items() if name not in fields or thing.is_given(name)}
        yield from _chunks([type(thing).__name__, sorted(given.items())])
    elif isinstance(thing, Mapping | list | tuple):
        yield b"[%d" % len(thing)
        for item in thing.items() if isinstance(thing, Mapping) else thing:
            yield from _chunks(item)
    elif isinstance(thing, pd.Series | pd.DataFrame):
        yield pd.util.hash_pandas_object(thing).to_numpy().tobytes()
    elif isinstance(thing, np.ndarray):
        yield thing.astype("<f8").tobytes() if thing.dtype.kind in "fiub" else repr(thing.tolist()).encode()
    elif isinstance(thing, np.generic):
        yield from _chunks(thing.item())
    else:
        yield str(getattr(thing, "__qualname__", None) or repr(thing)).encode(errors="backslashreplace")
