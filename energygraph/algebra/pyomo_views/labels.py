"""Names for LP and MPS files that a person can read and that no two entries share."""

import re
import unicodedata
from typing import Any

#: CBC's reader takes 100 characters, of which Pyomo adds 5.
_LONGEST = 85


class ReadableLabels:
    """``model.flows.flow["wind", "power", 3]`` becomes ``flows_flow(wind,power,3)``."""

    def __init__(self) -> None:
        self._given: dict[int, str] = {}
        self._taken: set[str] = set()

    def __call__(self, entry: Any) -> str:
        if id(entry) not in self._given:
            index = entry.index()
            labels = [] if index is None else index if isinstance(index, tuple) else [index]
            name = _plain(entry.parent_component().name) + (f"({','.join(map(_plain, labels))})" if labels else "")
            if len(name) > _LONGEST:
                name = f"{name[: _LONGEST - 12]}__{name[-10:]}"
            if name in self._taken:
                name = f"{name}_{len(self._given)}"
            self._taken.add(name)
            self._given[id(entry)] = name
        return self._given[id(entry)]


def _plain(label: Any) -> str:
    unaccented = "".join(sign for sign in unicodedata.normalize("NFKD", str(label)) if not unicodedata.combining(sign))
    return re.sub(r"[^A-Za-z0-9]", "_", unaccented)
