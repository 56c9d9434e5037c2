"""One value of each member, held so that any window can be cut from it."""

from numbers import Real
from typing import Any

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.window import Window
from energygraph.errors import InputError
from energygraph.graph.snapshot import Key
from energygraph.graph.time import TimeAxis
from energygraph.graph.values import Numeric

_PLAIN = {float, int, bool, type(None), np.float64, np.int64, np.bool_}


class FieldValues:
    def __init__(self, name: str, keys: list[Key], values: list[Any], run: TimeAxis) -> None:
        #: By the position of the member, its series over the whole run.
        self._series: dict[int, Floats] = {}
        if not _PLAIN.issuperset(map(type, values)):
            for row, value in enumerate(values):
                if type(value) not in _PLAIN and not isinstance(value, Real):
                    values[row] = self._take(row, _checked(name, keys[row], value, run), len(run))
        self._numbers = np.array(values, dtype=float).reshape(-1, 1)

    def during(self, time: Window) -> Floats:
        """A new array by member and step, with a single column if nothing varies."""
        stacked = np.repeat(self._numbers, len(time) if self._series else 1, axis=1)
        steps = slice(time.start, time.stop)
        for row, series in self._series.items():
            stacked[row] = series[steps]
        return stacked

    def _take(self, row: int, value: Any, steps: int) -> float:
        if not np.ndim(value):
            return float(value)
        self._series[row] = value[-steps:]  # a series on the boundaries is read at the end of each step
        return 0.0


def _checked(name: str, key: Key, value: Any, run: TimeAxis) -> Any:
    """An attribute of a user's own class may be anything, since no annotation has checked it."""
    if isinstance(value, np.ndarray) and value.shape in ((len(run),), (len(run) + 1,)):
        return value
    try:
        return Numeric(series=True, infinite=True).resolve(value, run)
    except ValueError as complaint:
        raise InputError(f"{' -> '.join(map(repr, key))}: {name} {complaint}") from None
