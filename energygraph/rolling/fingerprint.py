"""A digest of inputs that is the same in every process and release."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from energygraph.graph.part import Part, is_set

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+(?=>)")


def fingerprint(*things: Any) -> str:
    """Exact for numbers, text, arrays and built-in parts. Saved folders hold it, so it must never change.

    Of any other object it sees only the name or ``repr``; what such an object does is told by the maths it leads to.
    """
    digest = hashlib.sha256()
    for chunk in _chunks(things, ()):
        digest.update(len(chunk).to_bytes(8, "little") + chunk)
    return digest.hexdigest()


def _chunks(thing: Any, within: tuple[int, ...]) -> Iterator[bytes]:
    if isinstance(thing, Part | Mapping | list | tuple):
        if id(thing) in within:
            yield b"..."
            return
        within = (*within, id(thing))
    if isinstance(thing, Part):
        # Defaults are left out, so that a field added in a later release changes nothing.
        fields = thing.__dataclass_fields__
        given = {name: value for name, value in vars(thing).items() if name not in fields or is_set(thing, name)}
        yield from _chunks([type(thing).__name__, sorted(given.items())], within)
    elif isinstance(thing, Mapping | list | tuple):
        yield b"[%d" % len(thing)
        for item in thing.items() if isinstance(thing, Mapping) else thing:
            yield from _chunks(item, within)
    elif isinstance(thing, pd.Series | pd.DataFrame):
        try:
            yield pd.util.hash_pandas_object(thing).to_numpy().tobytes()
        except (TypeError, ValueError):  # pandas cannot hash cells such as lists
            yield from _chunks([thing.index.tolist(), thing.to_numpy().tolist()], within)
    elif isinstance(thing, np.ndarray):
        yield thing.astype("<f8").tobytes() if thing.dtype.kind in "fiub" else _text(thing.tolist()).encode()
    elif isinstance(thing, np.generic) and not isinstance(thing.item(), np.generic):  # a long double is its own item
        yield from _chunks(thing.item(), within)
    else:
        yield _text(thing).encode(errors="backslashreplace")


def _text(thing: Any) -> str:
    """Without what differs from process to process: addresses, and the order of a set of texts."""
    if isinstance(thing, str | float | int):
        return str(getattr(thing, "__qualname__", None) or repr(thing))
    if isinstance(thing, set | frozenset) and len(thing) > 1 and not all(isinstance(one, int | float) for one in thing):
        return repr(sorted(map(_text, thing)))
    return _ADDRESS.sub("", str(getattr(thing, "__qualname__", None) or repr(thing)))
