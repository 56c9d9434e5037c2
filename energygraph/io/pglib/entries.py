"""The objects of a JSON file, whose fields are checked as they are read."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.errors import InputError
from energygraph.graph.values import LARGEST
from energygraph.io.reading import limits
from energygraph.io.reading.decoding import decode


class Entry:
    """A JSON object. ``place`` names it in messages."""

    def __init__(self, content: Any, place: str) -> None:
        self.place = place
        if not isinstance(content, dict):
            raise self.fault(f"it must be an object with named fields, not {_show(content)}")
        self._content: dict[str, Any] = content
        self._unread = set(content)

    @classmethod
    def from_file(cls, file: Path) -> "Entry":
        def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
            for name, count in Counter(name for name, _ in pairs).most_common(1):
                if count > 1:
                    raise InputError(f"{file}: {name!r} is given twice in one object")
            return dict(pairs)

        try:
            limits.check_file(file)
            text = decode(file.read_bytes(), str(file), None)
            return cls(json.loads(text, object_pairs_hook=unique, parse_int=float), str(file))
        except OSError as error:
            raise InputError(f"{file}: it cannot be read ({error.strerror})") from None
        except json.JSONDecodeError as error:
            raise InputError(f"{file}, line {error.lineno}, column {error.colno}: not JSON ({error.msg})") from None
        except RecursionError:
            raise InputError(f"{file}: it is nested too deeply") from None

    def fault(self, text: str) -> InputError:
        return InputError(f"{self.place}: {text}")

    def number(self, name: str, *, least: float = 0) -> float:
        return self._number(self._take(name), name, least)

    def count(self, name: str, *, least: float = 0) -> int:
        value = self.number(name, least=least)
        if not value.is_integer():
            raise self.fault(f"{name} must be a whole number, not {value:g}")
        return int(value)

    def flag(self, name: str) -> bool:
        value = self._take(name)
        if value not in (0, 1):
            raise self.fault(f"{name} must be 0 or 1, not {_show(value)}")
        return bool(value)

    def series(self, name: str, periods: int) -> Floats:
        values = self._list(name)
        if len(values) != periods:
            raise self.fault(f"{name} has {len(values)} values for {periods} time_periods")
        return np.array([self._number(value, f"{name} in period {at}", 0) for at, value in enumerate(values, 1)])

    def points(self, name: str, amount: str) -> list[tuple[float, float]]:
        """A list of objects with an amount, which must rise, and a cost."""
        points = []
        for at, content in enumerate(self._list(name)):
            point = Entry(content, f"{self.place}, {name}[{at}]")
            points.append((point.number(amount), point.number("cost", least=-np.inf)))
            point.finish()
        if (np.diff([point[0] for point in points]) <= 0).any():
            raise self.fault(f"{amount} must rise from each entry of {name} to the next")
        return points

    def children(self, name: str) -> dict[str, "Entry"]:
        """An object of objects."""
        group = Entry(self._take(name), f"{self.place}, {name}")
        return {label: Entry(content, f"{group.place} {label!r}") for label, content in group._content.items()}

    def finish(self) -> None:
        """Refuse what was not read, since it would have no effect. A name only repeats the key."""
        for name in sorted(self._unread - {"name"}):
            raise self.fault(f"{name!r} is no field of the pglib-uc format")

    def _take(self, name: str) -> Any:
        if name not in self._content:
            raise self.fault(f"{name} is missing")
        self._unread.discard(name)
        return self._content[name]

    def _list(self, name: str) -> list[Any]:
        values = self._take(name)
        if not isinstance(values, list) or not values:
            raise self.fault(f"{name} must be a list that is not empty, not {_show(values)}")
        return values

    def _number(self, value: Any, name: str, least: float) -> float:
        if not isinstance(value, float) or not abs(value) < LARGEST:
            raise self.fault(f"{name} must be a number below {LARGEST:g} in size, not {_show(value)}")
        if value < least:
            raise self.fault(f"{name} must be at least {least:g}, not {value:g}")
        return value


def _show(value: Any) -> str:
    if isinstance(value, list | dict) and value:
        return "a list" if isinstance(value, list) else "an object"
    return f"{value:g}" if isinstance(value, float) else json.dumps(value)[:40]
